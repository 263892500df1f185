"""Adds the parts of every variant to the site."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from actors.components.base import Component
from actors.components.storage.storage import Storage
from actors.connection.circles import exclusions
from actors.connection.routes import own_thermal_grids, routes_of, wired
from actors.grid import Grid, naming_faults
from actors.parameters.base import Fault, under
from actors.system import System, station_path
from actors.time.timeline import choices
from actors.variants import Variants


def with_variants(system: System) -> tuple[System, list[Fault]]:
    """For a system without faults. Every candidate is added, possible or not, so all scenarios have the same sizes."""
    given = {name: station.variants for name, station in system.stations.items() if station.variants is not None}
    faults = [
        fault
        for name, variants in given.items()
        for fault in under(*station_path(name), "variants", faults=_naming_faults(system, variants))
    ]
    if faults or not given:
        return system, faults
    routes = [route for name, variants in given.items() for route in routes_of(system, name, variants)]
    grids: dict[str, Grid] = {}
    parts: list[tuple[str, str, str, Component]] = []  # the station, the key of the pattern, the name and the part
    for route in routes:
        if (piped := route.pipe(system)) is not None:
            parts.append((route.station, "pipe", route.part_name("pipe"), piped[0]))
            grids[route.name] = piped[1]
        for key, converter in route.converters(route.name if piped else route.grid).items():
            parts.append((route.station, key, route.part_name(key), converter))
    for name, variants in given.items():
        if variants.store is not None:
            parts.append((name, "store", f"{name} store", wired(Storage, variants.store, grid=name)))
    components = {**system.site.components, **{name: part for _, _, name, part in parts}}
    site = system.site.model_copy(update={"grids": {**system.site.grids, **grids}, "components": components})
    expanded = replace(system, site=site, exclusions=tuple(exclusions(system, routes)))
    around, taken = expanded.surroundings("site"), {*system.site.components, *system.stations}
    for station, key, name, part in parts:
        path = (*station_path(station), "variants", key)
        found = list(part.grid_faults(around.grids)) or list(part.conflicts(around))
        if name in taken or (key == "pipe" and name.removesuffix(" pipe") in system.surroundings("site").grids):
            found = [Fault((), f"would be called {name!r}, which clashes with a name in the case. Rename that.")]
        taken.add(name)
        faults += under(*path, faults=found)
    return expanded, faults


def at_their_patterns(system: System, faults: Iterable[Fault]) -> list[Fault]:
    """A candidate is written nowhere, so what is found in it moves to the pattern that it is made from, once."""
    patterns: dict[tuple[str | int, ...], tuple[str, ...]] = {}
    for name, station in system.stations.items():
        if (variants := station.variants) is not None:
            routes, keys = list(routes_of(system, name, variants)), ("pipe", "exchanger", "heat_pump")
            parts = {route.part_name(key): key for route in routes for key in keys} | {f"{name} store": "store"}
            for part, key in parts.items():
                if getattr(variants, key) is not None:
                    patterns["site", "components", part] = (*station_path(name), "variants", key)
    moved = (Fault((*patterns.get(each.path[:3], each.path[:3]), *each.path[3:]), each.message) for each in faults)
    return list(dict.fromkeys(moved))


def _naming_faults(system: System, variants: Variants) -> Iterator[Fault]:
    yield from naming_faults(variants, system.site.grids)
    known = own_thermal_grids(system)
    for grid in variants.lengths:
        if grid not in known:
            yield Fault(("lengths", grid), f"is no heat or cold grid of the site. {choices(grid, known)}")
