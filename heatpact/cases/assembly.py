"""Reads a case's series, lays out its timeline, and runs the checks between its sections."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from actors.connection.expansion import with_variants
from actors.parameters import SPELT_NUMBER, Fault, Parameters, counted, under
from actors.station import STATION
from actors.system import System
from actors.timeline import Period, Stage, Timeline
from actors.varying import Curve, ScaledSeries
from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import value_at, walk
from heatpact.cases.sections import Sections, Series
from heatpact.cases.series_file import Column, SeriesFile, SeriesFileError, read_series_file
from heatpact.cases.stamps import StampError, Stamps, read_stamps

MOST_STEPS, MOST_YEARS = 1_000_000, 1000
ONE_STEP = Timeline(1.0, (Period.model_construct(steps=1, weight=1.0),))

Columns = Mapping[tuple[Path, str], Column]


@dataclass
class Assembly:
    """`left_out` are parts that have failed an earlier check. What merely follows from their absence is no fault."""

    sections: Sections
    folder: Path
    columns: dict[tuple[Path, str], Column]  # those already read, by file and column name
    left_out: set[KeyPath] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)
    _files: dict[Path, SeriesFile] = field(default_factory=dict)

    def system(self) -> System | None:
        """The system is sound only if `faults` is still empty afterwards."""
        case, series = self.sections, self._series()
        stamps, own_step = self._stamps(series)
        step_hours, periods = self._step_hours(own_step), self._periods(series)
        if not periods:
            return None
        n_steps = sum(period.steps for period in periods)
        for name, column in list(series.items()):
            if len(column.values) != n_steps:
                why = "time.periods add up to" if case.time.periods else "the case has"
                given, needed = counted(len(column.values), "value"), counted(n_steps, "step")
                self._drop(name, f"has {given}, but {why} {needed}. Give one for each step.")
                del series[name]
        values = {name: column.values for name, column in series.items()}
        timeline = Timeline(step_hours, periods, values, stamps.texts if stamps else None, self._stages(n_steps))
        system = System(timeline, case.economics, case.site, case.utility, {STATION: case.station, **case.stations})
        found = list(system.faults(is_whole=not self.left_out))
        if not found and not self.left_out:
            system, found = with_variants(system)
        for name, terms in case.contracts.items():
            found += under("contracts", name, faults=terms.faults(timeline))
            if terms.term is not None and terms.term > case.economics.years:
                message = (
                    f"is {terms.term}, but economics.years is only {case.economics.years}. Count at least as long."
                )
                found.append(Fault(("contracts", name, "term"), message))
        for name, scenario in case.scenarios.items():
            found += under("scenarios", name, faults=scenario.faults(ONE_STEP))
        self.faults += (fault for fault in found if not self._follows_from_another(fault))
        return system

    def _drop(self, series: str, message: str) -> None:
        self.faults.append(Fault(("series", series), message))
        self.left_out.add(("series", series))

    def _series(self) -> dict[str, Column]:
        series = {}
        for name, given in self.sections.series.items():
            try:
                series[name] = self._column(given)
                series[name].values.flags.writeable = False
            except SeriesFileError as error:
                self._drop(name, f"reads {error}")
            except StampError as error:
                self._drop(name, f"has a timestamp in step {error.index + 1} that {error.cause}")
            if SPELT_NUMBER.fullmatch(name):
                self._drop(name, "has a number for its name, which would be read as that number. Add a letter.")
        return series

    def _column(self, given: Series) -> Column:
        if given.file is None or given.column is None:
            return Column(np.array(given.values), read_stamps(given.timestamps) if given.timestamps else None)
        path = self.folder / given.file
        if (path, given.column) not in self.columns:
            if path not in self._files:
                self._files[path] = read_series_file(path)
            self.columns[path, given.column] = self._files[path].column(given.column)
        return self.columns[path, given.column]

    def _stamps(self, series: dict[str, Column]) -> tuple[Stamps | None, float | None]:
        """The times that the series share, and their step in hours. A series with uneven ones is taken out."""
        time = self.sections.time
        lengths = [period.steps for period in time.periods or ()]
        # Where every period is a single step, only the distance between them tells its length.
        period_starts = list(accumulate(lengths)) if time.step_hours or set(lengths) != {1} else []
        stamped: list[tuple[str, Stamps, float | None]] = []
        for name, column in list(series.items()):
            try:
                if column.stamps:
                    stamped.append((name, column.stamps, column.stamps.step_hours(period_starts)))
            except StampError as error:
                self._drop(name, column.blame(error))
                del series[name]
        if not stamped:
            return None, None
        first_name, first, first_step = stamped[0]
        for name, stamps, step in stamped[1:]:
            if step and first_step and step != first_step:
                cure = "Resample one of them."
                self._drop(name, f"has steps of {step:g} h, but {first_name!r} has steps of {first_step:g} h. {cure}")
            elif message := stamps.disagreement(first, first_name):
                self._drop(name, message)
        return first, first_step

    def _step_hours(self, own: float | None) -> float:
        time = self.sections.time
        if faults := list(under("time", faults=time.faults(ONE_STEP))):
            self.faults += faults
            return 1.0
        if time.step_hours and own and not np.isclose(time.step_hours, own, rtol=1e-3):
            cure = "Leave it out, or resample the series."
            message = f"is {time.step_hours:g}, but the series' timestamps are {own:g} h apart. {cure}"
            self.faults.append(Fault(("time", "step_hours"), message))
        return own or time.step_hours or 1.0

    def _periods(self, series: Mapping[str, Column]) -> tuple[Period, ...]:
        if periods := self.sections.time.periods:
            faults = [
                fault
                for index, period in enumerate(periods)
                for fault in under("time", "periods", index, faults=period.faults(ONE_STEP))
            ]
            if (n_steps := sum(period.steps for period in periods)) > MOST_STEPS:
                faults.append(Fault(("time", "periods"), f"add up to {n_steps} steps. The most is {MOST_STEPS}."))
            self.faults += faults
            return () if faults else periods
        if periods is not None:
            self.faults.append(Fault(("time", "periods"), "is an empty list. Add a period, or leave the key out."))
        lists = (node for _, node in self._parts() if isinstance(node, tuple) and node and isinstance(node[0], float))
        lengths = [len(column.values) for column in series.values()] or list(map(len, lists))
        if lengths:
            return (Period(steps=Counter(lengths).most_common(1)[0][0]),)
        return () if self.left_out else ONE_STEP.periods  # what is left out may be what tells the number of steps

    def _parts(self) -> Iterator[tuple[KeyPath, Any]]:
        for key in ("economics", "site", "utility", "station", "stations", "contracts"):
            yield from walk(getattr(self.sections, key), (key,))

    def _stages(self, n_steps: int) -> tuple[Stage, ...]:
        horizon, listed = min(self.sections.economics.years, MOST_YEARS), self.sections.time.support_years
        named: dict[KeyPath, list[int]] = {("time", "support_years"): list(listed or ())}
        for path, node in self._parts():
            if isinstance(node, Parameters):
                named[path] = list(node.named_years(horizon, every=listed is None))
        for path, own in named.items():
            # A path may run on beyond the horizon, so that a sweep can vary economics.years.
            if wrong := [year for year in own if not 1 <= year <= MOST_YEARS]:
                cure = "Years count from 1, the contract's first, and not by the calendar."
                self.faults.append(Fault(path, f"names the year {wrong[0]}. {cure}"))
        years = sorted({1} | {year for own in named.values() for year in own if 1 <= year <= horizon})
        if len(years) * n_steps > MOST_STEPS:
            cure = f"The most is {MOST_STEPS:,} steps in all. List fewer in time.support_years."
            self.faults.append(Fault(("time",), f"has {len(years)} support years of {n_steps:,} steps. {cure}"))
            return (Stage(),)
        return tuple(Stage(year, year) for year in years)

    def _follows_from_another(self, fault: Fault) -> bool:
        if any(fault.path[: len(part)] == part for part in self.left_out):
            return True
        value = value_at(self.sections, fault.path)
        name = value.series if isinstance(value, ScaledSeries | Curve) else value
        party = "utility" if fault.path[0] in ("station", "stations") else fault.path[0]
        named = {("series",), ("series", name), (party,), (party, "grids", name)} if isinstance(name, str) else set()
        if isinstance(name, str) and party == "site":
            named.add(("stations", name))
        return bool(named & self.left_out)
