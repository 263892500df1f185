"""Turns what came of a negotiation into a contract's result."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from bilevel.checks import Certificate
from contracts.deal import Deal, Figure
from heatpact.cases.case import Case, origin_of
from heatpact.results.appraisal.tables import appraisal_tables
from heatpact.results.appraisal.verdict import verdict_on
from heatpact.results.result import ContractResult
from heatpact.results.tables import plan_tables, without_noise


def problems_of(case: Case, deal: Deal) -> tuple[str, ...]:
    return tuple(str(origin_of(case).locate(fault)) for fault in deal.faults)


def contract_result(case: Case, name: str, deal: Deal) -> ContractResult:
    result = ContractResult(name, case.contracts[name].model, deal.status, problems=problems_of(case, deal))
    if (plan := deal.plan) is None:
        return result
    hours, site = np.tile(plan.system.mean_hours, len(plan.system.stations)), _money(plan.npv("site"))
    utility = _money(plan.npv("utility")) if "utility" in plan.operations else None
    tables = plan_tables(plan) | appraisal_tables(plan, case.contracts[name], deal.exits)
    verdict, reason = verdict_on(tables["key_figures"], result.model)
    return replace(
        result,
        gap=_finite(deal.gap),
        site_npv=site,
        utility_npv=utility,
        total_npv=None if utility is None else _money(site + utility),
        export_mwh=float(without_noise(plan.exchange.export_mw @ hours)),
        import_mwh=float(without_noise(plan.exchange.import_mw @ hours)),
        certificate=_certificate(deal.certificate) if deal.certificate else None,
        figures={key: _plain(value) for key, value in plan.figures.items()},
        warnings=deal.warnings,
        tables=tables,
        verdict=verdict,
        verdict_reason=reason,
    )


def _certificate(certificate: Certificate) -> dict[str, object]:
    checks = {
        check.name: {"error": _finite(check.error), "tolerance": _finite(check.tolerance)}
        for check in certificate.checks
    }
    return {"passed": certificate.passed, "checks": checks}


def _plain(figure: Figure) -> object:
    if isinstance(figure, dict):
        return {name: float(without_noise(value)) for name, value in figure.items()}
    return np.asarray(figure).tolist() if isinstance(figure, list) else _finite(figure)


def _money(euros: float) -> float:
    """An NPV is a difference of large costs. Their last digits should not make a loss of a gain of 0."""
    return round(euros, 6) + 0.0


def _finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return float(number) if number is not None and math.isfinite(number) else None
