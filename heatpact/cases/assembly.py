"""Reads a case's series, lays out its timeline, and runs the checks between its sections."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from actors.burdens import objective_faults
from actors.connection.expansion import with_variants
from actors.parameters.base import SPELT_NUMBER, Fault, Parameters, counted, under
from actors.parameters.varying import Curve, ScaledSeries
from actors.site import of_site
from actors.station import STATION
from actors.support_years import without_idle_years, without_years_idle_for_all
from actors.system import System, station_path
from actors.time.timeline import Period, Stage, Timeline
from bilevel.arrays import Floats
from heatpact.cases.errors import KeyPath
from heatpact.cases.generating import GeneratorError
from heatpact.cases.limits import MOST_COMPONENT_STEPS, MOST_SITES, MOST_STEPS
from heatpact.cases.paths import value_at
from heatpact.cases.picking import picked
from heatpact.cases.sections import Sections
from heatpact.cases.series import CaseSeries, ColumnKey, parts_of
from heatpact.cases.site_faults import site_faults, terms_faults
from heatpact.series.column import Column
from heatpact.series.timeline.aligning import Alignment

MOST_YEARS = 1000
ONE_STEP = Timeline(1.0, (Period.model_construct(steps=1, weight=1.0),))

Columns = Mapping[ColumnKey, Column]


@dataclass
class Assembly:
    """`left_out` are parts that have failed an earlier check. What merely follows from their absence is no fault."""

    sections: Sections
    folder: Path
    columns: dict[ColumnKey, Column]  # those already read
    left_out: set[KeyPath] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)
    doubts: list[Fault] = field(default_factory=list)  # about how a series was read
    systems: dict[str, System] = field(default_factory=dict)  # of each entry of `sites`, once `system` has run

    def system(self) -> System | None:
        """The system is sound only if `faults` is still empty afterwards."""
        case, aligned = self.sections, self._aligned()
        series, periods = aligned.values, self._periods(aligned.values)
        if not periods:
            return None
        n_steps = sum(period.steps for period in periods)
        for name, values in list(series.items()):
            if len(values) != n_steps:
                why = "time.periods add up to" if case.time.period_lengths else "the case has"
                given, needed = counted(len(values), "value"), counted(n_steps, "step")
                self._drop(name, f"has {given}, but {why} {needed}. Give one for each step.")
                del series[name]
        timeline = Timeline(aligned.step_hours, periods, series, aligned.timestamps)
        if case.time.picks:
            timeline, faults = picked(timeline, case.time.periods or ())
            if faults:
                self.faults += () if self.left_out else faults  # a series that is left out may be the one with times
                return None
        timeline = replace(timeline, stages=self._stages(timeline.steps_a_year))
        if len(case.sites) > MOST_SITES:
            cause = f"has {len(case.sites):,} entries. The most is {MOST_SITES}. Merge those that are alike."
            self.faults.append(Fault(("sites",), cause))
            return None
        parts = sum(len(actor.components) for actor in (case.site, case.utility, *case.sites.values()))
        if parts * timeline.n_steps > MOST_COMPONENT_STEPS:
            cause = (
                f"has {parts:,} components in {timeline.n_steps:,} steps. Their product may be {MOST_COMPONENT_STEPS:,}"
            )
            self.faults.append(Fault((), f"{cause} at most. Use typical periods, or merge components."))
            return None
        first = {} if case.station is None else {STATION: case.station}
        system = System(
            timeline, case.economics, case.site, case.utility, first | case.stations, currency=case.currency
        )
        system, found = (system, self._faults_of_sites(system)) if case.sites else self._checked(system)
        if not self.left_out:
            found += objective_faults(case.objective, system, *self.systems.values())
        sites = [*case.sites, *(str(part[1]) for part in self.left_out if part[0] == "sites" and len(part) == 2)]
        for name, terms in case.contracts.items():
            found += under("contracts", name, faults=terms_faults(terms, sites, timeline, case.economics.years))
        for name, scenario in case.scenarios.items():
            found += under("scenarios", name, faults=scenario.faults(ONE_STEP))
        self.faults += (fault for fault in found if not self._follows_from_another(fault))
        return system if self.faults or self.left_out else self._without_idle_years(system)

    def _checked(self, system: System) -> tuple[System, list[Fault]]:
        """With its variants, if it is sound."""
        faults = list(system.faults(is_whole=not self.left_out))
        return (system, faults) if faults or self.left_out else with_variants(system)

    def _faults_of_sites(self, shared: System) -> list[Fault]:
        """Each is checked alone with the utility, whose own faults are given once."""
        self.faults += (fault for fault in site_faults(self.sections.sites) if fault.path not in self.left_out)
        self.left_out |= {("sites", name, STATION) for name, site in self.sections.sites.items() if not site.station}
        faults: list[Fault] = []
        for name, site in self.sections.sites.items():
            alone = replace(shared, site=site.actor, utility=self.sections.utility, stations=site.all_stations)
            self.systems[name], found = self._checked(alone)
            faults += (of_site(name, fault) for fault in found)
        return list(dict.fromkeys(faults))

    def _without_idle_years(self, system: System) -> System:
        contracts = self.sections.contracts.values()
        if not self.systems:
            return without_idle_years(system, contracts)
        self.systems = without_years_idle_for_all(self.systems, contracts)
        first, *others = self.systems.values()
        return replace(system, timeline=first.timeline) if others else first

    def _drop(self, series: str, message: str) -> None:
        self.faults.append(Fault(("series", series), message))
        self.left_out.add(("series", series))

    def _aligned(self) -> Alignment:
        time = self.sections.time
        self.faults += (faults := list(under("time", faults=time.faults(ONE_STEP))))
        lengths = time.period_lengths
        series = CaseSeries(self.sections, self.folder, self.columns)
        aligned = series.aligned(None if faults else time.step_hours, lengths if min(lengths, default=0) > 0 else ())
        for name in self.sections.series:
            if isinstance(error := aligned.errors.get(name), GeneratorError):
                self.faults += under("series", name, "generate", faults=error.faults)
                self.left_out.add(("series", name))
            elif error is not None:
                self._drop(name, error.predicate)
            if SPELT_NUMBER.fullmatch(name):
                self._drop(name, "has a number for its name, which would be read as that number. Add a letter.")
        for name, source in aligned.sources.items():
            self.doubts += (
                Fault(("series", name), f"may be misread. {warning}") for warning in dict.fromkeys(source.warnings)
            )
        for values in aligned.values.values():
            values.flags.writeable = False
        return aligned

    def _periods(self, series: Mapping[str, Floats]) -> tuple[Period, ...]:
        """Those that the series consist of, which is a single one where the case picks its own from them."""
        picks = self.sections.time.picks
        if periods := self.sections.time.periods:
            faults = [
                fault
                for index, period in enumerate(periods)
                for fault in under("time", "periods", index, faults=period.faults(ONE_STEP))
            ]
            if (n_steps := sum(period.steps for period in periods)) > MOST_STEPS:
                faults.append(Fault(("time", "periods"), f"add up to {n_steps} steps. The most is {MOST_STEPS}."))
            self.faults += faults
            if faults or not picks:
                return () if faults else periods
        elif periods is not None:
            self.faults.append(Fault(("time", "periods"), "is an empty list. Add a period, or leave the key out."))
        lists = (
            node
            for _, node in parts_of(self.sections)
            if isinstance(node, tuple) and node and isinstance(node[0], float)
        )
        lengths = list(map(len, series.values())) or list(map(len, lists))
        if picks and not series:
            lengths = sorted(lengths)[-1:]  # the shorter lists may be those of the periods
        if lengths:
            if (n_steps := Counter(lengths).most_common(1)[0][0]) > MOST_STEPS:
                cure = f"The most is {MOST_STEPS:,}. Give a longer step_hours, or a start and an end."
                self.faults.append(Fault(("time",), f"has {n_steps:,} steps. {cure}"))
                return ()
            return (Period(steps=n_steps),)
        return () if self.left_out else ONE_STEP.periods  # what is left out may be what tells the number of steps

    def _stages(self, n_steps: int) -> tuple[Stage, ...]:
        horizon, listed = min(self.sections.economics.years, MOST_YEARS), self.sections.time.support_years
        named: dict[KeyPath, list[int]] = {("time", "support_years"): list(listed or ())}
        for path, node in parts_of(self.sections):
            if isinstance(node, Parameters):
                named[path] = list(node.named_years(horizon, every=listed is None))
        for path, named_there in named.items():
            # A path may run on beyond the horizon, so that a sweep can vary economics.years.
            if wrong := [year for year in named_there if not 1 <= year <= MOST_YEARS]:
                cure = "Years count from 1, the contract's first, and not by the calendar."
                self.faults.append(Fault(path, f"names the year {wrong[0]}. {cure}"))
        years = sorted({1} | {year for named_there in named.values() for year in named_there if 1 <= year <= horizon})
        if len(years) * n_steps > MOST_STEPS:
            cure = f"The most is {MOST_STEPS:,} steps in all. List fewer in time.support_years."
            self.faults.append(Fault(("time",), f"has {len(years)} support years of {n_steps:,} steps. {cure}"))
            return (Stage(),)
        return tuple(Stage(year, year, year in (listed or ())) for year in years)

    def _follows_from_another(self, fault: Fault) -> bool:
        if any(fault.path[: len(part)] == part for part in self.left_out):
            return True
        value = value_at(self.sections, fault.path)
        name = value.series if isinstance(value, ScaledSeries | Curve) else value
        if fault.path[0] == "contracts" and fault.path[2:3] == ("sites",) and ("sites",) in self.left_out:
            return True
        if not isinstance(name, str):
            return False
        entry = fault.path[:2] if fault.path[0] == "sites" else ()  # which holds its stations itself
        is_of_a_station = fault.path[len(entry) :][:1] in (("station",), ("stations",))
        party = ("utility",) if is_of_a_station else entry or fault.path[:1]
        named = {("series",), ("series", name), party, (*party, "grids", name)}
        if party in (("site",), entry):
            named.add((*entry, *station_path(name)))
        return bool(named & self.left_out)
