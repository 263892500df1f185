"""A grid's own equations, once all components have declared their flows: pumps, limits and temperature levels."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from actors.mixing import limit_cool_sources
from actors.modelling.operation import Label
from actors.modelling.unit import UnitBuilder
from actors.system import System

UnitNamed = Callable[[str], UnitBuilder]


def build_grids(system: System, unit_named: UnitNamed) -> None:
    unit = unit_named("")
    around, timeline = unit.around, unit.around.timeline
    for name, grid in around.grids.items():
        if grid.pump is not None:
            grid_unit, volume = unit_named(name), unit.volume_flow(name)
            grid_unit.record("grid_flow", volume, "m³/h")
            grid_unit.draw(grid.pump.power, volume * grid.pump.per_volume(timeline), "grid_pump")
    networks = {station.network for station in system.stations.values() if unit.party == "utility"}
    for name, grid in around.grids.items():
        if np.isfinite(most := grid.most_drawn(timeline)).all():
            unit.builder.require(unit.total(name, feeds=False), upper=most)
            if name in networks:  # an import is no flow of the utility's, but what it feeds in has to cover it
                unit.builder.require(unit.total(name, feeds=True) * (1 - unit.per_step(grid.loss)), upper=most)
    for name, takers in unit.declared.takers.items():
        # A store only puts off the need to use the cool part, so what it takes does not count.
        taken = unit.total(name, feeds=around.grids[name].carrier == "cold", without=("charge", "discharge"))
        unit.share_out(taken, around.ends(name), takers)
    limit_cool_sources(system.actor(unit.party), unit)
    if unit.party == "site":
        _limit_return_feeds(system, unit)
        flows = {(label.component, label.quantity): flow for label, flow in unit.declared.series.items()}
        for first, second in system.exclusions:
            unit.builder.exclude(flows[first], flows[second])


def _limit_return_feeds(system: System, unit: UnitBuilder) -> None:
    """The mixing rule: all feeds up to a temperature together meet at most that temperature's share of the load."""
    feeds = [
        (station.network, station.share_of_load(system), unit.declared.series[Label(name, "export", "MW", name)])
        for name, station in system.stations.items()
        if station.return_feed is not None
    ]
    for network, share, _ in feeds:
        cooler = (export * (other_share <= share) for other, other_share, export in feeds if other == network)
        arriving = sum(cooler, unit.given(0.0)) * (1 - unit.per_step(system.utility.grids[network].loss))
        unit.builder.require(arriving, upper=share * system.load_of("utility", network))
