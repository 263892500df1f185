"""A plan, as the reports on its operation look at it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from actors.components.processes.demand import Demand
from actors.components.supply.market import Market
from actors.rules.power.reserve import NegativeReserve
from bilevel.arrays import Floats
from contracts.standalone.planning import OwnPlan, Planner
from heatpact.studies.plan.reports.base import Table

RUNNING = 1e-6  # MW
Figures = dict[str, float | None]
Kind = TypeVar("Kind")


class View:
    def __init__(self, planner: Planner, found: OwnPlan) -> None:
        self.planner, self.found, self.series = planner, found, found.operation.series
        self.timeline, self.actor = planner.system.timeline, planner.system.actor(planner.party)
        self.grids, self.ratings = planner.system.surroundings(planner.party).grids, planner.model.declared.ratings
        self.hours = planner.system.mean_hours
        self.chps = planner.cogenerators()

    def of(self, component: str, quantity: str) -> Floats:
        """Zeros where there is no such series."""
        found = (v for label, v in self.series.items() if (label.component, label.quantity) == (component, quantity))
        return next(found, np.zeros(self.timeline.n_steps))

    def mwh(self, mw: Floats) -> float:
        """In the mean year. For anything else than MW, the sum over its hours."""
        return float(self.hours @ mw)

    def rules(self, kind: type[Kind]) -> dict[str, Kind]:
        return {name: rule for name, rule in self.actor.rules.items() if isinstance(rule, kind)}

    def grid_of(self, component: str, quantity: str) -> str | None:
        return next(
            (label.grid for label in self.series if (label.component, label.quantity) == (component, quantity)), None
        )

    @cached_property
    def plants(self) -> list[str]:
        """Those whose runs are of interest: the CHPs, and whatever is switched on and off."""
        switched = {label.component for label in self.series if label.quantity == "on"}
        return [name for name in self.ratings if name in self.actor.components and name in {*self.chps, *switched}]

    @cached_property
    def heat(self) -> dict[str, Floats]:
        """What each plant feeds into the heat grids of those plants. In a reserve call, the heater takes over."""
        on_heat = [
            label for label in self.series if label.feeds and label.grid and self.grids[label.grid].carrier == "heat"
        ]
        heat: dict[str, Floats] = {}
        for label in on_heat:
            if label.grid in self.heat_grids and label.quantity != "discharge":
                heat[label.component] = heat.get(label.component, 0.0) + self.series[label]
        for name, rule in self.rules(NegativeReserve).items():
            if rule.of in heat:
                heat[rule.of] = heat[rule.of] - (moved := np.minimum(self.of(name, "heater_heat"), heat[rule.of]))
                heat[rule.heater] = heat[rule.heater] + moved
        return heat

    @cached_property
    def heat_grids(self) -> set[str]:
        fed = {label.grid for label in self.series if label.feeds and label.component in self.plants}
        return {grid for grid in fed if grid and self.grids[grid].carrier == "heat"}

    @cached_property
    def load(self) -> Floats:
        """What has to be fed into those grids for their demands."""
        demands = ((name, demand) for name, demand in self.actor.components.items() if isinstance(demand, Demand))
        fed = (
            self.of(name, "load") / (1 - self.timeline.per_step(self.grids[demand.grid].loss))
            for name, demand in demands
            if demand.grid in self.heat_grids
        )
        return sum(fed, np.zeros(self.timeline.n_steps))

    def modules_on(self, name: str) -> Floats:
        """A plant that may be on without any output counts only while it has some."""
        has_states = any((label.component, label.quantity) == (name, "on") for label in self.series)
        on = self.of(name, "on").round() if has_states else getattr(self.actor.components[name], "modules", 1)
        return np.asarray(on * (self.output(name) > RUNNING), dtype=float)

    def output(self, name: str) -> Floats:
        return self.ratings[name].sized.amount.value(self.found.values)

    def most_output(self, name: str) -> Floats:
        """Whatever the availability."""
        rating, plant = self.ratings[name], self.actor.components[name]
        size = rating.size.value(self.found.values)
        if getattr(plant, "catalogue", None):
            return np.asarray(size * plant.per_size(self.timeline, size)[1])  # type: ignore[union-attr]
        return np.asarray(size * rating.per_size)

    def made(self, name: str, quantity: str) -> Floats:
        """A CHP's power or fuel, less what reserve calls take off it."""
        taken = {"power": "withheld", "fuel": "fuel_saved"}[quantity]
        calls = (self.of(reserve, taken) for reserve, rule in self.rules(NegativeReserve).items() if rule.of == name)
        return np.asarray(self.of(name, quantity) - sum(calls, 0.0))

    def price(self, chp: str) -> Floats | None:
        """The best price at which its power can be sold."""
        grid, markets = self.grid_of(chp, "power"), self.actor.components.values()
        prices = [market.sell_price for market in markets if isinstance(market, Market) and market.grid == grid]
        known = [self.timeline.per_step(price) for price in prices if price is not None]
        return np.max(known, axis=0) if known else None


def ratio(part: float, whole: float) -> float | None:
    return part / whole if abs(whole) > RUNNING else None


def on_a_view(table: Callable[[View], pd.DataFrame]) -> Table:
    return lambda planner, found: table(View(planner, found)).round(9)
