"""Which component is connected to which grid, for a schematic."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from actors.actor import Party
from actors.assembly.model import compile_actor
from actors.system import PARTIES, System
from heatpact.cases.extents import extent, span
from heatpact.cases.paths import children
from heatpact.output.numbers import rounded


@dataclass(frozen=True)
class Box:
    name: str
    detail: str
    links: tuple[tuple[str, bool | None], ...]  # each grid, and whether energy flows into it, if that is known
    is_candidate: bool = False  # it may be built
    is_unbuilt: bool = False


@dataclass
class Wiring:
    grids: dict[Party, dict[str, str]] = field(default_factory=lambda: {party: {} for party in PARTIES})  # with details
    boxes: dict[Party, list[Box]] = field(default_factory=lambda: {party: [] for party in PARTIES})
    stations: dict[str, tuple[str, bool, bool]] = field(default_factory=dict)  # its network, and if it exports, imports


def wiring_of(system: System, sizes: Mapping[tuple[str, str], float] | None = None) -> Wiring:
    """`sizes` are those of a plan's investments, by party and component."""
    wiring = Wiring()
    for party in PARTIES:
        if system.actor(party).components or system.stations:
            for name, grid in system.surroundings(party).grids.items():
                wiring.grids[party][name] = "" if grid.supply is None else span(system, grid.supply, "°C")
            wiring.boxes[party] = list(_boxes(system, party, sizes or {}))
    for name, station in system.stations.items():
        limits = (station.export_limit, station.import_limit)
        exports, imports = (limit is None or bool(system.timeline.per_step(limit).any()) for limit in limits)
        wiring.stations[name] = station.network, exports, imports
    return wiring


def _boxes(system: System, party: Party, sizes: Mapping[tuple[str, str], float]) -> Iterator[Box]:
    grids, labels = system.surroundings(party).grids, compile_actor(system, party).declared.series
    for name, part in system.actor(party).components.items():
        # What feeds a cold grid takes heat out of it.
        links = dict.fromkeys(
            (label.grid, label.feeds != (grids[label.grid].carrier == "cold"))
            for label in labels
            if label.component == name and label.grid
        )
        size = sizes.get((party, name))
        is_unbuilt = size is not None and size <= 1e-6
        if size is None:
            how_large = extent(system, part)
        else:
            how_large = "not built" if is_unbuilt else rounded(size, getattr(part, "size_unit", ""))
        kind = children(part)["type"].replace("_", " ")
        is_candidate = getattr(part, "invest", None) is not None
        yield Box(name, f"{kind}, {how_large}" if how_large else kind, tuple(links), is_candidate, is_unbuilt)
