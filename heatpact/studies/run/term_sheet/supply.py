"""Who decides how much heat flows, and how much is expected to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from actors.time.calendar import calendar_of
from bilevel.arrays import Floats
from contracts.clauses import Curtailment, DeliverOrPay, FirmCapacity
from contracts.terms import Cooperative
from heatpact.output.documents.description import Blank, Block, Content, Grid, text
from heatpact.output.numbers import number, rounded
from heatpact.studies.frame.window_words import MONTHS
from heatpact.studies.run.appraisal.caveats import (
    ENDINGS,
    NEARLY_A_YEAR,
    ONE_OF_MANY,
    RATIONING_NOT_KEPT,
    UNSETTLED,
    warnings_on,
)
from heatpact.studies.run.term_sheet.sheet import NAMES, Sheet

WAYS = {"export": "From the Company", "import": "To the Company"}
DAYS_IN_MONTH = np.array([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MOST_PERIODS = 12
NOTHING = 1e-6  # MW or MWh


def duties(sheet: Sheet) -> Iterator[Block]:
    if isinstance(sheet.terms, Cooperative):
        yield text(
            "The parties plan their plant and the flow of heat together, for the lowest cost to {whom}. "
            "The daily plan is drawn up by [party], and disputes about it are settled by [procedure].",
            whom="both" if sheet.standing is None else "all on the network",
        )
    else:
        if sheet.stations_for("export"):
            yield from _export(sheet)
        if sheet.stations_for("import"):
            yield (
                "The Utility supplies the heat that the Company asks for, within the limits of the delivery point and "
                "as far as its plant allows. Heat flows only one way at a time at a delivery point."
            )
    if sheet.stations_for("export") and not sheet.clauses(FirmCapacity):
        lacking = "capacity" if sheet.clauses(DeliverOrPay) else "capacity and no volume"
        yield f"The Company guarantees no {lacking}{' beyond what it offers' * sheet.is_on_call}."
    yield text("Each party announces planned outages [number] days ahead.")


def other_suppliers(sheet: Sheet) -> Iterator[Block]:
    if sheet.standing is None:
        return
    yield " ".join(sheet.standing.words(NAMES["site"], NAMES["utility"]))
    yield from warnings_on(sheet.result, RATIONING_NOT_KEPT)
    if UNSETTLED in sheet.result.warnings:
        yield UNSETTLED
    elif ONE_OF_MANY in sheet.result.warnings:
        yield "The figures here are those of one stable outcome among the suppliers, and there may be others."
    yield text("A supplier that joins later [may / may not] lessen the Company's position under these terms.")
    yield text("The Utility keeps each supplier's terms confidential, and shows [auditor] that it follows these rules.")


def _export(sheet: Sheet) -> Iterator[Block]:
    if sheet.is_on_call:
        yield text("The heat is on call. The Company offers a capacity for each hour, [number] hours ahead.")
        yield text(
            "The Utility may call any part of the offer, with [number] hours' notice, and need not call any. "
            "The Company must deliver what is called, and the Utility pays the energy price on that."
        )
        if (most := _highest_offer(sheet)) > NOTHING:
            yield f"The Company expects to offer up to {rounded(most, 'MW')}."
        yield text("If the Company fails to deliver heat that it has offered and that is called: [remedy].")
        return
    unless = ", unless it uses its right to curtail" * bool(sheet.clauses(Curtailment))
    yield text(
        "Within its duties under these terms, the Company decides how much heat it delivers. It gives the Utility a "
        "forecast [number] hours ahead. "
        "The Utility takes all of it, within the limits of the delivery point and as far as its network can{unless}.",
        unless=unless,
    )


def _highest_offer(sheet: Sheet) -> float:
    """The dispatch has the offers only where capacity is paid."""
    dispatch, offers = sheet.result.dispatch, [("site", station, "offer") for station in sheet.system.stations]
    return float(dispatch.loc[:, dispatch.columns.isin(offers)].sum(axis="columns").max())


def volumes(sheet: Sheet) -> Iterator[Block]:
    result, timeline, years = sheet.result, sheet.system.timeline, dict(_stretches(sheet))
    ending, rows = ENDINGS.get(result.status), list(_by_year(sheet, years))
    if not rows:
        yield (
            f"The volumes are not known: the search {ending}."
            if ending
            else "No heat is expected to flow on these terms."
        )
        return
    modelled = timeline.steps_a_year * timeline.step_hours
    basis = f" They rest on a sample of {number(modelled)} hours." * (modelled < NEARLY_A_YEAR)
    doubt = f" The search for the best plan {ending}, so they may change." if ending else ""
    basis += " Each is a mean over its years, and each peak the highest in them." * (sheet.standing is not None)
    yield f"These volumes are estimates, and bind neither party unless another clause says so.{basis}{doubt}"
    yield Grid(("Heat", "Years", "MWh a year", "Highest MW", "Hours a year"), rows, words=2)
    span, steps = next((span, steps) for span, steps in years.items() if _heat(steps))
    is_a_mean = sheet.standing is not None and len(span) > 1
    when = f"the mean of the years {_span(sheet, span[0], span[-1])}" if is_a_mean else sheet.wording.year(span[0])
    yield from _within_the_year(sheet, when, steps)


def _stretches(sheet: Sheet) -> Iterator[tuple[range, pd.DataFrame]]:
    """Each has the steps of all its support years, whose hours add up to those of one mean year."""
    exchange = sheet.result.exchange
    support = exchange.index.unique("year")
    firsts = [year for year in (support if sheet.standing is None else sheet.standing.years) if year <= sheet.term]
    for first, end in pairwise([*firsts, sheet.term + 1]):
        counts = Counter(max(support[support <= year]) for year in range(first, end))
        steps = exchange[exchange.index.isin(list(counts), level="year")]
        shares = np.array([counts[year] for year in steps.index.get_level_values("year")]) / (end - first)
        yield range(first, end), steps.assign(hours=steps["hours"] * shares)


def _heat(steps: pd.DataFrame) -> dict[str, Floats]:
    """The MW of each direction in which any flow."""
    return {way: mw for way in WAYS if (mw := steps[f"{way}_mw"].to_numpy()).max() > NOTHING}


def _by_year(sheet: Sheet, years: dict[range, pd.DataFrame]) -> Iterator[tuple[str, ...]]:
    """Years that follow each other with the same figures share a row."""
    for station in sheet.system.stations:
        for way, title in WAYS.items():
            column = f"{station}.{way}_mw" if len(sheet.system.stations) > 1 else f"{way}_mw"
            figures = {year: _figures(steps[column], steps["hours"]) for year, steps in years.items()}
            for cells, group in groupby(years, figures.__getitem__):
                if cells:
                    spans = list(group)
                    yield title + sheet.at(station), _span(sheet, spans[0][0], spans[-1][-1]), *cells


def _figures(mw: pd.Series, hours: pd.Series) -> tuple[str, ...]:
    return (number(mw @ hours), rounded(mw.max()), number(hours[mw > NOTHING].sum())) if mw.max() > NOTHING else ()


def _span(sheet: Sheet, first: int, last: int) -> str:
    before = (sheet.system.economics.start_year or 1) - 1
    return str(before + first) if first == last else f"{before + first} to {before + last}"


def _within_the_year(sheet: Sheet, year: str, steps: pd.DataFrame) -> Iterator[Block]:
    hours, period, calendar = steps["hours"].to_numpy(), steps["period"].to_numpy(), calendar_of(sheet.system.timeline)
    month = None if calendar is None else np.resize(calendar.month, len(hours))  # the same in each support year
    # A sampled week that counts 13 times would put a quarter of a year into its month.
    if month is not None and (np.bincount(month - 1, hours, 12) <= 1.05 * 24 * DAYS_IN_MONTH).all():
        yield f"By month, in {year}:"
        yield _by_part("Month", dict(enumerate(MONTHS, 1)), month, steps)
        return
    if 1 < period.max() <= MOST_PERIODS:
        yield text("By month: [volumes]. By period of the year, in {year}:", year=year)
        names = {own: (f"{own}: ", Blank("dates")) for own in range(1, period.max() + 1)}
        yield _by_part("Period", dict(names), period, steps)
    else:
        yield text("By month: [volumes].")


def _by_part(title: str, names: dict[int, Content], part_of_step: np.ndarray, steps: pd.DataFrame) -> Grid:
    hours, heat = steps["hours"].to_numpy(), _heat(steps)

    def cells(within: np.ndarray) -> list[Content]:
        if not within.any():
            return [Blank("MWh"), Blank("MW")] * len(heat)
        return [
            cell for mw in heat.values() for cell in (number(mw[within] @ hours[within]), rounded(mw[within].max()))
        ]

    rows = [[name, *cells(part_of_step == part)] for part, name in names.items()]
    titles = [own for way in heat for own in (f"{WAYS[way]}, MWh", "Highest MW")]
    return Grid((title, *titles), [*rows, ["Year", *cells(np.full(len(hours), True))]], has_total=True)
