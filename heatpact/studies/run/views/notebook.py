"""One contract's outcome, and one party's reference, at a glance."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from heatpact.output.numbers import number, percent, rounded
from heatpact.output.pages.notebook import display
from heatpact.output.pages.table import Table
from heatpact.output.pages.templating import render
from heatpact.studies.run.appraisal.caveats import WORST, all_warnings, npvs_of, several
from heatpact.studies.run.appraisal.joint import JOINT, joint_meaning
from heatpact.studies.run.appraisal.return_words import missing_returns

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult
    from heatpact.studies.run.reference import Reference

CONTRACT = Path(__file__).with_name("notebook_contract.html")
REFERENCE = Path(__file__).with_name("notebook_reference.html")


def contract_html(contract: ContractResult) -> str:
    from heatpact.studies.run.sites.overview import each_site, shares  # they need the result's class, which needs this
    from heatpact.studies.run.sites.single import as_two_parties
    from heatpact.studies.run.sites.words import rule_words

    contract = as_two_parties(contract)
    if not contract.has_plan:
        return display(render(CONTRACT, contract=contract))
    sites = several(contract)
    content = render(
        CONTRACT,
        has_sites=bool(sites),
        rule=rule_words(contract) if sites else "",
        contract=contract,
        worst_npv=contract.figures.get(WORST),
        joint_npv=contract.figures.get(JOINT),
        joint_meaning=joint_meaning([contract]),
        cautions=all_warnings(contract),
        tables=[_gains(contract), each_site(contract), shares(contract), _sizes(contract)],
    )
    return display(content)


def _gains(contract: ContractResult) -> Table:
    npvs = npvs_of(contract) | {"total": contract.total_npv}
    rows = {party: [party, number(npv)] for party, npv in npvs.items() if npv is not None}
    if "key_figures" not in contract.tables:  # as in folders of earlier versions
        return Table(("Party", f"NPV, {contract.currency}"), list(rows.values()))
    figures, why_none = contract.key_figures.reindex(list(rows)).to_dict("index"), missing_returns(contract)
    for party, row in rows.items():
        row += [
            number(figures[party]["investment"]),
            why_none.get(party, percent(figures[party]["irr"])),
            why_none.get(party, number(figures[party]["payback_years"], 1, " a")),
            number(figures[party]["co2_saved_t"]),
        ]
    return Table(
        (
            "Party",
            f"NPV, {contract.currency}",
            f"Investment less residual value, {contract.currency}",
            "IRR",
            "Payback",
            "CO2 saved, t in all",
        ),
        list(rows.values()),
    )


def _sizes(contract: ContractResult) -> Table:
    rows = [
        (row["party"], row["component"], rounded(row["size"], row["unit"]), rounded(row["reference_size"], row["unit"]))
        for row in contract.sizes.query("size > 0 or reference_size > 0").to_dict("records")
    ]
    return Table(("Party", "Builds", "Size", "Without the deal"), rows, words=2)


def reference_html(reference: Reference) -> str:
    by_item = reference.books.groupby(["kind", "item"], sort=False)["present_cost"].sum().reset_index()
    costs = [(kind, item, number(cost)) for kind, item, cost in by_item.to_numpy() if cost]
    sizes = reference.sizes.to_dict("records")
    built = [(row["component"], rounded(row["size"], row["unit"])) for row in sizes if row["size"] > 0]
    tables = [
        Table(("Kind", "Item", f"Present cost, {reference.currency}"), costs, words=2),
        Table(("Builds", "Size"), built),
    ]
    return display(render(REFERENCE, reference=reference, tables=tables))
