"""Turns what came of a negotiation into a contract's result."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bilevel.checks import Certificate
from contracts.appraisal.joint import joint_npv
from contracts.appraisal.margin import AtMargin
from contracts.deal import Deal, Plan
from contracts.sites.deal import JointDeal
from contracts.terms import Contract
from heatpact.cases.case import Case, basis_of, origin_of
from heatpact.studies.run.appraisal.caveats import tie_warning
from heatpact.studies.run.appraisal.closure import closure_table, closure_warnings
from heatpact.studies.run.appraisal.joint import JOINT
from heatpact.studies.run.appraisal.large_limits import large_limit_warnings
from heatpact.studies.run.appraisal.merit import merit_table
from heatpact.studies.run.appraisal.return_words import loan_warning
from heatpact.studies.run.appraisal.sources import financing_may_pay, financing_warnings, residual_warnings
from heatpact.studies.run.appraisal.tables import appraisal_tables, key_figures_of, stakes_of
from heatpact.studies.run.appraisal.verdict import verdict_on
from heatpact.studies.run.contract_result import NUMBERS, ContractResult
from heatpact.studies.run.file_names import CLOSURES
from heatpact.studies.run.finance.verdict import figures_after_tax, tax_warnings
from heatpact.studies.run.replay.words import unchecked
from heatpact.studies.run.tables import plan_tables, without_noise


def problems_of(case: Case, deal: Deal | JointDeal) -> tuple[str, ...]:
    return tuple(str(origin_of(case).locate(fault)) for fault in deal.faults)


def contract_result(case: Case, name: str, deal: Deal, at_margin: AtMargin | None = None) -> ContractResult:
    terms = case.contracts[name]
    if (plan := deal.plan) is None:
        cures = tuple(large_limit_warnings(case.system, deal.status))
        return ContractResult(
            name, terms.model, deal.status, problems=problems_of(case, deal), warnings=cures, currency=case.currency
        )
    stakes = stakes_of({"site": (plan, terms)}, plan)
    tables = plan_tables(plan) | appraisal_tables(stakes, deal.exits) | {"merit_order": merit_table(plan)}
    if deal.closures:
        tables[CLOSURES] = closure_table(plan, deal.closures)
    key_figures: Any = tables["key_figures"].set_index("party").to_dict("index")
    result = replace(
        judged(name, terms, deal, key_figures, at_margin),
        certificate=certificate_entry(deal.certificate) if deal.certificate else None,
        problems=problems_of(case, deal),
        tables=tables,
        _basis=basis_of(case, name),
    )
    loans = (text for stake in stakes.values() for text in loan_warning(stake.party, stake.account.cash_flow))
    return replace(result, warnings=(*result.warnings, *loans, *unchecked(case.system.timeline)))


def summary_figures(terms: Contract, deal: Deal) -> dict[str, Any]:
    """The figures of summary.json for a deal with a plan, without building its tables. A warning is a line."""
    plan = deal.plan
    assert plan is not None
    key_figures = key_figures_of(plan, terms)
    return row_figures(judged("", terms, deal, key_figures), sizes_of(plan), key_figures)


def sizes_of(plan: Plan) -> dict[str, float]:
    return {name: float(without_noise(size)) for name, size in plan.operations["site"].sizes.items()}


def row_figures(result: ContractResult, sizes: Mapping[str, float], key_figures: Mapping[str, Any]) -> dict[str, Any]:
    return {
        **{key: getattr(result, key) for key in ("model", "status", *NUMBERS, "method")},
        "sizes": sizes,
        **result.figures,
        "verdict": result.verdict,
        "verdict_reason": result.verdict_reason,
        "key_figures": key_figures,
        **({"warnings": "\n".join(result.warnings)} if result.warnings else {}),
    }


def judged(
    name: str, terms: Contract, deal: Deal, key_figures: dict[str, dict[str, float]], at_margin: AtMargin | None = None
) -> ContractResult:
    """Its numbers, its verdict and its warnings, but no tables."""
    plan = deal.plan
    assert plan is not None
    result = ContractResult(name, terms.model, deal.status, **_numbers(plan, deal.gap), figures=_own_figures(plan))
    result = replace(result, method=deal.method or None, currency=plan.system.currency)
    result = replace(result, figures={**result.figures, **figures_after_tax(plan, terms)})
    warnings = (
        tie_warning(result, at_margin),
        *deal.warnings,
        *closure_warnings(plan, terms, deal.closures),
        *tax_warnings(result),
        *residual_warnings(result, plan, terms),
        *financing_warnings(result, plan, key_figures),
        *large_limit_warnings(plan.system, deal.status),
    )
    result = replace(result, warnings=tuple(filter(None, warnings)))
    verdict, reason = verdict_on(result, key_figures, financing_may_pay(plan))
    return replace(result, verdict=verdict, verdict_reason=reason)


def _numbers(plan: Plan, gap: float | None) -> dict[str, Any]:
    hours, site = np.tile(plan.system.mean_hours, len(plan.system.stations)), rounded_npv(plan.npv("site"))
    utility = rounded_npv(plan.npv("utility")) if "utility" in plan.operations else None
    return {
        "gap": finite(gap),
        "site_npv": site,
        "utility_npv": utility,
        "total_npv": None if utility is None else rounded_npv(site + utility),
        "export_mwh": float(without_noise(plan.exchange.export_mw @ hours)),
        "import_mwh": float(without_noise(plan.exchange.import_mw @ hours)),
    }


def _own_figures(plan: Plan) -> dict[str, object]:
    figures = {key: plain(value) for key, value in plan.figures.items()}
    return figures if (joint := joint_npv(plan)) is None else figures | {JOINT: rounded_npv(joint)}


def certificate_entry(certificate: Certificate) -> dict[str, object]:
    checks = {
        check.name: {"error": finite(check.error), "tolerance": finite(check.tolerance)} for check in certificate.checks
    }
    return {"passed": certificate.passed, "checks": checks}


def plain(figure: Any) -> Any:
    """As JSON holds it."""
    if isinstance(figure, Mapping):
        return {name: plain(without_noise(np.asarray(value, float))) for name, value in figure.items()}
    if isinstance(figure, list | np.ndarray):
        return np.asarray(figure).tolist()
    return figure if isinstance(figure, bool | str | int) else finite(figure)


def rounded_npv(euros: float) -> float:
    """An NPV is a difference of large costs. Their last digits should not make a loss of a gain of 0."""
    return round(euros, 6) + 0.0


def finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return float(number) if number is not None and math.isfinite(number) else None
