"""Keeps generated parts from running heat in a circle, whose losses would cool for nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from actors.actor import Party
from actors.connection.routes import Route
from actors.system import Flow, System


class Leg(NamedTuple):
    """One way for heat to move from one grid to another."""

    source: str
    sink: str
    flow: Flow
    is_generated: bool = False


def exclusions(system: System, routes: list[Route]) -> Iterator[tuple[Flow, Flow]]:
    """Heat may leave one grid for a station while another gets heat from one, unless that could close a circle.

    A circle that passes stations more than once is cut at the last of them.
    """
    order = {name: index for index, name in enumerate(system.stations)}
    legs, utility = list(_given_legs(system, "site")), list(_given_legs(system, "utility"))
    for route in routes:
        legs += (Leg(*route.heat_path, (route.part_name(key), "heat"), True) for key in route.converters(route.grid))
    for inward, outward in product(legs, legs):
        if not (inward.sink in order and outward.source in order and (inward.is_generated or outward.is_generated)):
            continue
        passed = {inward.sink, outward.source}
        if system.stations[outward.source].network in _reached(system.stations[inward.sink].network, utility):
            last = max(order[name] for name in passed)
            closed = passed | {name for name, index in order.items() if index > last}
            ways_back = [leg for leg in legs if not {leg.source, leg.sink} & (closed if leg.is_generated else passed)]
            if inward != outward and inward.source in _reached(outward.sink, ways_back):
                yield inward.flow, outward.flow


def _given_legs(system: System, party: Party) -> Iterator[Leg]:
    grids = system.surroundings(party).grids
    for name, part in system.actor(party).components.items():
        if (path := part.heat_path(grids)) is not None:
            yield Leg(path.source, path.sink, (name, path.quantity))


def _reached(start: str, legs: Iterable[Leg]) -> set[str]:
    reached = {start}
    while further := {leg.sink for leg in legs if leg.source in reached} - reached:
        reached |= further
    return reached
