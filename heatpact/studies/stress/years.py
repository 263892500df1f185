"""The years that a stress test tries, each as a case with a weight."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from actors.parameters.base import Fault
from actors.parameters.units.currencies import SYMBOLS, Rates
from actors.time.timeline import choices
from heatpact.cases.case import Case, origin_of, variant_of
from heatpact.cases.errors import CaseError, KeyPath, Problem
from heatpact.cases.sections import Series
from heatpact.cases.series_notes import sources_of
from heatpact.series.column import Column
from heatpact.series.errors import SeriesError
from heatpact.series.files import Files
from heatpact.series.keys import Keys
from heatpact.series.timeline.scales import NO_UNIT, Use
from heatpact.series.timeline.source import SeriesSource
from heatpact.series.times.stated import times_of
from heatpact.studies.stress.dates import on_timeline

PLANNED = "as planned"


@dataclass(frozen=True)
class Year:
    name: str
    case: Case
    weight: float
    series: tuple[str, ...] = ()  # those that were replaced from a file or a table
    site_closes: int | None = None


def years_of(case: Case, given: Mapping[str, Any], scenarios: str | Iterable[str] | None) -> list[Year]:
    """The case's own year comes first. Raises `CaseError`."""
    names = [scenarios] if isinstance(scenarios, str) else case.scenarios if scenarios is None else scenarios
    plain = case.with_values({"scenarios": {}})
    cases = {name: variant_of(case, name) for name in names}
    closes = {name: year for name in cases if (year := case.scenarios[name].site_closes) is not None}
    chances = {name: chance for name in cases if (chance := case.scenarios[name].probability) is not None}
    replaced = {}
    for name, source in ((str(name), source) for name, source in given.items()):
        if name in cases:
            raise _error(name, "is the name of a scenario too. Choose another.")
        cases[name], replaced[name] = _other_year(plain, name, source)
    if not cases:
        cure = "Add some, or give files of other years, as in --year 2023=prices_2023.csv"
        raise origin_of(case).error([Fault(("scenarios",), f"has none, so there is no other year to try. {cure}")])
    # A scenario that changes nothing is the planned year under another name, and should not count twice.
    if twin := next((name for name in cases if name not in replaced | closes and cases[name] == plain), None):
        cases = {twin: plain} | cases
    elif PLANNED in cases:
        raise _error(PLANNED, "is the name of the case's own year. Choose another.")
    else:
        cases = {PLANNED: plain} | cases
    weights = _weights(case, list(cases), chances)
    return [Year(name, own, weights[name], replaced.get(name, ()), closes.get(name)) for name, own in cases.items()]


def _weights(case: Case, names: list[str], chances: Mapping[str, float]) -> dict[str, float]:
    """The years without a probability share what the others leave."""
    given, others = sum(chances.values()), len(names) - len(chances)
    if given > 1 + 1e-6 or (not others and given < 1 - 1e-6):
        message = f"have probabilities that add up to {given:g}. Make them add up to 1."
        raise origin_of(case).error([Fault(("scenarios",), message)])
    return {name: chances[name] if name in chances else round(max(1 - given, 0.0), 12) / others for name in names}


def _other_year(case: Case, year: str, source: Any) -> tuple[Case, tuple[str, ...]]:
    timeline, changes = case.system.timeline.whole or case.system.timeline, {}  # the periods are picked from it anew
    for part in source if isinstance(source, list | tuple) else [source]:
        columns = (
            _from_file(case, year, Path(part)) if isinstance(part, str | os.PathLike) else _given(case, year, part)
        )
        try:
            for name, column in columns:
                if name in changes:
                    raise _error(year, f"gives the series {name!r} twice. Keep only one.")
                try:
                    laid = on_timeline(column, timeline, case.time.timezone)
                except SeriesError as error:
                    raise _error(year, f"cannot replace {name!r}: it {error.predicate}") from None
                changes[name] = {"values": laid, "timestamps": timeline.timestamps}
        except SeriesError as error:
            raise _error(year, error.predicate) from None
    if not changes:
        raise _error(year, "replaces no series. Give it a file or a table.")
    # The step's length may have come from the times of a series that is replaced.
    values: dict[KeyPath, Any] = {("time", "step_hours"): timeline.step_hours}
    values |= {("series", name): change for name, change in changes.items()}
    try:
        return case.with_values(values), tuple(changes)
    except CaseError as error:
        raise _error(year, f"leads to a fault: {error}") from None


def _from_file(case: Case, year: str, path: Path) -> Iterator[tuple[str, SeriesSource]]:
    """A column replaces the series that has its name, and those that the case reads from a column of that name."""
    files, path, sources = Files(), path.absolute(), sources_of(case)
    wanted = {name: [*filter(None, [series.column]), name] for name, series in case.series.items()}
    encoding = next(filter(None, (series.encoding for series in case.series.values())), None)
    table = files.table(path, Keys(encoding=encoding), [title for titles in wanted.values() for title in titles])
    found = {name: [title for title in titles if table.matches(title)] for name, titles in wanted.items()}
    exact = {name: [title for title in titles if title in table.names] for name, titles in wanted.items()}
    # A column that has the very name of one series replaces no other whose name is merely like it.
    found = {
        name: [
            t
            for t in candidates
            if t in table.names or not any(table.names[table.index_of(t)] in e for e in exact.values())
        ]
        for name, candidates in found.items()
    }
    if not (
        titles := {name: table.names[table.index_of(candidates[0])] for name, candidates in found.items() if candidates}
    ):
        known = ", ".join(dict.fromkeys(candidates[0] for candidates in wanted.values())) or "none"
        raise _error(year, f"reads {table.file}, which has no column for a series of the case. Those are: {known}.")
    for name, title in titles.items():
        rivals = [other for other in titles if titles[other] == title]
        if len({(case.series[other].file, case.series[other].column) for other in rivals}) > 1:
            cure = "Name each column after its series."
            raise _error(year, f"reads {table.file}, whose {title!r} could be {' or '.join(rivals)}. {cure}")
        planned = sources[name]
        if title == planned.column.name:  # another download of the same kind, which the same keys settle
            where = tuple(pair for pair in planned.keys.where if table.matches(pair[0]))
            keys = replace(planned.keys, sheet=None, where=where)
            yield (
                name,
                SeriesSource(
                    files.column(path, title, keys),
                    keys,
                    planned.unit,
                    planned.fill,
                    uses=planned.uses,
                    rates=planned.rates,
                ),
            )
        else:
            column = files.column(path, title, keys := Keys(timezone=planned.keys.timezone, encoding=encoding))
            yield (
                name,
                _in_place_of(
                    planned, SeriesSource(column, keys, fill=planned.fill, uses=planned.uses, rates=planned.rates)
                ),
            )


def _in_place_of(planned: SeriesSource, source: SeriesSource) -> SeriesSource:
    """Its numbers have to mean what the planned ones do."""
    if (unit := source.column.unit) is None or (meant := planned.scale.wanted or planned.scale.given) is None:
        return source
    if unit == meant and not planned.scale.wanted:
        return replace(source, unit=NO_UNIT)
    rates = source.rates if planned.scale.wanted else Rates(_currency_of(meant))  # unconverted, it stays in its own
    return replace(source, unit=unit, uses=(Use("the planned series", (meant,)),), rates=rates)


def _currency_of(unit: str) -> str:
    return SYMBOLS.get(unit.partition("/")[0], SYMBOLS["EUR"])[1][0]


def _given(case: Case, year: str, table: Any) -> Iterator[tuple[str, SeriesSource]]:
    if not (isinstance(table, Mapping) or hasattr(table, "columns")):
        raise _error(year, f"is a {type(table).__name__}. Give a file, a DataFrame, or a dict of series.")
    for name, values in table.items():
        if name not in case.series:
            raise _error(year, f"has {name!r}, which is no series of the case. {choices(str(name), case.series)}")
        try:
            series = Series.model_validate({"values": values})
        except ValidationError:
            raise _error(year, f"needs a finite number for each step of {name!r}.") from None
        times = times_of(series.timestamps) if series.timestamps else None
        yield name, SeriesSource(Column(np.array(series.values), times), uses=(Use(name, ("1",), "numbers"),))


def _error(year: str, message: str) -> CaseError:
    return CaseError([Problem((f"The year {year!r}",), message)])
