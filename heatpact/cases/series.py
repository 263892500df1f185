"""The series of a case: where each comes from, which keys use it, and how it was read."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from actors.parameters.base import Fault, Parameters
from actors.parameters.numbers import first_with_unit
from actors.parameters.varying import ByYear, Curve, ScaledSeries
from actors.time.timeline import choices
from actors.time.window import BY_CALENDAR, Window
from heatpact.cases.errors import KeyPath
from heatpact.cases.generating import GeneratorError, generated, hours_around
from heatpact.cases.paths import walk
from heatpact.cases.sections import Sections, Series, rates_of
from heatpact.series.column import Column
from heatpact.series.errors import SeriesError
from heatpact.series.generators.base import Generator
from heatpact.series.keys import Keys
from heatpact.series.timeline.aligning import Alignment
from heatpact.series.timeline.rows import Frame
from heatpact.series.timeline.scales import Use
from heatpact.series.timeline.source import SeriesSource
from heatpact.series.times.stated import Times, times_of

if TYPE_CHECKING:
    from heatpact.series.files import Files

ColumnKey = tuple[Path, str, Keys]


def parts_of(sections: Sections) -> Iterator[tuple[KeyPath, Any]]:
    """Everything in the sections that may use a series."""
    for key in type(sections).model_fields:
        if key not in ("format", "name", "series", "time", "scenarios"):
            yield from walk(getattr(sections, key), (key,))


def keys_of(given: Series) -> Keys:
    where = tuple((given.where or {}).items())
    return Keys(
        given.sheet,
        where,
        given.decimal,
        given.missing,
        given.date_order,
        given.stamps,
        given.timezone,
        given.encoding,
        given.running_total,
    )


@dataclass
class CaseSeries:
    sections: Sections
    folder: Path
    columns: dict[ColumnKey, Column]  # those already read or generated
    _frame: Frame = field(default_factory=Frame)

    @cached_property
    def _files(self) -> Files:
        from heatpact.series.files import Files

        return Files()

    def aligned(self, step_hours: float | None, period_lengths: tuple[int, ...]) -> Alignment:
        parts, time = (
            [(path, node) for path, node in parts_of(self.sections) if isinstance(node, Parameters)],
            self.sections.time,
        )
        start, end = (None if text is None else times_of([text]) for text in (time.start, time.end))
        windows = (node for _, node in parts if isinstance(node, Window))
        needs_calendar = any(getattr(window, key) is not None for window in windows for key in BY_CALENDAR)
        needs_calendar |= any(given.generate for given in self.sections.series.values())
        self._frame = Frame(step_hours, period_lengths, time.timezone, start, end, needs_calendar)
        uses, sources, errors = _uses(parts), {}, {}
        for name in self.sections.series:
            try:
                sources[name] = self._source(name, uses[name])
            except SeriesError as error:
                errors[name] = error
        alignment = Alignment(sources, self._frame)
        alignment.errors |= errors
        return alignment

    def _source(self, name: str, uses: Sequence[Use] = (), users: tuple[str, ...] = ()) -> SeriesSource:
        """`users` are the generated series that wait for this one."""
        given = self.sections.series[name]
        column = self._column(given) if given.generate is None else self._generated(name, given.generate, users)
        return SeriesSource(
            column, keys_of(given), given.unit, given.fill, given.move_to, tuple(uses), rates_of(self.sections)
        )

    @cached_property
    def _hours(self) -> Times:
        sources: dict[str, SeriesSource] = {}
        for name, given in self.sections.series.items():
            with suppress(SeriesError):  # which is reported for that series itself
                sources |= {} if given.generate else {name: self._source(name)}
        return hours_around(Alignment(sources, self._frame))

    def _generated(self, name: str, generator: Generator, users: tuple[str, ...]) -> Column:
        if name in users:
            raise GeneratorError(
                [Fault((), f"goes in a circle: {' uses '.join((*users[users.index(name) :], name))}.")]
            )
        uses, sources = _uses([(("series", name, "generate"), generator)]), {}
        uses |= {other: [Use(f"series.{name}.generate.of", ("MW",), "value")] for other in generator.listed}
        for other in (other for other in uses if other in self.sections.series):
            try:
                sources[other] = self._source(other, uses[other], (*users, name))
            except SeriesError as error:
                is_circle = any(f" {name} uses" in fault.message for fault in getattr(error, "faults", ()))
                raise error if is_circle else GeneratorError([]) from None  # that series has its own message
        if unknown := [(other, its_uses[0].key) for other, its_uses in uses.items() if other not in sources]:
            message = f"is {unknown[0][0]!r}, which is no series. {choices(unknown[0][0], self.sections.series)}"
            raise GeneratorError([Fault((unknown[0][1].rpartition(".")[2],), message)])
        read = [
            (_digest(source.column), source.keys, source.unit, source.fill, source.move_to, source.rates)
            for source in sources.values()
        ]
        span = (self._frame.step_hours, self._frame.timezone, _digest(Column(np.zeros(0), self._hours)))
        if (key := (Path(), repr((generator, read, span)), Keys())) not in self.columns:
            self.columns[key] = generated(generator, sources, self._frame, self._hours)
        return self.columns[key]

    def _column(self, given: Series) -> Column:
        if given.file is None or given.column is None:
            return Column(np.array(given.values), times_of(given.timestamps) if given.timestamps else None)
        if (key := (self.folder / given.file, given.column, keys_of(given))) not in self.columns:
            self.columns[key] = self._files.column(*key)
        return self.columns[key]


def _digest(column: Column) -> tuple[str | None, str]:
    times = column.times
    arrays = (column.values, *((times.wall, times.seconds) if times else ()))
    return column.unit, hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()


def _uses(parts: list[tuple[KeyPath, Parameters]]) -> dict[str, list[Use]]:
    uses = defaultdict[str, list[Use]](list)
    for path, node in parts:
        for key, value, declared in node.notes():
            if "unit" in declared and isinstance(value, str | Parameters):
                unit = getattr(node, "size_unit", declared["unit"]) if declared.get("is_size") else declared["unit"]
                for name, use in _uses_in(
                    value, ".".join(map(str, (*path, key))), (unit, *filter(None, [declared.get("also")]))
                ):
                    uses[name].append(use)
    return uses


def _uses_in(value: Any, key: str, units: tuple[str, ...]) -> Iterator[tuple[str, Use]]:
    is_index = units == ("1",)  # it takes any series as it is
    if isinstance(value, ByYear):
        for of_a_year in value.by_year.values():
            yield from _uses_in(of_a_year, key, units)
    elif isinstance(value, str):
        yield value, Use(key, units, "numbers" if is_index else "value")
    elif isinstance(value, Curve) or (is_index and isinstance(value, ScaledSeries)):
        yield value.series, Use(key, units, "numbers")
    elif isinstance(value, ScaledSeries):
        spelt = first_with_unit(value.scale)
        has_unit = spelt is not None and not spelt.text.rstrip().endswith("%")
        yield value.series, Use(key, units, "unit on scale" if has_unit else "scaled", float(value.scale))
