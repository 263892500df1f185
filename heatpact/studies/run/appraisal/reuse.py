"""Follows waste heat through grids, plants, stores and stations, to where it is used or dumped.

Heat mixes in a grid, so all that enters it in a step shares the fate of all that leaves it: proportional sharing.
What is lost on the way shares the fate of what arrives.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from actors.actor import Party
from actors.components.base import Component
from actors.components.processes.waste_heat import WasteHeat
from actors.grid import THERMAL
from actors.modelling.operation import Operation
from actors.system import System
from bilevel.arrays import Floats, Mask

Node = tuple[str, str, str]  # a party, "grid", "component" or "store", and a name
USE: Node = ("", "end", "use")
DUMP: Node = ("", "end", "dump")
# Each round follows the heat at least one link further. Only heat that circles, as through a store, takes many.
MOST_ROUNDS, SETTLED = 1000, 1e-9


class Link(NamedTuple):
    """In the direction of the heat, which on a cold grid is against that of the cooling."""

    source: Node
    target: Node
    mw: Floats


class Tap(NamedTuple):
    """One flow between a component and a thermal grid."""

    grid: Node
    is_cold: bool
    feeds: bool
    mw: Floats

    @property
    def takes_heat(self) -> bool:
        return self.feeds == self.is_cold


class Run(NamedTuple):
    """One party's operation. With several sites, each has a system of its own."""

    system: System
    party: Party
    operation: Operation


def waste_heat_used(runs: Mapping[str, Run]) -> dict[str, Floats]:
    """For each party by its name, the MW of its waste_heat components in each step that end in a use."""
    links = [link for whose, run in runs.items() for link in _links(whose, run, "utility" in runs) if link.mw.any()]
    system = next(iter(runs.values())).system
    shares = _used_shares(system, links)
    used = {whose: np.zeros(system.timeline.n_steps) for whose in runs}
    for whose, run in runs.items():
        for name, part in run.system.actor(run.party).components.items():
            if isinstance(part, WasteHeat):
                given = (link for link in links if link.source == (whose, "component", name))
                used[whose] += sum(link.mw * shares[link.target] for link in given)
    return used


def _links(whose: str, run: Run, has_utility: bool) -> Iterator[Link]:
    system, party, operation = run
    grids = system.surroundings(party).grids
    taps, power, stores = defaultdict[str, list[Tap]](list), dict[str, Floats](), set[str]()
    for label, flow in operation.series.items():
        if label.grid is None:
            continue
        name, carrier, mw = label.component, grids[label.grid].carrier, np.maximum(flow, 0.0)
        if carrier in THERMAL:
            taps[name].append(Tap((whose, "grid", label.grid), carrier == "cold", label.feeds, mw))
        elif label.feeds:
            power[name] = power.get(name, 0.0) + mw
        if label.quantity == "charge":
            stores.add(name)
        if party == "site" and name in system.stations and has_utility:
            network = ("utility", "grid", system.stations[name].network)
            taps[name].append(Tap(network, carrier == "cold", not label.feeds, mw))

    for name, its_taps in taps.items():
        node = (whose, "store" if name in stores else "component", name)
        is_the_end = all(tap.takes_heat for tap in its_taps) or (name in system.stations and not has_utility)
        is_chiller = any(tap.is_cold and tap.takes_heat for tap in its_taps)
        for tap in its_taps:
            if not tap.takes_heat:
                yield Link(node, tap.grid, tap.mw)
            elif is_chiller and not tap.is_cold:  # it drives an absorption chiller
                yield Link(tap.grid, USE, tap.mw)
            elif is_the_end:
                is_dumped = tap.is_cold | _dumps(system, system.actor(party).components.get(name))
                yield Link(tap.grid, USE, tap.mw * ~is_dumped)
                yield Link(tap.grid, DUMP, tap.mw * is_dumped)
            else:
                yield Link(tap.grid, node, tap.mw)
        if name in power:
            yield Link(node, USE, power[name])


def _dumps(system: System, part: Component | None) -> Mask:
    """In which steps a component that passes no heat on only gets rid of it."""
    return np.zeros(system.timeline.n_steps, dtype=bool) if part is None else part.dumps_heat(system.timeline)


def _used_shares(system: System, links: list[Link]) -> Mapping[Node, Floats]:
    """Of the heat that enters each node in each step."""
    timeline = system.timeline

    def pooled(node: Node, mw: Floats) -> Floats:
        """A store gives its heat back in other steps, so its whole year counts."""
        if node[1] != "store":
            return mw
        return np.bincount(timeline.stage, mw * timeline.hours).astype(float)[timeline.stage]

    leaving = defaultdict[Node, list[Link]](list)
    for link in links:
        leaving[link.source].append(link)
    totals = {node: pooled(node, np.sum([link.mw for link in onward], axis=0)) for node, onward in leaving.items()}
    shares = defaultdict[Node, Floats](lambda: np.zeros(timeline.n_steps), {USE: np.ones(timeline.n_steps)})
    for _ in range(MOST_ROUNDS):
        change = 0.0
        for node, onward in leaving.items():
            used = pooled(node, np.sum([link.mw * shares[link.target] for link in onward], axis=0))
            share = used / np.where(totals[node] > 0, totals[node], 1.0)
            change, shares[node] = max(change, (share - shares[node]).max()), share
        if change < SETTLED:
            break
    return shares
