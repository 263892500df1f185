"""One contract in detail: its flows, its merit order, its cash flows and its CO2."""

from __future__ import annotations

from typing import Any

import numpy as np
from markupsafe import Markup

from actors.parameters.units.currencies import in_currency
from actors.system import PARTIES
from heatpact.cases.case import Case
from heatpact.cases.sites import systems_of
from heatpact.output.charts.drawer import Drawer
from heatpact.output.numbers import number, percent, rounded
from heatpact.output.pages.table import Cell, Table
from heatpact.output.pages.templating import render, template_of
from heatpact.studies.run.appraisal.caveats import is_unsettled, npvs_of, search_caveat, several
from heatpact.studies.run.appraisal.return_words import missing_returns
from heatpact.studies.run.appraisal.verdict import site_verdicts
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.file_names import CLOSURES
from heatpact.studies.run.finance.result import financial_case
from heatpact.studies.run.finance.views import accounts_html
from heatpact.studies.run.per_year import term_of, yearly_gain
from heatpact.studies.run.plots.catalogue import carpet_of, in_detail
from heatpact.studies.run.sites import overview
from heatpact.studies.run.sites.overview import party_label
from heatpact.studies.run.sites.words import displacement_words, rule_words
from heatpact.studies.run.views.sankey import energy_flows, sankey

RETURNS = (
    "Added investment less residual value, EUR",
    "Gain a year of the term, EUR",
    "IRR",
    "Payback, years",
    "NPV if the other leaves at once, EUR",
)
OF_A_CLOSURE = {
    "site_npv": "Site NPV",
    "utility_npv": "Utility NPV",
    "exit_fee": "Fee owed",
    "exit_fee_paid": "Fee secured",
    "payment_needed": "Payment that makes whole",
}


def contract_details(case: Case, contract: ContractResult, drawer: Drawer) -> Markup:
    terms = [term_of(contract, case, party) for party in npvs_of(contract)]
    financed = [name for name in several(contract) if case.sites[name].finance is not None] + [*case.system.financed]
    return render(
        template_of(__file__),
        contract=contract,
        years_differ=len(case.system.timeline.stages) > 1 or min(terms) < case.economics.years,
        charts={name: chart and drawer.svg(chart) for name, chart in in_detail(case, contract).items()},
        returns=_returns(case, contract),
        closures=_closures(contract),
        accounts=[
            (
                party_label(contract, party, f"The {party}'s" if party in PARTIES else f"{party}'s"),
                accounts_html(financial_case(case, contract, party)),
            )
            for party in financed
        ],
        **(_of_several(case, contract, drawer) if several(contract) else _of_two(case, contract)),
    )


def _of_two(case: Case, contract: ContractResult) -> dict[str, Any]:
    flows = contract.in_year(1).flows
    return {
        "sites": {},
        "sankeys": {party: sankey(party, energy_flows(case.system, party, flows)) for party in PARTIES},
    }


def _of_several(case: Case, contract: ContractResult, drawer: Drawer) -> dict[str, Any]:
    sites, owners = {}, dict[str, str]()
    for name, system in systems_of(case).items():
        own = contract.of_site(name)
        carpet, flows = carpet_of(case, own), energy_flows(system, "site", own.in_year(1).flows)
        sites[name] = {"sankey": sankey("site", flows), "carpet": carpet and drawer.svg(carpet)}
        owners |= {f"{name}.{station}": name for station in system.stations}
    flows = energy_flows(case.system, "utility", contract.in_year(1).flows, owners)
    return {
        "sites": sites,
        "sankeys": {"utility": sankey("utility", flows, has_named_sites=True)},
        "rule": search_caveat(contract) if is_unsettled(contract) else rule_words(contract),
        "each_site": overview.each_site(contract),
        "verdicts": site_verdicts(several(contract)),
        "lost_against": displacement_words(contract),
        "shares": overview.shares(contract),
        "plants": overview.displaced_plants(contract) if contract.utility_npv is not None else None,
        "rivals": overview.displaced_sites(contract),
    }


def _returns(case: Case, contract: ContractResult) -> Table:
    after_exit = contract.cash_flows.query("year == 1").set_index("party")["npv_after_exit"]
    gains = {party: yearly_gain(contract, case, party) for party in npvs_of(contract)}
    gains["total"] = sum(gains.values())
    why_none = missing_returns(contract)
    rows: list[tuple[Cell, ...]] = []
    for row in contract.key_figures.reset_index().to_dict("records"):
        party = row["party"]
        irr = why_none.get(party, percent(row["irr"]))
        payback = why_none.get(party, number(row["payback_years"], 1))
        rows.append(
            (
                party_label(contract, party),
                number(row["investment"]),
                number(gains[party]),
                irr,
                payback,
                number(after_exit[party]),
            )
        )
    return Table(("", *(in_currency(title, case.currency) for title in RETURNS)), rows)


def _closures(contract: ContractResult) -> Table | None:
    if CLOSURES not in contract.tables:
        return None
    table = contract.closures.dropna(axis="columns", how="all")
    if "party" in table:  # a row for each site and year would fill pages
        worst = "utility_npv" if "utility_npv" in table else "site_npv"
        table = table.loc[table[worst].round(2).fillna(-np.inf).groupby(table["party"], sort=False).idxmin()]
    table = table.drop(columns=[key for key in ("exit_fee", "exit_fee_paid") if not table["exit_fee"].any()])
    amounts = [key for key in OF_A_CLOSURE if key in table]
    units = contract.sizes.query("party == 'utility'").set_index("component")["unit"]
    built = {name: unit for name, unit in units.items() if np.any(table.get(f"replacement.{name}", 0.0))}
    has_chances, has_sites = "chance" in table, "party" in table
    rows: list[tuple[Cell, ...]] = [
        (
            *([party_label(contract, row["party"])] if has_sites else []),
            str(row["year"]),
            *([percent(row["chance"])] if has_chances else []),
            *(number(row[key]) for key in amounts),
            *(rounded(row[f"replacement.{name}"]) for name in built),
        )
        for row in table.to_dict("records")
    ]
    titles = [f"{OF_A_CLOSURE[key]}, {contract.currency}" for key in amounts]
    titles += [f"New “{name}”, {unit}" for name, unit in built.items()]
    return Table((*["Site"] * has_sites, "Year", *["Chance"] * has_chances, *titles), rows)
