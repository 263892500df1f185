"""One plan of a result: its answer, its numbers, its system and its behaviour."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from actors.system import PARTIES
from heatpact.cases.case import Case
from heatpact.cases.sites import systems_of
from heatpact.output.charts.drawer import Drawer
from heatpact.output.charts.to_plotly import plotly_of
from heatpact.studies.frame.assumptions import schematics
from heatpact.studies.frame.rows import flat
from heatpact.studies.run.answer import answer_of, leading, shown_result
from heatpact.studies.run.appraisal.caveats import several
from heatpact.studies.run.appraisal.joint import JOINT
from heatpact.studies.run.appraisal.return_words import missing_returns
from heatpact.studies.run.plots.cash_flows import cash_flow_chart
from heatpact.studies.run.sites.single import shown_case
from heatpact.studies.run.views.answer import answer_html
from heatpact.studies.run.views.details import contract_details
from heatpact.studies.run.views.sankey import energy_flows, sankey
from heatpact.workbench.results.papers import parties_of
from heatpact.workbench.results.reading import PLAN, Results, Shown
from heatpact.workbench.results.slider import prices_to_vary

STEPS = r"^(step|time|period|hours)$|(^|\.)(ex|im)port_(mw|price)$"
drawing = threading.Lock()  # matplotlib's settings are those of the whole process


def answer_on(results: Results, contract: str | None) -> Markup:
    """The run's own answer. For another contract than the leading one, that of a run of it alone."""
    run = results.the_run()
    lead = leading(shown_result(run))
    if contract is not None and (lead is None or lead.name != contract):
        run = replace(run, contracts={contract: run[contract]})
    return answer_html(answer_of(run, results.source().case))


def plan_view(results: Results, plan: str) -> dict[str, Any]:
    shown, source = results.shown(plan), results.source()
    view: dict[str, Any] = {
        "flows": shown.flows.to_dict("records"),
        "sizes": shown.sizes.to_dict("records"),
        "steps": shown.steps.filter(regex=STEPS).to_dict("list"),
        "currency": results.currency,
        "sites": [],
    }
    if (run := results.run) is not None:
        contract = shown_result(run)[plan]
        view |= {"answer": answer_on(results, plan), "sites": list(several(contract)), "parties": parties_of(run[plan])}
        view["prices"] = prices_to_vary(source.case, plan, shown.steps)
        if "cash_flows" in contract.tables:
            view["cash_flow_chart"] = plotly_of(cash_flow_chart(contract))
    if (case := source.case) is not None:
        case = shown_case(case if source.version.scenario is None else case.scenario(source.version.scenario))
        sizes = {(row["party"], row["component"]): row["size"] for row in view["sizes"]}
        view |= {"schematics": schematics(case, sizes), "step_hours": case.system.timeline.step_hours}
        view["sankeys"] = _sankeys(results, plan, case, shown)
    return view


def _sankeys(results: Results, plan: str, case: Case, shown: Shown) -> dict[str, Any]:
    if not case.sites:
        return {party: sankey(party, energy_flows(case.system, party, shown.flows)) for party in PARTIES}
    sankeys, owners = {}, dict[str, str]()
    for name, system in systems_of(case).items() if results.run is not None else ():
        flows = results.the_run()[plan].of_site(name).in_year(1).flows
        sankeys[name] = sankey("site", energy_flows(system, "site", flows))
        owners |= {f"{name}.{station}": name for station in system.stations}
    of_the_utility = energy_flows(case.system, "utility", shown.flows, owners)
    return sankeys | {"utility": sankey("utility", of_the_utility, has_named_sites=True)}


def details_of(results: Results, plan: str) -> Markup:
    """The contract's section of the report."""
    case, contract = shown_case(results.the_case()), shown_result(results.the_run())[plan]
    with drawing:
        return contract_details(case, contract, Drawer())


def series_of(results: Results, plan: str, rows: Sequence[int]) -> list[Any]:
    dispatch = results.shown(plan).dispatch
    return [dispatch.iloc[:, row].round(6).to_numpy() for row in rows]


def numbers_of(results: Results) -> dict[str, dict[str, Any]]:
    """For each plan, its numbers by the names that formulas use. A word says why there is no such number."""
    entries = results.summary["contracts"] if results.run is not None else {"": results.json(PLAN) or {}}
    return {name: _numbers(results, name, entry) for name, entry in entries.items() if entry.get("certificate")}


def _numbers(results: Results, plan: str, entry: Mapping[str, Any]) -> dict[str, Any]:
    stored = flat({key: value for key, value in entry.items() if key not in ("certificate", "format")})
    numbers = {key: value for key, value in stored.items() if not isinstance(value, str)}
    for flow in results.shown(plan).flows.dropna(subset="mwh").to_dict("records"):
        numbers[f"mwh.{flow['party']}.{flow['component']}.{flow['quantity']}"] = flow["mwh"]
    if results.run is not None:
        contract = shown_result(results.run)[plan]
        numbers.setdefault(JOINT, entry["total_npv"])
        for site in several(contract):
            own = contract.key_figures.select_dtypes(float).loc[site]
            numbers |= flat({f"key_figures.{site}": own.to_dict()})
        for party, reason in missing_returns(contract).items():
            numbers |= {f"key_figures.{party}.{key}": reason for key in ("irr", "payback_years")}
    return numbers
