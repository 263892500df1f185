"""Tables of several sites, for the terminal, the notebook and the report."""

from __future__ import annotations

from collections.abc import Iterator

from heatpact.output.colours import party_colours
from heatpact.output.numbers import MISSING, number, percent
from heatpact.output.pages.table import Cell, PartyLabel, Table
from heatpact.output.words import in_words
from heatpact.studies.run.appraisal.caveats import TRACE, several
from heatpact.studies.run.contract_result import ContractResult


def party_label(contract: ContractResult, party: str, words: str | None = None) -> PartyLabel:
    if party not in (sites := several(contract)):
        return PartyLabel(party, words)
    return PartyLabel("site", party if words is None else words, party_colours(sites)[party])


def each_site(contract: ContractResult) -> Table:
    """With what proves an equilibrium, or what the rationing cuts."""
    sites, currency = several(contract), contract.currency
    more = {"deviation_gain": f"Could gain alone, {currency}", "rationed_mwh": "Not taken, MWh/a"}
    more = {key: title for key, title in more.items() if all(key in own.figures for own in sites.values())}
    rows: list[tuple[Cell, ...]] = [
        (
            party_label(contract, name),
            own.verdict or "",
            *map(number, (own.site_npv, own.export_mwh, own.import_mwh)),
            *("not known" if own.figures[key] is None else number(own.figures[key]) for key in more),
        )
        for name, own in sites.items()
    ]
    return Table(
        ("Site", "Verdict", f"NPV, {currency}", "Export, MWh/a", "Import, MWh/a", *more.values()), rows, words=2
    )


def shares(contract: ContractResult) -> Table:
    """Of a cooperative gain. Those that were signed earlier have no values to compare."""
    figures, currency = contract.figures, contract.currency
    rows: list[tuple[Cell, ...]] = []
    for party, share in figures["shares"].items() if several(contract) and "shares" in figures else ():
        npvs = (
            (figures["shapley"][party], figures["nucleolus"][party], *figures["core"][party])
            if "core" in figures
            else ()
        )
        rows.append((party_label(contract, party), percent(share), *map(number, npvs)))
    titles = [f"{title}, {currency}" for title in ("Shapley value", "Nucleolus", "Core from", "Core to")]
    return Table(("Party", "Share", *(titles if "core" in figures else ())), rows)


def displaced_plants(contract: ContractResult) -> Table:
    """What feeds the networks in the first year, from the most displaced on."""
    merit = contract.merit_order
    mwh = merit.assign(name=merit["component"].where(merit["party"] == "utility", ""))
    mwh = mwh.pivot_table("mwh", ["party", "name"], "plan", "sum", fill_value=0.0, sort=False)
    mwh = mwh.reindex(columns=["reference", "contract"], fill_value=0.0)
    rows: list[tuple[Cell, ...]] = []
    for row in (
        mwh.assign(change=mwh["contract"] - mwh["reference"]).sort_values("change").reset_index().to_dict("records")
    ):
        label = party_label(contract, row["party"], in_words(row["name"]) if row["name"] else None)
        change = "+" * (row["change"] >= 0.5) + number(row["change"])
        rows.append((label, number(row["reference"]), number(row["contract"]), change))
    return Table(("Heat from", "Without the sites, MWh/a", "With them, MWh/a", "Change, MWh/a"), rows)


def displaced_sites(contract: ContractResult) -> Table:
    return Table(("Site", "Loses export to", "MWh/a"), list(_displacements(contract)), words=2)


def _displacements(contract: ContractResult) -> Iterator[tuple[Cell, ...]]:
    for name, own in several(contract).items():
        if "displaced_mwh" not in own.figures and contract.utility_npv is not None:
            yield party_label(contract, name), "not worked out", MISSING
        for rival, mwh in own.figures.get("displaced_mwh", {}).items():
            if mwh > TRACE:
                yield party_label(contract, name), party_label(contract, rival), number(mwh)
