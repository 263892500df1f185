"""A grid's own equations, once all flows on it are declared: pumps, limits, temperature levels and the balance."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from actors.mixing import limit_cool_sources
from actors.modelling.operation import Label
from actors.modelling.unit import UnitBuilder
from actors.rivals import Trade
from actors.system import System
from bilevel.arrays import Indices

UnitNamed = Callable[[str], UnitBuilder]


def build_pumps(unit_named: UnitNamed) -> None:
    """For the flows so far. A later call replaces what an earlier one has declared."""
    around = unit_named("").around
    for name, grid in around.grids.items():
        if grid.pump is not None:
            unit = unit_named(name)
            volume = unit.volume_flow(name)
            unit.record("grid_flow", volume, "m³/h")
            unit.draw(grid.pump.power, volume * grid.pump.per_volume(around.timeline), "grid_pump")


def build_grids(system: System, unit_named: UnitNamed) -> dict[str, Indices]:
    """Returns the rows of each grid's balance."""
    unit = unit_named("")
    around, timeline = unit.around, unit.around.timeline
    build_pumps(unit_named)
    networks = {station.network for station in system.stations.values() if unit.party == "utility"}
    held: Trade = {}
    if system.rivals is not None and unit.party == "utility":
        networks, held = set(system.rivals.networks), system.rivals.trade
    for name, grid in around.grids.items():
        unit.builder.owner = name
        if np.isfinite(most := grid.most_drawn(timeline)).all():
            drawn, rows = unit.total(name, feeds=False) + held.get((name, "import"), 0.0), unit.declared.limit_rows
            rows[name, "import"] = unit.builder.require("most_drawn", drawn, upper=most)
            if name in networks:  # an import is no flow of the utility's, but what it feeds in has to cover it
                fed = (unit.total(name, feeds=True) + held.get((name, "export"), 0.0)) * (1 - unit.per_step(grid.loss))
                rows[name, "export"] = unit.builder.require("most_fed", fed, upper=most)
    for name, takers in unit.declared.takers.items():
        unit.builder.owner = name
        # A store only puts off the need to use the cool part, so what it takes does not count.
        taken = unit.total(name, feeds=around.grids[name].carrier == "cold", without=("charge", "discharge"))
        unit.share_out(taken, around.ends(name), takers)
    limit_cool_sources(system.actor(unit.party), unit)
    if unit.party == "site":
        _limit_return_feeds(system, unit)
        flows = {(label.component, label.quantity): flow for label, flow in unit.declared.series.items()}
        for first, second in system.exclusions:
            unit.builder.exclude(flows[first], flows[second])
    return {name: _balance(name, unit, held) for name in around.grids}


def _balance(grid: str, unit: UnitBuilder, held: Trade) -> Indices:
    kept, series = 1 - unit.per_step(unit.around.grids[grid].loss), unit.declared.series
    flows = (flow * (kept if label.feeds else -1.0) for label, flow in series.items() if label.grid == grid)
    unit.builder.owner = grid
    of_rivals = unit.given(0.0) + held.get((grid, "export"), 0.0) * kept - held.get((grid, "import"), 0.0)
    return unit.builder.require("balance", sum(flows, of_rivals), 0.0, 0.0)


def _limit_return_feeds(system: System, unit: UnitBuilder) -> None:
    """The mixing rule: all feeds up to a temperature together meet at most that temperature's share of the load."""
    feeds = {
        name: (station.network, station.share_of_load(system), unit.declared.series[Label(name, "export", "MW", name)])
        for name, station in system.stations.items()
        if station.return_feed is not None
    }
    for name, (network, share, _) in feeds.items():
        unit.builder.owner = name
        cooler = (export * (its_share <= share) for other, its_share, export in feeds.values() if other == network)
        arriving = sum(cooler, unit.given(0.0)) * (1 - unit.per_step(system.utility.grids[network].loss))
        unit.builder.require("return_feed", arriving, upper=share * system.load_of("utility", network))
