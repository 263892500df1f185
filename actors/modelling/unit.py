"""What a component talks to while it is built. Sizing, on/off states, weights and money are handled here."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from actors.actor import Party
from actors.components.base import Plant, Sized, Surroundings
from actors.economics import Economics, Investment
from actors.modelling.builder import Builder
from actors.modelling.expression import Expression
from actors.modelling.ledger import Cost, Due, Kind, running_costs
from actors.modelling.operation import Label, Purchase
from actors.varying import Varying
from bilevel.arrays import Floats, Mask
from bilevel.linear.program import ZERO


@dataclass
class Declarations:
    """What one party's components have declared, besides their columns and rows."""

    series: dict[Label, Expression] = field(default_factory=dict)
    sizes: dict[str, Expression] = field(default_factory=dict)
    costs: list[Cost] = field(default_factory=list)
    emissions: list[Expression] = field(default_factory=list)  # t a year, for each step
    primary_energy: list[Expression] = field(default_factory=list)  # MWh a year, for each step
    investments: dict[str, Purchase] = field(default_factory=dict)  # one for each size


class SizedAmount(NamedTuple):
    amount: Expression
    size: Expression
    largest: Floats


@dataclass(frozen=True)
class UnitBuilder:
    name: str
    party: Party
    around: Surroundings
    economics: Economics
    builder: Builder
    declared: Declarations
    is_extended: bool  # a user's constraints may depend on any flow or size, so none may be tidied after a solve
    is_held: bool  # the investment has been decided, at its max

    def per_step(self, value: Varying) -> Floats:
        return self.around.per_step(value)

    def given(self, value: Varying) -> Expression:
        return Expression.of(self.per_step(value))

    def flow(self, limit: Varying | None = None) -> Expression:
        return self.builder.columns(self.around.timeline.n_steps, np.inf if limit is None else self.per_step(limit))

    def size(self, invest: Investment, used: Expression, measure: str = "MW") -> Expression:
        """A size to be chosen that covers what is used in every step, with its investment and maintenance booked."""
        size = self.declared.sizes[self.name] = self.builder.columns(1, invest.max, invest.max * self.is_held)
        self.declared.investments[self.name] = Purchase(measure, 0)
        self.builder.require(used - size, upper=0.0)
        if not (
            self.is_extended or self.is_held
        ):  # where more size costs nothing, the solver may return any amount of it
            self.builder.derive(size, lambda values: np.minimum(size.value(values), used.value(values).max()))
        investment = size * invest.per_unit
        if self.is_held:
            investment = investment + invest.fixed * (invest.max > ZERO)
        elif invest.fixed > 0:
            built = self.builder.switches(1)
            self.builder.require(size - built * invest.max, upper=0.0)
            self.builder.derive(built, lambda values: built.value(values) * (size.value(values) > ZERO / 10))
            investment = investment + built * invest.fixed
        self.book("investment", investment * (1 - self.economics.subsidy))
        if self.economics.maintenance:
            self.book("maintenance", investment * self.economics.maintenance)
        return size

    def sized(self, component: Sized, available: Mask | bool = True) -> SizedAmount:
        """An amount in every step between 0 and the component's size."""
        if component.invest is None:
            assert component.capacity is not None
            capacity = self.per_step(component.capacity)
            return SizedAmount(
                self.builder.columns(len(capacity), capacity * available), Expression.of(capacity), capacity
            )
        largest = self.per_step(component.invest.max)
        amount = self.builder.columns(len(largest), largest * available)
        return SizedAmount(amount, self.size(component.invest, amount, component.size_unit), largest)

    def output(self, plant: Plant, available: Mask | bool = True) -> Expression:
        """A plant's output in every step, with its minimum load and the cost of its starts."""
        output, size, largest = self.sized(plant, available)
        if plant.min_load is not None and plant.is_switched(self.around.timeline):
            on, share = self.builder.switches(len(output)), self.per_step(plant.min_load)
            self.builder.require(output - on * largest, upper=0.0)
            # When off, this asks for share × (size − largest), which is never above 0.
            self.builder.require(output - (size + (on - 1.0) * largest) * share, lower=0.0)
            self.record("on", on, "1")
            if plant.start_cost is not None and self.per_step(plant.start_cost).any():
                self._pay_for_starts(on, self.per_step(plant.start_cost))
        return output

    def _pay_for_starts(self, on: Expression, cost: Floats) -> None:
        timeline = self.around.timeline
        starts, rise = self.flow(1.0), on - on[timeline.previous]
        self.builder.require(starts - rise, lower=0.0)
        self.builder.derive(starts, lambda values: np.maximum(rise.value(values), 0.0))
        self.pay("start", starts * (cost * timeline.weight))

    def feed(self, grid: str, flow: Expression, quantity: str) -> None:
        self.declared.series[Label(self.name, quantity, "MW", grid, feeds=True)] = flow

    def draw(self, grid: str, flow: Expression, quantity: str) -> None:
        self.declared.series[Label(self.name, quantity, "MW", grid, feeds=False)] = flow

    def put_heat(self, grid: str, heat: Expression, quantity: str) -> None:
        (self.draw if self.around.grids[grid].carrier == "cold" else self.feed)(grid, heat, quantity)

    def take_heat(self, grid: str, heat: Expression, quantity: str) -> None:
        (self.feed if self.around.grids[grid].carrier == "cold" else self.draw)(grid, heat, quantity)

    def record(self, quantity: str, series: Expression, unit: str) -> None:
        """Show a series in the results that is no flow on a grid."""
        self.declared.series[Label(self.name, quantity, unit)] = series

    def book(self, kind: Kind, amount: Expression, due: Due = None) -> None:
        self.declared.costs.append(Cost(self.name, kind, amount, due))

    def pay(self, kind: Kind, amount: Expression) -> None:
        """A running cost, with an entry for each step, each period or each stage."""
        self.declared.costs += running_costs(self.name, kind, amount, self.around.timeline, self.economics.years)

    def pay_for_energy(self, flow: Expression, price: Floats) -> None:
        self.pay("energy", flow * (price * self.around.timeline.hours))

    def emit(self, flow: Expression, kg_per_mwh: Floats) -> None:
        if kg_per_mwh.any():
            tonnes = flow * (kg_per_mwh / 1000 * self.around.timeline.hours)
            self.declared.emissions.append(tonnes)
            self.pay("co2", tonnes * self.per_step(self.economics.co2_price))

    def use_primary_energy(self, flow: Expression, factor: Floats) -> None:
        if factor.any():
            self.declared.primary_energy.append(flow * (factor * self.around.timeline.hours))
