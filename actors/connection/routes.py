"""The ways between the site's grids and a station, and the components that each is made of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast

from actors.components.base import Component
from actors.components.heat_pumps.heat_pump import HeatPump
from actors.components.network.heat_exchanger import HeatExchanger
from actors.components.network.pipe import Pipe
from actors.grid import THERMAL, Branch
from actors.variants import Variants

if TYPE_CHECKING:
    from actors.system import System

Part = TypeVar("Part", bound=Component)


def wired(kind: type[Part], pattern: Component, **keys: Any) -> Part:
    return cast(Part, kind.model_construct(pattern.model_fields_set | set(keys), **(dict(pattern) | keys)))


@dataclass(frozen=True)
class Route:
    station: str
    grid: str
    direction: Literal["export", "import"]
    cools_the_site: bool  # heat moves from the grid to the station, as in an import of cooling
    variants: Variants

    @property
    def name(self) -> str:
        return f"{self.grid} to {self.station}" if self.direction == "export" else f"{self.station} to {self.grid}"

    @property
    def heat_path(self) -> tuple[str, str]:
        return (self.grid, self.station) if self.cools_the_site else (self.station, self.grid)

    def converters(self, near: str) -> dict[str, HeatExchanger | HeatPump]:
        """By the key of their pattern, between the station and the grid `near`."""
        source, sink = (near, self.station) if self.cools_the_site else (self.station, near)
        found: dict[str, HeatExchanger | HeatPump] = {}
        if self.variants.exchanger is not None:
            found["exchanger"] = wired(HeatExchanger, self.variants.exchanger, source=source, sink=sink)
        if self.variants.heat_pump is not None:
            found["heat_pump"] = wired(HeatPump, self.variants.heat_pump, source=source, sink=sink)
        return found

    def part_name(self, key: str) -> str:
        return f"{self.name} {key.replace('_', ' ')}"

    def pipe(self, system: System) -> tuple[Pipe, Branch] | None:
        """The pipe, and the grid at its far end, which has the route's name."""
        if (pattern := self.variants.pipe) is None:
            return None
        trunk = system.site.grids[self.grid]
        leaves_the_trunk = self.cools_the_site == (trunk.carrier == "heat")
        source, sink = (self.grid, self.name) if leaves_the_trunk else (self.name, self.grid)
        length = self.variants.lengths.get(self.grid, pattern.length)
        same = {key: getattr(trunk, key) for key in ("carrier", "supply", "return_", "density", "specific_heat")}
        branch = Branch.model_construct(**same, trunk=self.grid, pipe_loss=pattern.loss)
        return wired(Pipe, pattern, source=source, sink=sink, length=length), branch


def own_thermal_grids(system: System) -> list[str]:
    return [
        name for name, grid in system.site.grids.items() if grid.carrier in THERMAL and not isinstance(grid, Branch)
    ]


def routes_of(system: System, name: str, variants: Variants) -> Iterator[Route]:
    """By default for every grid, in each direction that is open. Nobody buys heat to warm a cold grid."""
    station, grids = system.stations[name], system.site.grids
    sells_heat = system.utility.grids[station.network].carrier == "heat"
    if variants.exchanger is None and variants.heat_pump is None:
        return
    ways: tuple[tuple[Literal["export", "import"], Any, Any], ...] = (
        ("export", variants.export_from, station.export_limit),
        ("import", variants.import_to, station.import_limit),
    )
    for direction, listed, limit in ways:
        if listed is None:
            is_shut = limit is not None and not system.timeline.per_step(limit).any()
            buys_heat = sells_heat and direction == "import"
            listed = [
                g for g in own_thermal_grids(system) if not (is_shut or (buys_heat and grids[g].carrier == "cold"))
            ]
        for grid in dict.fromkeys(listed):
            yield Route(name, grid, direction, sells_heat == (direction == "export"), variants)
