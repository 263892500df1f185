"""Turns what came of a negotiation with several sites into a contract's result, or a row of a study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from contracts.appraisal.closure import EXPECTED
from contracts.appraisal.joint import joint_npv
from contracts.appraisal.margin import AtMargin
from contracts.deal import Deal, Plan
from contracts.sites.deal import JointDeal
from contracts.terms import Contract
from heatpact.cases.case import Case, basis_of
from heatpact.cases.sites import systems_of
from heatpact.studies.frame.rows import Row, failure, flat
from heatpact.studies.run import deals
from heatpact.studies.run.appraisal import caveats
from heatpact.studies.run.appraisal.added import ADDED, ADDED_DOUBT, added_warnings
from heatpact.studies.run.appraisal.joint import JOINT
from heatpact.studies.run.appraisal.large_limits import large_limit_warnings
from heatpact.studies.run.appraisal.return_words import loan_warning
from heatpact.studies.run.appraisal.sources import financing_may_pay, residual_warning
from heatpact.studies.run.appraisal.tables import Stake, key_figures_of, overall, stakes_of, together
from heatpact.studies.run.appraisal.verdict import verdict_on
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.finance.own_warnings import is_on_a_plant
from heatpact.studies.run.finance.verdict import tax_warnings
from heatpact.studies.run.replay.words import unchecked
from heatpact.studies.run.sites.closure import closure_warning, expected_npv
from heatpact.studies.run.sites.figures import own_figures, summed_figures
from heatpact.studies.run.sites.tables import joint_tables, site_only
from heatpact.studies.run.sites.utility import npv_after_tax_of, residual_gain_of
from heatpact.studies.run.summary import site_entry, summed, without_nans

KeyFigures = dict[str, dict[str, float]]


def joint_result(case: Case, name: str, deal: JointDeal, at_margin: AtMargin | None = None) -> ContractResult:
    """`at_margin` is of a site that has no rivals."""
    terms, problems = case.contracts[name], deals.problems_of(case, deal)
    if deal.network is None:
        cures = tuple(_large_limits(case, deal))
        unplanned = ContractResult(name, terms.model, deal.status, problems=problems, warnings=cures)
        return replace(unplanned, currency=case.currency, _sites={})
    stakes = _stakes(terms, deal)
    key_figures = _key_figures(deal, stakes)
    result = _judged(case, name, deal, key_figures, at_margin)
    assert result._sites is not None
    loans = {whose: tuple(loan_warning(stake.party, stake.account.cash_flow)) for whose, stake in stakes.items()}
    sample = unchecked(case.system.timeline)
    sites = {n: replace(own, warnings=(*own.warnings, *loans[n], *sample)) for n, own in result._sites.items()}
    of_sites = [(site, text) for site in sites for text in loans[site]]
    of_all = [*_named(of_sites, len(sites)), *loans.get("utility", ())]
    return replace(
        result,
        certificate=deals.certificate_entry(deal.certificate) if deal.certificate else None,
        problems=problems,
        tables=joint_tables(deal, stakes),
        warnings=(*result.warnings, *of_all, *sample),
        _basis=basis_of(case, name),
        _sites=sites,
        _all_sites=without_nans(key_figures["site"]),
    )


def joint_row(case: Case, name: str, deal: JointDeal) -> Row:
    """The figures of summary.json, flat, and without building the tables."""
    if deal.network is None:
        return failure(deal.status, " ".join(deals.problems_of(case, deal)))
    key_figures = _key_figures(deal, _stakes(case.contracts[name], deal))
    result = _judged(case, name, deal, key_figures)
    sizes = {site: deals.sizes_of(plan) for site, plan in _plans(deal).items()}
    sites = {site: site_entry(own, sizes[site]) for site, own in (result._sites or {}).items()}
    for entry in sites.values():
        del entry["warnings"], entry["verdict_reason"]  # the row's own have them
    return flat(deals.row_figures(result, summed(sizes.values()), key_figures) | {"sites": sites})


def _plans(deal: JointDeal) -> dict[str, Plan]:
    return {name: site.plan for name, site in deal.sites.items() if site.plan is not None}


def _stakes(terms: Contract, deal: JointDeal) -> dict[str, Stake]:
    assert deal.network is not None
    return stakes_of({name: (plan, terms.for_site(name)) for name, plan in _plans(deal).items()}, deal.network)


def _key_figures(deal: JointDeal, stakes: Mapping[str, Stake]) -> KeyFigures:
    """With all sites together as the "site"."""
    assert deal.network is not None
    rest = {whose: overall(stake) for whose, stake in stakes.items() if whose not in deal.sites}
    return {"site": overall(together(deal.network, [stakes[name] for name in deal.sites])), **rest}


def _judged(
    case: Case, name: str, deal: JointDeal, key_figures: KeyFigures, at_margin: AtMargin | None = None
) -> ContractResult:
    """Its numbers, its verdict and its warnings, but no tables."""
    terms, figures = case.contracts[name], {key: deals.plain(figure) for key, figure in deal.figures.items()}
    if len(deal.sites) == 1:
        ((site, alone),) = deal.sites.items()
        whole = deals.judged(name, terms.for_site(site), alone, key_figures, at_margin)
        own = replace(whole, utility_npv=None, total_npv=None, method=None)
        return replace(whole, figures=figures | dict(whole.figures), _sites={site: own})

    network, plans = deal.network, _plans(deal)
    assert network is not None
    sites = {site: _of_a_site(name, terms.for_site(site), own) for site, own in deal.sites.items()}
    if deal.figures.get("equilibrium") is False:
        sites = {site: replace(own, verdict="revise", verdict_reason=caveats.UNSETTLED) for site, own in sites.items()}
    sums = {key: sum(getattr(own, key) for own in sites.values()) for key in ("site_npv", "export_mwh", "import_mwh")}
    utility = deals.rounded_npv(deal.npvs["utility"]) if network.operations else None
    result = ContractResult(
        name,
        terms.model,
        deal.status,
        gap=deals.finite(deal.gap),
        site_npv=deals.rounded_npv(sums["site_npv"]),
        utility_npv=utility,
        total_npv=None if utility is None else deals.rounded_npv(sums["site_npv"] + utility),
        export_mwh=round(sums["export_mwh"], 9),
        import_mwh=round(sums["import_mwh"], 9),
        figures=_figures(terms, deal, sites) | figures,
        method=deal.method or None,
        currency=case.currency,
        _sites=sites,
    )
    result = replace(result, warnings=tuple(dict.fromkeys(_warnings(case, deal, result))))
    verdict, reason = verdict_on(result, key_figures, any(map(financing_may_pay, plans.values())))
    return replace(result, verdict=verdict, verdict_reason=reason)


def _of_a_site(name: str, terms: Contract, deal: Deal) -> ContractResult:
    """Judged by its own money, and by what it changes in the CO2 and primary energy of all."""
    plan = deal.plan
    assert plan is not None
    closures = tuple(replace(closure, npvs={"site": closure.npvs["site"]}) for closure in deal.closures)
    own = replace(deal, plan=replace(site_only(plan), figures=own_figures(plan)), closures=closures, method="")
    result = deals.judged(name, terms, own, key_figures_of(plan, terms))
    warnings = tuple(text for text in result.warnings if not text.startswith(caveats.LARGE_LIMITS))
    added = {ADDED: deals.rounded_npv(plan.npv("utility"))} if "utility" in plan.operations else {}
    added |= {key: deals.plain(figure) for key, figure in plan.figures.items() if key == ADDED_DOUBT}
    result = replace(result, figures={**result.figures, **added}, warnings=warnings)
    if caveats.trades(result) or result.status in caveats.ENDINGS:
        return result
    return replace(result, warnings=(caveats.IDLE, *warnings), verdict="revise", verdict_reason=caveats.IDLE)


def _figures(terms: Contract, deal: JointDeal, sites: Mapping[str, ContractResult]) -> dict[str, Any]:
    network, plans = deal.network, _plans(deal)
    assert network is not None
    figures = summed_figures(sites, network)
    if (joint := joint_npv(network, plans.values())) is not None and network.operations:
        figures[JOINT] = deals.rounded_npv(joint)
    for key, npv in ((EXPECTED, expected_npv(deal)), (caveats.NPV_AFTER_TAX, npv_after_tax_of(network, plans, terms))):
        if npv is not None:
            figures.setdefault(key, {})["utility"] = deals.rounded_npv(npv)
    return figures


def _warnings(case: Case, deal: JointDeal, result: ContractResult) -> Iterator[str]:
    network, terms = deal.network, case.contracts[result.name]
    assert network is not None
    own = [(site, text) for site, found in caveats.several(result).items() for text in found.warnings]
    own = [(site, text) for site, text in own if not text.startswith(caveats.CLOSURE)]  # which is said of all at once
    yield from added_warnings(result)
    yield from caveats.named((site, text) for site, text in own if not is_on_a_plant("utility", text))
    yield from (text for _, text in own if is_on_a_plant("utility", text))
    yield from deal.warnings
    yield from closure_warning(deal, result)
    yield from tax_warnings(result, ["utility"])
    if network.operations:
        yield from residual_warning(result, "utility", residual_gain_of(network, _plans(deal), terms))
    yield from _large_limits(case, deal)


def _large_limits(case: Case, deal: JointDeal) -> list[str]:
    """Their paths are those of two parties, so each site is named."""
    systems = systems_of(case).items()
    return _named(
        [(s, text) for s, system in systems for text in large_limit_warnings(system, deal.status)], len(systems)
    )


def _named(warnings: list[tuple[str, str]], n_sites: int) -> list[str]:
    """A sole site is simply "the site"."""
    return caveats.named(warnings) if n_sites > 1 else [text for _, text in warnings]
