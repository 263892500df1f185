"""Which plants make a plan's heat, and what each of them costs with its fuel and power."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

import numpy as np

from actors.components.heat_pumps.base import Lifting
from actors.components.processes.demand import Demand
from actors.modelling.ledger import Cost
from actors.modelling.operation import Label
from actors.rules.flows import generators
from bilevel.arrays import Floats
from bilevel.milp.program import ZERO
from contracts.standalone.planning import OwnPlan, Planner


class HeatAccounts:
    def __init__(self, planner: Planner, found: OwnPlan) -> None:
        self.system, self.values, self.costs = planner.system, found.values, planner.model.declared.costs
        self.actor, self.economics = planner.system.actor(planner.party), planner.model.economics
        self.series = found.operation.series
        grids = planner.system.surroundings(planner.party).grids
        self.heat_grids = {name for name, grid in grids.items() if grid.carrier == "heat"}
        self._taken = [
            label for label in self.series if label.quantity in ("load", "sold") and label.grid in self.heat_grids
        ]

    def mean(self, flow: Floats) -> float:
        """MWh in the mean year."""
        return float(flow @ self.system.mean_hours)

    def levelised(self, flow: Floats) -> float:
        """The constant MWh a year that have the same present value."""
        return float(flow @ self.system.present_hours(self.economics))

    @cached_property
    def delivered(self) -> Floats:
        return sum((self.series[label] for label in self._taken), np.zeros(self.system.timeline.n_steps))

    @cached_property
    def supplies_only_heat(self) -> bool:
        demands = (component for component in self.actor.components.values() if isinstance(component, Demand))
        return all(component.grid in self.heat_grids for component in demands)

    @cached_property
    def served(self) -> set[str]:
        """The grids that heat is delivered from, and those that pass it on, but not as a heat pump's source."""
        served = {label.grid for label in self._taken if label.grid}
        for _ in self.heat_grids:
            feeders = generators(self.series, self.actor, served)
            drawn = (label for label in self.series if label.component in feeders and not label.feeds)
            served |= {str(label.grid) for label in drawn if not self._is_lifted(label)}
            served &= self.heat_grids
        return served

    def _is_lifted(self, flow: Label) -> bool:
        return flow.quantity == "source" and isinstance(self.actor.components[flow.component], Lifting)

    def generated(self, grids: Collection[str] | None = None) -> dict[str, Floats]:
        """By the plants that make any."""
        found = generators(self.series, self.actor, self.served if grids is None else grids)
        made = {
            name: np.sum([self.series[label] * sign for label, sign in signed], axis=0)
            for name, signed in found.items()
        }
        return {name: heat for name, heat in made.items() if heat.max() > ZERO}

    def worth(self, cost: Cost) -> float:
        """What 1 EUR of its amount adds to the annuity."""
        return float(cost.factors(self.economics) @ self.economics.discount) / self.economics.present_value

    def annuities(self) -> tuple[dict[str, float], dict[str, float]]:
        """By item: what stays in its own books, and its part of the fuel and power that is bought and sold."""
        direct: dict[str, float] = defaultdict(float)
        passed: dict[str, float] = defaultdict(float)
        for cost in self.costs:
            amounts = cost.amount.value(self.values) * self.worth(cost)
            direct[cost.item] += float(amounts.sum())
            for name, share in self._shares(cost, amounts).items():
                passed[name] += share
                direct[cost.item] -= share
        return direct, passed

    def _shares(self, cost: Cost, amounts: Floats) -> dict[str, float]:
        """A purchase goes to those who draw in its step, and a sale to those who feed. Other costs go by the energy."""
        seller, timeline = self.actor.components.get(cost.item), self.system.timeline
        if seller is None or seller.priced_grid is None or seller.priced_grid in self.served:
            return {}
        is_sale = cost.part == "sold"
        flows = {label: flow for label, flow in self.series.items() if label.grid == seller.priced_grid}
        traded = [flow for label, flow in flows.items() if label.component == cost.item and label.feeds != is_sale]
        stages = timeline.stage_years(self.economics.years) @ np.abs(cost.factors(self.economics)) > 0
        by_step = np.zeros(timeline.n_steps)
        if cost.kind in ("energy", "co2") and stages.sum() == 1:
            by_step[stages[timeline.stage]] = amounts
        else:
            by_step = np.sum(traded, axis=0) * timeline.hours * (stages[timeline.stage] | ~stages.any())
            by_step *= amounts.sum() / max(by_step.sum(), ZERO)
        users = [(label.component, flow) for label, flow in flows.items() if label.feeds == is_sale]
        per_mw, shares = by_step / np.maximum(sum(flow for _, flow in users), ZERO), defaultdict[str, float](float)
        for name, flow in users:
            shares[name] += float(flow @ per_mw)
        return shares
