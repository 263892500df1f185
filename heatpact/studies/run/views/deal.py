"""The sections of a run's report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from heatpact.cases.case import Case
from heatpact.output.charts.drawer import Drawer
from heatpact.output.numbers import MISSING, number, percent, rounded
from heatpact.output.pages.page import Section, render_sections
from heatpact.output.pages.table import Cell, PartyLabel, Table
from heatpact.output.pages.templating import template_of
from heatpact.studies.frame.assumptions import schematics
from heatpact.studies.frame.schematic import SCHEMATIC_KEY
from heatpact.studies.frame.terms import clause_rows, tariff_rows
from heatpact.studies.run.answer import answer_of, leading, shown_result
from heatpact.studies.run.appraisal.break_even import break_even
from heatpact.studies.run.appraisal.caveats import FINANCING, WORST, npvs_of, several, warnings_on
from heatpact.studies.run.appraisal.joint import JOINT, joint_npv_of
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.plots.break_even import break_even_chart
from heatpact.studies.run.plots.catalogue import MOST_IN_DETAIL
from heatpact.studies.run.plots.npv import npv_chart
from heatpact.studies.run.replay.result import outcome_of
from heatpact.studies.run.result import Result
from heatpact.studies.run.sites.overview import party_label
from heatpact.studies.run.sites.single import shown_case
from heatpact.studies.run.sites.words import terms_of_sites
from heatpact.studies.run.views.answer import answer_html
from heatpact.studies.run.views.details import contract_details


def run_sections(case: Case, result: Result, drawer: Drawer) -> Iterator[Section]:
    case, result = shown_case(case), shown_result(result)
    lead = leading(result)
    values = {} if lead is None else _of_the_plans(case, result, lead, drawer)
    answer = answer_html(answer_of(result, case))
    return render_sections("run", template_of(__file__), answer=answer, lead=lead, has_sites=bool(case.sites), **values)


def _of_the_plans(case: Case, result: Result, lead: ContractResult, drawer: Drawer) -> dict[str, Any]:
    planned = [contract for contract in result.values() if contract.has_plan]
    others = [contract for contract in planned if contract is not lead][:MOST_IN_DETAIL]
    # The chart is of an even price per MWh, and would deny a gain that comes from when the payments fall due.
    financed = [contract.name for contract in planned if warnings_on(contract, FINANCING)]
    payments = {
        contract.name: found
        for contract in planned
        if contract.name not in financed and not case.sites and (found := break_even(contract))
    }
    built = {(row["party"], row["component"]): row["size"] for row in lead.sizes.to_dict("records")}
    return {
        "planned": planned,
        "comparison": _comparison(result),
        "by_site": _by_site(planned),
        "currency": result.currency,
        "replays": _replays(planned, result.currency),
        "npv_chart": drawer.svg(npv_chart(result)),
        "terms": _terms(case, result),
        "break_even_chart": drawer.svg(break_even_chart(payments, result.currency)) if payments else None,
        "financed": financed,
        "sizes": _sizes(planned),
        "schematics": schematics(case, built),
        "schematic_key": SCHEMATIC_KEY,
        "lead_details": contract_details(case, lead, drawer),
        "other_details": {contract.name: contract_details(case, contract, drawer) for contract in others},
        "certificates": _certificates(result),
        "worst_npvs": _worst_npvs(result),
    }


def _comparison(result: Result) -> Table:
    both = "Joint" if any(JOINT in contract.figures for contract in result.values()) else "Total"
    npv_titles = _npv_titles(list(result.values()), result.currency)
    npv_titles.append(PartyLabel("total", f"{both} NPV, {result.currency}"))
    rows = []
    for name, contract in result.items():
        status = None if contract.status == "optimal" else contract.status.replace("_", " ")
        verdict = ", ".join(filter(None, (contract.verdict, status)))
        gains = (contract.site_npv, contract.utility_npv, joint_npv_of(contract))
        volumes = (contract.export_mwh, contract.import_mwh)
        rows.append((name, contract.model, verdict, *map(number, gains + volumes)))
    return Table(("Contract", "Model", "Verdict", *npv_titles, "Export, MWh/a", "Import, MWh/a"), rows, words=3)


def _replays(planned: Sequence[ContractResult], currency: str) -> Table:
    rows = [
        (contract.name, outcome_of(replay), number(replay.site_npv), number(replay.utility_npv))
        for contract in planned
        if (replay := contract.replay)
    ]
    return Table(("Contract", "On the whole series", *_npv_titles(planned, currency)), rows, words=2)


def _npv_titles(contracts: Sequence[ContractResult], currency: str) -> list[PartyLabel]:
    site = "All sites'" if any(map(several, contracts)) else "Site"
    return [PartyLabel("site", f"{site} NPV, {currency}"), PartyLabel("utility", f"Utility NPV, {currency}")]


def _by_site(planned: Sequence[ContractResult]) -> Table:
    """Each party's NPV under each contract, where there are several sites."""
    first, npvs = planned[0], [npvs_of(contract) for contract in planned]
    rows: list[tuple[Cell, ...]] = [
        (party_label(first, party), *(number(own[party]) for own in npvs)) for party in npvs[0] if several(first)
    ]
    return Table((f"NPV, {first.currency}", *(contract.name for contract in planned)), rows)


def _terms(case: Case, result: Result) -> Table:
    rows: list[tuple[Cell, Cell]] = []
    for name in result:
        terms = case.contracts[name]
        if case.sites:
            lines = list(terms_of_sites(case, result[name]))
        else:
            lines = [*tariff_rows(case.system, terms), *clause_rows(case.system, terms, result[name].figures)]
            lines += [("Term", f"{terms.term} years")] if terms.term else []
        rows.append((name, [f"{what}: {words}" for what, words in lines]))
    return Table(("Contract", "Terms"), rows, words=2)


def _sizes(planned: Sequence[ContractResult]) -> Table:
    sizes = [contract.sizes.set_index(["party", "component"])["size"] for contract in planned]
    rows = []
    for row in planned[0].sizes.to_dict("records"):
        key = row["party"], row["component"]
        built = [rounded(of_contract.get(key)) for of_contract in sizes]
        words = f"{key[0]}: {key[1]}" if key[0] in several(planned[0]) else key[1]
        rows.append((party_label(planned[0], key[0], words), row["unit"], rounded(row["reference_size"]), *built))
    return Table(("Investment", "Unit", "Without a deal", *(contract.name for contract in planned)), rows, words=2)


def _certificates(result: Result) -> Table:
    rows = []
    for name, contract in result.items():
        outcome, largest_error = "no plan", MISSING
        if contract.certificate and (checks := contract.certificate["checks"]):
            outcome = f"passed: {', '.join(checks)}"
            largest_error = f"{max(check['error'] or 0.0 for check in checks.values()):.0e}"
        rows.append((name, contract.status.replace("_", " "), outcome, largest_error, percent(contract.gap, 2)))
    return Table(("Contract", "Status", "Certificate", "Largest error", "Gap"), rows, words=3)


def _worst_npvs(result: Result) -> dict[str, float]:
    """The site's NPV at the worst valid prices, where that differs by more than 1 EUR."""
    return {
        name: worst
        for name, contract in result.items()
        if (worst := contract.figures.get(WORST)) is not None and abs(worst - (contract.site_npv or 0.0)) > 1
    }
