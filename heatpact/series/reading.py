"""Reads one series by itself, in its file's own unit."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from actors.parameters.base import counted
from bilevel.arrays import Floats
from heatpact.series.column import Column
from heatpact.series.errors import SeriesError
from heatpact.series.files import Files
from heatpact.series.gaps import spans_of
from heatpact.series.keys import DateOrder, DecimalMark, Keys, StampsAt
from heatpact.series.meters import warnings_of
from heatpact.series.steps import SHORTEST_MONTH, Steps, clock_words, steps_of
from heatpact.series.times.moments import DAY, HOUR, MINUTE, duration, iso
from heatpact.series.times.zones import zone_named
from heatpact.series.units import is_energy

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Reading:
    column: Column
    steps: Steps | None
    zone: str | None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, files: Files, path: Path, name: str | None, keys: Keys, default_zone: str | None = None) -> Reading:
        """`default_zone` is that of a case."""
        try:
            keys.timezone is None or zone_named(keys.timezone)
        except ValueError as error:
            raise SeriesError(str(path), f"cannot be read: `timezone` {error}") from None
        column = files.column(path, name, keys)
        warnings, steps = warnings_of(column), steps_of(column, keys, default_zone) if column.times else None
        return cls(column, steps, keys.timezone or default_zone, warnings + (steps.warnings if steps else ()))

    @property
    def values(self) -> Floats:
        return (self.steps or self.column).values

    @property
    def unit(self) -> str | None:
        """An energy in each hour is a power too, and in steps of another length it is not."""
        is_per_interval = self.steps and self.steps.step not in (0, HOUR) and is_energy(self.column.unit)
        return f"{self.column.unit} per interval" if is_per_interval else self.column.unit

    def summary(self) -> dict[str, Any]:
        steps = self.steps
        minutes = steps.step / MINUTE if steps and steps.step else None
        is_placed = steps is not None and steps.is_zone_known and steps.has_year
        return {
            "column": self.column.name,
            "unit": self.unit,
            "n_values": len(self.values),
            "n_missing": int(np.isnan(self.values).sum()),
            "step_minutes": int(minutes) if minutes and minutes.is_integer() else minutes,
            "first_timestamp_utc": f"{iso(steps.edges[0], 's')}Z" if steps and is_placed else None,
            "sum": float(f"{np.nansum(self.values):.15g}"),
            "first_three": [None if np.isnan(value) else value for value in self.values[:3].tolist()],
        } | ({"warnings": list(self.warnings)} if self.warnings else {})

    def lines(self) -> dict[str, str]:
        given, steps = self.values[~np.isnan(self.values)], self.steps
        lines = {"file": f"{self.column.file}: {self.column.notes[0]}", "column": self.column.name}
        lines["unit"] = self.unit or "not stated"
        if steps and self.column.times:
            lines["times"] = ", ".join([f"column {self.column.times.title!r}", *steps.notes])
            lines["clock"] = clock_words(steps)
            length = f" of {duration(steps.step)}" if steps.step else ""
            if SHORTEST_MONTH <= steps.step <= 31 * DAY and np.ptp(np.diff(steps.edges)) > HOUR:
                length = " months"
            is_mixed = steps.step < 23 * HOUR and np.ptp(np.diff(steps.edges))
            span = f"from {steps.text(steps.edges[0])} to {steps.text(steps.edges[-1])}"
            lines["steps"] = f"{len(self.values):,}{length}{' and other lengths' if is_mixed else ''}, {span}"
        else:
            lines["steps"] = f"{counted(len(self.values), 'row')}, without times"
        if len(given) < len(self.values):
            lines["missing"] = f"{len(self.values) - len(given):,}: {spans_of(steps or self.column)}"
        if given.size:
            figures = {"lowest": given.min(), "mean": given.mean(), "highest": given.max(), "sum": given.sum()}
            lines["values"] = ", ".join(
                f"{name} {value:,.{10 if name == 'sum' else 6}g}" for name, value in figures.items()
            )
        return lines | ({"warning": " ".join(self.warnings)} if self.warnings else {})

    def to_pandas(self) -> pd.Series:
        import pandas as pd

        index: Any = None
        if steps := self.steps:
            starts, clock = steps.edges[:-1], steps.clock
            if clock and steps.is_zone_known and steps.has_year:
                index = pd.DatetimeIndex(starts.astype("M8[s]"), name="time").tz_localize("UTC")
                index = index.tz_convert(zone_named(self.zone) if self.zone else clock.zone())
            else:
                index = pd.DatetimeIndex(
                    (starts + clock.offset_at(starts) if clock else starts).astype("M8[s]"), name="time"
                )
        series = pd.Series(self.values, index, name=self.column.name)
        series.attrs["unit"] = self.unit
        if self.warnings:
            series.attrs["warnings"] = list(self.warnings)
        return series


def read_series(
    file: str | os.PathLike[str],
    column: str | None = None,
    *,
    timezone: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, str] | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    stamps: StampsAt | None = None,
    missing: Iterable[str] | None = None,
    encoding: str | None = None,
    running_total: bool | None = None,
) -> pd.Series:
    """A column of a CSV, text, xlsx, EPW or TMY3 file, by the start of each step, with NaN for each missing value.

    The numbers are in the file's own unit, which is in `attrs["unit"]`. Raises `SeriesError`.
    """
    for key, value, kind in (
        ("decimal", decimal, DecimalMark),
        ("date_order", date_order, DateOrder),
        ("stamps", stamps, StampsAt),
    ):
        if value is not None and value not in get_args(kind):
            raise ValueError(f"{key} is {value!r}. Choose from: {', '.join(get_args(kind))}.")
    marks = None if missing is None else (missing,) if isinstance(missing, str) else tuple(map(str, missing))
    pairs = tuple((str(name), str(text)) for name, text in (where or {}).items())
    keys = Keys(sheet, pairs, decimal, marks, date_order, stamps, timezone, encoding, running_total)
    return Reading.of(Files(), Path(file).absolute(), column, keys).to_pandas()
