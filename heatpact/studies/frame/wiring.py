"""Which component is connected to which grid, for a schematic."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from actors.actor import Party
from actors.components.base import Component, Sized
from actors.modelling.model import compile_actor
from actors.parameters.varying import Varying
from actors.system import PARTIES, System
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


def span(system: System, value: Varying, unit: str) -> str:
    values = system.timeline.per_step(value)
    low, high = rounded(values.min()), rounded(values.max(), unit)
    return high if low == rounded(values.max()) else f"{low} to {high}"


def extent(system: System, part: Component) -> str:
    """Its load or its size."""
    if part.given_load is not None:
        return span(system, part.given_load, "MW")
    if isinstance(part, Sized) and part.invest is not None:
        return f"up to {rounded(part.invest.max, part.size_unit)}"
    return span(system, part.capacity or 0.0, part.size_unit) if isinstance(part, Sized) else ""


def wiring_of(system: System, sizes: Mapping[tuple[str, str], float] | None = None) -> Wiring:
    """`sizes` are those of a plan's investments, by party and component."""
    wiring = Wiring()
    for party in (party for party in PARTIES if system.actor(party).components or system.stations):
        grids, labels = system.surroundings(party).grids, compile_actor(system, party).declared.series
        for name, grid in grids.items():
            wiring.grids[party][name] = "" if grid.supply is None else span(system, grid.supply, "°C")
        for name, part in system.actor(party).components.items():
            # What feeds a cold grid takes heat out of it.
            own = ((label.grid, label.feeds) for label in labels if label.component == name)
            links = dict.fromkeys((grid, feeds != (grids[grid].carrier == "cold")) for grid, feeds in own if grid)
            size, detail = (sizes or {}).get((party, name)), extent(system, part)
            if size is not None:
                detail = rounded(size, getattr(part, "size_unit", "")) if size > 1e-6 else "not built"
            kind = children(part)["type"].replace("_", " ")
            is_candidate, is_unbuilt = getattr(part, "invest", None) is not None, detail == "not built"
            box = Box(name, ", ".join(filter(None, (kind, detail))), tuple(links), is_candidate, is_unbuilt)
            wiring.boxes[party].append(box)
    for name, station in system.stations.items():
        limits = (station.export_limit, station.import_limit)
        exports, imports = (limit is None or bool(system.timeline.per_step(limit).any()) for limit in limits)
        wiring.stations[name] = station.network, exports, imports
    return wiring
