"""Everything that a contract is made about: both parties and the stations, on one timeline."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from actors.actor import Actor, Party
from actors.components.base import Surroundings
from actors.components.processes.demand import Demand
from actors.grid import THERMAL, Grid, naming_faults
from actors.mixing import mixing_faults
from actors.money.economics import Economics
from actors.parameters.base import Fault, under
from actors.propagation import Propagation
from actors.rivals import Rivals
from actors.station import STATION, Station, StationFlow
from actors.time.timeline import Timeline, choices
from bilevel.arrays import Floats

Flow = tuple[str, str]  # a component and one of its quantities

PARTIES: tuple[Party, Party] = ("site", "utility")
BASE_SCENARIO = "base"  # the case as it is written
OTHER: dict[Party, Party] = {"site": "utility", "utility": "site"}
# Under a negative interest rate, later years count for more. Beyond this factor, solvers lose their digits.
MOST_GROWTH = 1000.0


@dataclass(frozen=True, eq=False)
class System:
    timeline: Timeline
    economics: Economics
    site: Actor
    utility: Actor
    stations: Mapping[str, Station]  # the delivery points. The first, if there is any, is called STATION.
    scenario: str = BASE_SCENARIO
    ends_after: int | None = None  # the contract's last year, where that is before the horizon
    exclusions: tuple[tuple[Flow, Flow], ...] = ()  # pairs of the site's flows that never run in the same step
    currency: str = "EUR"  # of all its amounts
    rivals: Rivals | None = None  # where the site is one of several

    def __post_init__(self) -> None:
        for party in reversed(PARTIES):  # the site's grids at the stations have the utility's temperatures
            object.__setattr__(self, party, self._propagation(party).applied())

    def _propagation(self, party: Party) -> Propagation:
        return Propagation(self.actor(party), self._implicit_grids() if party == "site" else {})

    @property
    def station_flows(self) -> dict[str, StationFlow]:
        return {
            f"{name} flow": StationFlow.of(name, station)
            for name, station in self.stations.items()
            if station.flow_cost and station.invest
        }

    @property
    def term(self) -> int:
        return self.ends_after or self.economics.years

    def ending_after(self, term: int) -> System:
        """From then on the stations are closed, and each party runs what it has built."""
        return replace(self, timeline=self.timeline.with_stage_from(term + 1), ends_after=term)

    @cached_property
    def mean_hours(self) -> Floats:
        """The hours that each step stands for in the mean year of the term."""
        years = self.timeline.stage_years(self.economics.years)[:, : self.term + 1].sum(axis=1)
        return np.asarray(self.timeline.hours * (years / self.term)[self.timeline.stage])

    def present_hours(self, economics: Economics) -> Floats:
        """What 1 MW at 1 EUR/MWh in each step adds to a yearly equivalent."""
        if len(self.timeline.stages) == 1:
            return self.timeline.hours
        shares = self.timeline.stage_years(economics.years) @ economics.discount / economics.present_value
        return np.asarray(self.timeline.hours * shares[self.timeline.stage])

    def actor(self, party: Party) -> Actor:
        return self.site if party == "site" else self.utility

    @property
    def financed(self) -> list[Party]:
        """The parties that ask for accounts, and have books for them."""
        with_books = PARTIES if self.utility.components else PARTIES[:1]
        return [party for party in with_books if self.actor(party).finance is not None]

    def economics_of(self, party: Party) -> Economics:
        return self.actor(party).economics(self.economics)

    def load_of(self, party: Party, grid: str) -> Floats:
        demands = (part for part in self.actor(party).components.values() if isinstance(part, Demand))
        loads = (part.load for part in demands if part.grid == grid)
        return sum(map(self.timeline.per_step, loads), np.zeros(self.timeline.n_steps))

    def surroundings(self, party: Party) -> Surroundings:
        if party == "utility":
            return Surroundings(self.timeline, self.utility.grids, self.rivals.term if self.rivals else self.term)
        return Surroundings(self.timeline, {**self.site.grids, **self._implicit_grids()}, self.term)

    def _implicit_grids(self) -> dict[str, Grid]:
        return {
            name: station.grid(self.utility.grids.get(station.network, Grid(carrier="heat")))
            for name, station in self.stations.items()
        }

    def faults(self, is_whole: bool = True) -> Iterator[Fault]:
        """Everything that is wrong, with paths from the top of the case. Without faults, the system can be built."""
        yield from (faults := list(self._faults_of_parts()))
        for party in PARTIES:
            yield from under(
                party, faults=self.actor(party).rule_faults(self.surroundings(party), is_whole and not faults)
            )
        if is_whole and not faults:
            yield from self._conflicts()

    def _conflicts(self) -> Iterator[Fault]:
        for name, station in self.stations.items():
            yield from under(*station_path(name), faults=station.conflicts(self))
        for name in self.station_flows.keys() & {*self.site.components, *self.stations}:
            path = station_path(name) if name in self.stations else ("site", "components", name)
            yield Fault(path, "has the name of a station's size for its volume flow. Choose another.")
        for party in PARTIES:
            yield from mixing_faults(self, party, self.surroundings(party))
            for name, grid in self.actor(party).grids.items():
                load, most = self.load_of(party, name), grid.most_drawn(self.timeline)
                if (wrong := load > most * (1 + 1e-9)).any():
                    where = self.timeline.where(wrong)
                    message = f"can carry {most[wrong][0]:.4g} MW{where}, but its demands draw {load[wrong][0]:.4g} MW."
                    yield Fault((party, "grids", name), f"{message} Raise its limit or its cross_section.")

    def _faults_of_parts(self) -> Iterator[Fault]:
        yield from under("economics", faults=self.economics.faults(self.timeline))
        grid_faults = list(self._grid_faults())
        for name, station in self.stations.items():
            for fault in under(*station_path(name), faults=station.faults(self.timeline)):
                if fault.path[-1] == "return_feed":  # it is the temperature of a grid
                    grid_faults.append(fault)
                else:
                    yield fault
        for party in PARTIES:
            grid_faults += under(party, faults=self._propagation(party).faults(self.timeline))
        if not grid_faults:
            for party in PARTIES:
                for name, grid in self.actor(party).grids.items():
                    if grid.has_a_setter:
                        grid_faults += under(party, "grids", name, faults=grid.volume_faults(self.timeline))
        yield from grid_faults
        for party in PARTIES:
            actor = self.actor(party)
            yield from under(party, faults=actor.faults(self.timeline))
            faults = under(party, faults=actor.component_faults(self.surroundings(party), not grid_faults))
            yield from (fault for fault in faults if fault not in grid_faults)
        if not list(self.economics.faults(self.timeline)):
            yield from self._discount_faults()
        for name in self.stations:
            for party in PARTIES[: 1 if name == STATION else 2]:
                if name in self.actor(party).components:
                    yield Fault((party, "components", name), "has the name of the station itself. Choose another.")

    def _discount_faults(self) -> Iterator[Fault]:
        years = self.economics.years
        for section, part in (("economics", self.economics), ("site", self.site), ("utility", self.utility)):
            if part.interest is not None and 0 < 1 + part.interest < MOST_GROWTH ** (-1 / years):
                yield Fault(
                    (section, "interest"),
                    f"is {part.interest:g}, so 1 {self.currency} in {years} years would count for over "
                    f"{MOST_GROWTH:g} today.",
                )

    def _grid_faults(self) -> Iterator[Fault]:
        for party in PARTIES:
            for name, grid in self.actor(party).grids.items():
                faults = (*grid.faults(self.timeline), *naming_faults(grid, self.actor(party).grids))
                yield from under(party, "grids", name, faults=faults)
        for station_name, station in self.stations.items():
            if station_name in self.site.grids:
                yield Fault(
                    ("site", "grids", station_name), "always exists, at the network's temperatures. Leave it out."
                )
            name, grids, path = station.network, self.utility.grids, (*station_path(station_name), "network")
            if name not in grids:
                yield Fault(path, f"is {name!r}, but the utility has no such grid. {choices(name, grids)}")
            elif grids[name].carrier not in THERMAL:
                yield Fault(path, f"is {name!r}, which carries {grids[name].carrier} and not heat.")


def station_path(name: str) -> tuple[str, ...]:
    """Where a case describes this station."""
    return ("station",) if name == STATION else ("stations", name)
