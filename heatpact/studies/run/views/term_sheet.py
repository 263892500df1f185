"""The page that can be handed across the table. It is built only from what both parties would see in the contract."""

from __future__ import annotations

from calendar import month_name
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from actors.parameters.base import counted
from actors.time.calendar import calendar_of
from heatpact.cases.case import Case
from heatpact.cases.paths import children
from heatpact.output.numbers import money, number, rounded
from heatpact.output.pages.markup import Markup, note, party, table, tag
from heatpact.output.pages.page import page
from heatpact.studies.frame.terms import clause_rows, tariff_rows, value_words
from heatpact.studies.run.appraisal.caveats import ENDINGS, npvs_of
from heatpact.studies.run.result import ContractResult

WAYS = {"export": ("site", "From the site"), "import": ("utility", "To the site")}
MOST_PERIODS = 12


def term_sheet(case: Case, contract: ContractResult, *, disclose: bool = False) -> str:
    """A contract's volumes, temperatures, tariff, clauses and builders, as HTML. `disclose` adds both parties' NPVs."""
    if contract.name not in case.contracts:
        raise ValueError(f"The case has no contract {contract.name!r}. Give the case that the result is from.")
    system, terms = case.system, case.contracts[contract.name]
    term = counted(terms.term or case.economics.years, "year")
    clauses = table(("", ""), clause_rows(system, terms), words=2) or tag("p", "None beside the tariff.")
    sections = {
        "Volumes": _volumes(case, contract),
        "Delivery and temperatures": _stations(case),
        "Tariff": table(("For", "Price"), tariff_rows(system, terms), words=2),
        "Clauses": clauses,
        "Who builds what": _builders(case, contract),
    }
    if disclose:
        sections["Expected gains"] = table(
            ("", "Net present value"), [(party(p), money(n)) for p, n in npvs_of(contract).items()]
        )
    body = [
        tag("p", "Proposal ", tag("b", contract.name), f" for the exchange of heat over {term}."),
        *(tag("section", tag("h2", title), content) for title, content in sections.items()),
        tag("div", tag("p", "For the site"), tag("p", "For the utility"), class_="signatures"),
    ]
    return page(case.name or "Exchange of heat", "Term sheet", "A basis for talks, and not binding.", body)


def _volumes(case: Case, contract: ContractResult) -> list[Markup]:
    exchange, stations, stages = contract.exchange, case.system.stations, contract.flows["year"].unique()
    hours, rows = exchange["hours"].to_numpy().reshape(len(stages), -1), []
    columns = {name: column.to_numpy().reshape(hours.shape) for name, column in exchange.filter(like="_mw").items()}
    for (stage, year), name, (way, (giver, title)) in product(enumerate(stages), stations, WAYS.items()):
        mw = columns[f"{name}.{way}_mw" if len(stations) > 1 else f"{way}_mw"][stage]
        where = f", at {name}" * (len(stations) > 1) + f", from year {year}" * (len(stages) > 1)
        if (mwh := mw @ hours[stage]) > 1e-6:
            open_hours = hours[stage][mw > 1e-6].sum()
            rows.append((party(giver, title + where), number(mwh), rounded(mw.max()), number(open_hours)))
    if not rows and contract.status in ENDINGS:
        return [tag("p", f"The volumes are not known: the search {ENDINGS[contract.status]}.")]
    if not rows:
        return [tag("p", "No heat is expected to flow on these terms.")]
    expected = note("These volumes are expected. Only a clause makes any of them binding.")
    return [
        table(("Heat", "MWh a year", "Highest MW", "Hours a year"), rows),
        _by_season(case, contract.in_year(1).exchange),
        expected,
    ]


def _by_season(case: Case, exchange: pd.DataFrame) -> Markup:
    timeline, calendar = case.system.timeline, calendar_of(case.system.timeline)
    by_month = calendar is not None and len(timeline.periods) == 1
    group = calendar.month if calendar is not None and by_month else exchange["period"].to_numpy()
    if not 1 < len(groups := np.unique(group)) <= MOST_PERIODS:
        return Markup()
    rows = [
        (party(giver, title), *map(number, mwh[groups]))
        for way, (giver, title) in WAYS.items()
        if (mwh := np.bincount(group, exchange[f"{way}_mw"] * exchange["hours"])).sum() > 1e-6
    ]
    titles = [month_name[own][:3] if by_month else f"Period {own}" for own in groups]
    return table(("MWh" + " in year 1" * (len(timeline.stages) > 1), *titles), rows)


def _stations(case: Case) -> Markup:
    system = case.system

    def cells(name: str) -> Iterator[str]:
        station, grid = system.stations[name], system.surroundings("site").grids[name]
        yield from (name, station.network)
        yield from ("–" if own is None else value_words(system, own, "°C") for own in (grid.supply, grid.return_))
        for limit in (station.export_limit, station.import_limit):
            yield "the station's size" if limit is None else value_words(system, limit, "MW")

    titles = ("Delivery point", "Network", "Supply", "Return", "Export limit", "Import limit")
    return table(titles, [tuple(cells(name)) for name in system.stations], words=2)


def _builders(case: Case, contract: ContractResult) -> Markup:
    """Only what is built for the deal. What a party would build anyway, or no longer needs, is its own affair."""
    rows = []
    for row in contract.sizes.query("size > reference_size + 1e-6").to_dict("records"):
        part = case.system.actor(row["party"]).components.get(row["component"])
        kind = "station" if part is None else children(part)["type"].replace("_", " ")
        when = f"year {row['year']}" if row["year"] else "before the start"
        rows.append((party(row["party"]), row["component"], kind, when, rounded(row["size"], row["unit"])))
    return table(("Builder", "Plant", "Type", "When", "Size"), rows, words=4) or tag("p", "Nothing has to be built.")
