"""Hands temperatures from grid to grid, and works out the other values that follow from the case."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from actors.actor import Actor
from actors.components.boilers.base import Fired
from actors.components.network.base import TemperatureLink
from actors.components.network.mixer import Mixer
from actors.components.processes.building import Building
from actors.components.storage.tank import Tank
from actors.grid import Grid
from actors.parameters.base import Fault, under
from actors.parameters.derived import Derived, as_given, tank_of
from actors.time.timeline import Timeline, choices

ENDS = ("supply", "return_")


class _UnsetError(Exception):
    """A temperature has no setter, or two."""


@dataclass(frozen=True)
class Propagation:
    actor: Actor
    implicit: Mapping[str, Grid]  # the grids at the stations, whose temperatures are settled

    def applied(self) -> Actor:
        """Temperatures that cannot be worked out stay unset, and `faults` says why."""
        grids, parts = dict(self.actor.grids), dict(self.actor.components)
        for name in self._derived_grids:
            try:
                grids[name] = grids[name].model_copy(update={end: self._end(name, end) for end in ENDS})
            except _UnsetError:
                continue
        for name, part in self.actor.components.items():
            if isinstance(part, Building):
                parts[name] = part.model_copy(update={"load": Derived(rule=part.net_load, given=as_given(part.load))})
            elif isinstance(part, Mixer) and isinstance(boiler := parts.get(part.reheater or ""), Fired):
                every = {**grids, **self.implicit}
                ends = (getattr(every.get(grid), end, None) for grid in (part.source, part.sink) for end in ENDS)
                tank = next(filter(None, map(tank_of, ends)), None)
                inlet = Derived(rule=partial(part.preheat, every), given=as_given(boiler.inlet), tank=tank)
                parts[part.reheater or ""] = boiler.model_copy(update={"inlet": inlet})
        if not self._derived_grids and all(parts[name] is part for name, part in self.actor.components.items()):
            return self.actor
        return self.actor.model_copy(update={"grids": grids, "components": parts})

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        """Without these, and without faults in the grids themselves, every temperature can be worked out."""
        found: dict[Fault, None] = {}
        for name in self._derived_grids:
            try:
                for end in ENDS:
                    self._end(name, end)
            except _UnsetError as error:
                found[error.args[0]] = None
                continue
            if (link := self.actor.grids[name].follows) is not None:
                found |= dict.fromkeys(under("components", link, faults=self.actor.components[link].faults(timeline)))
        return iter(found)

    @property
    def _derived_grids(self) -> list[str]:
        return [name for name, grid in self.actor.grids.items() if grid.has_a_setter]

    def _end(self, name: str, end: str, trail: tuple[str, ...] = ()) -> Any:
        grid = self.implicit.get(name) or self.actor.grids[name]
        if name in self.implicit or not grid.has_a_setter:
            return getattr(grid, end)
        given = [key for key in ENDS if as_given(getattr(grid, key)) is not None]
        if grid.radiators is not None:
            if given or grid.follows is not None:
                other = given[0].rstrip("_") if given else "follows"
                raise _unset(name, "radiators", f"set both temperatures, and so would {other}. Leave one of them out.")
            return Derived(rule=partial(grid.radiators.temperature, end))
        link = self._link(name, grid)
        if len(given) == 2 or (isinstance(link, Tank) and "supply" in given):
            cure = "Leave out what is to follow."
            raise _unset(name, "follows", f"would set a temperature that the grid has of its own. {cure}")
        if end in given:
            return getattr(grid, end)
        if isinstance(link, Tank):
            rule = partial(link.temperature_in, grid.follows or "")
            return Derived(rule=rule, tank=grid.follows) if end == "supply" else None
        if name in trail:
            circle = sorted(trail[trail.index(name) :])
            cure = "Give one of them temperatures of its own."
            raise _unset(circle[0], "follows", f"leads in a circle through {' and '.join(map(repr, circle))}. {cure}")
        return self._across(link, name, end, trail)

    def _across(self, link: TemperatureLink, name: str, end: str, trail: tuple[str, ...]) -> Derived | None:
        other, grids = link.sink if link.source == name else link.source, {**self.actor.grids, **self.implicit}
        if other not in grids or grids[other].carrier != grids[name].carrier:
            raise _unset(name, "follows", f"leads to {other!r}, which is no grid of the same carrier.")
        if isinstance(self.actor.components.get(grids[other].follows or ""), Tank) and grids[other].return_ is None:
            there = self._end(other, "supply")  # a mixed tank is as warm at both ends
        else:
            there = self._end(other, end, (*trail, name))
        if there is None and end == "supply":
            raise _unset(name, "follows", f"leads to {other!r}, which has no supply temperature.")
        if there is None:
            return None
        return Derived(rule=partial(link.handed_on, there, end, link.source == name), tank=tank_of(there))

    def _link(self, name: str, grid: Grid) -> Tank | TemperatureLink:
        links = {
            link: part
            for link, part in self.actor.components.items()
            if (isinstance(part, Tank) and part.grid == name)
            or (isinstance(part, TemperatureLink) and name in (part.source, part.sink))
        }
        if grid.follows not in links:
            cause = f"is {grid.follows!r}, which is no pipe, heat exchanger or tank on this grid."
            raise _unset(name, "follows", f"{cause} {choices(grid.follows or '', links)}")
        link = links[grid.follows or ""]
        if isinstance(link, Tank) and link.temperature is None:
            cause = "is missing. A grid follows this tank, so say how warm it is at the start, or is assumed to be."
            raise _UnsetError(Fault(("components", grid.follows or "", "temperature"), cause))
        return link


def _unset(grid: str, key: str, message: str) -> _UnsetError:
    return _UnsetError(Fault(("grids", grid, key), message))
