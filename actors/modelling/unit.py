"""What a component talks to while it is built. Sizing, on/off states, weights and money are handled here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from actors.grid import Branch, Ends
from actors.modelling.builder import Builder
from actors.modelling.expression import Expression
from actors.modelling.ledger import Cost, Due, Kind, running_costs
from actors.modelling.operation import Label, Purchase
from actors.modelling.sizing import Rating, Reach, Size, SizedAmount, chosen_size
from actors.modelling.switching import effort_of
from actors.money.economics import Economics, Investment, Trend
from actors.parameters.varying import Varying
from actors.temperatures import usable_share
from bilevel.arrays import Floats, Indices

if TYPE_CHECKING:
    from actors.actor import Party
    from actors.components.base import Plant, Sized, Surroundings

TRENDS: Mapping[Kind, Trend] = {
    "maintenance": "maintenance",
    "start": "maintenance",
    "labour": "labour",
    "energy": "energy",
    "capacity": "energy",
}


@dataclass
class Declarations:
    """What one party's components have declared, besides their columns and rows."""

    series: dict[Label, Expression] = field(default_factory=dict)
    sizes: dict[str, Expression] = field(default_factory=dict)
    costs: list[Cost] = field(default_factory=list)
    emissions: list[Expression] = field(default_factory=list)  # t a year, for each step
    primary_energy: list[Expression] = field(default_factory=list)  # MWh a year, for each step
    investments: dict[str, Purchase] = field(default_factory=dict)  # one for each size
    takers: dict[str, list[tuple[Expression, Ends]]] = field(default_factory=dict)  # by the grid that they cool
    pollutants: dict[str, list[Expression]] = field(default_factory=dict)  # kg a year, for each step
    embodied: dict[str, list[Expression]] = field(default_factory=dict)  # those among the burdens that sizes bring
    ratings: dict[str, Rating] = field(default_factory=dict)  # of every component with a size, given or chosen
    economics: dict[str, Economics] = field(default_factory=dict)  # of each component and rule
    after_term: dict[str, Expression] = field(default_factory=dict)  # what is left of the sizes that may be retired
    # The sizes whose costs another program books, each with its investment and its last year.
    unpriced: dict[str, tuple[Investment, int | None]] = field(default_factory=dict)
    # Of each grid that carries only so much: the rows that count an "export" into it, and an "import" from it.
    limit_rows: dict[tuple[str, str], Indices] = field(default_factory=dict)

    @property
    def burdens(self) -> dict[str, list[Expression]]:
        return {"co2": self.emissions, "primary_energy": self.primary_energy, **self.pollutants}


@dataclass(frozen=True)
class UnitBuilder:
    name: str
    party: Party
    around: Surroundings
    economics: Economics
    builder: Builder
    declared: Declarations
    keeps_size: bool  # a user's constraint or a contract may depend on it, so it is not shrunk after a solve
    is_held: bool  # the investment has been decided, at its max
    is_unpriced: bool = False  # its size is free up to that max, and none of its costs are booked

    def named(self, name: str) -> UnitBuilder:
        """For a rule that books something on a component."""
        return replace(self, name=name, economics=self.declared.economics.get(name, self.economics))

    def per_step(self, value: Varying) -> Floats:
        return self.around.per_step(value)

    def given(self, value: Varying) -> Expression:
        return Expression.of(self.per_step(value))

    def flow(self, name: str, limit: Varying | None = None) -> Expression:
        most = np.inf if limit is None else self.per_step(limit)
        return self.builder.columns(name, self.around.timeline.n_steps, most)

    def size(
        self, invest: Investment, measure: str = "MW", last_year: int | None = None, only_trades: bool = False
    ) -> Size:
        """A size to be chosen, with all that it costs booked. What `only_trades` is of no use after the term."""
        return chosen_size(self, invest, measure, last_year, only_trades)

    def sized(self, component: Sized, per_size: Floats | float = 1.0) -> SizedAmount:
        """An amount in every step between 0 and per_size × the component's size, and 0 where it cannot run."""
        invest, factor = component.investment, per_size * component.share_of_size(self.around.timeline)
        most = component.capacity if invest is None else invest.max
        assert most is not None
        largest, is_open = self.per_step(most) * factor, component.is_available(self.around) & (factor > 0)
        amount = self.builder.columns("output", len(largest), largest * is_open)
        if invest is None:
            rating, sized = self.given(most), SizedAmount(amount, Expression.of(largest), largest, factor, is_open)
        else:
            size = self.size(invest, component.size_unit, component.last_year)
            rating, sized = size.in_use, SizedAmount(amount, size.in_use * factor, largest, factor, is_open, size)
            sized.cover(amount)
        rating = rating * component.is_in_service(self.around.timeline)
        self.declared.ratings.setdefault(self.name, Rating(sized, rating, per_size * np.ones(len(largest))))
        return sized

    def run(self, plant: Plant, per_size: Floats | float = 1.0) -> tuple[Expression, Expression]:
        """A plant's output in every step, and the output that its input would give at its stated efficiency."""
        output = self.sized(plant, per_size)
        return output.amount, effort_of(self, plant, output)

    def output(self, plant: Plant, per_size: Floats | float = 1.0) -> Expression:
        """For a plant without a part-load curve."""
        return self.run(plant, per_size)[0]

    def reach(self, flow: Expression, per_amount: Floats | None = None, ceiling: Floats | None = None) -> None:
        """Tell the rules that go by its size how high one of its flows can be."""
        self.declared.ratings[self.name].reaches.append(Reach(flow, per_amount, ceiling))

    def total(self, grid: str, *, feeds: bool, without: tuple[str, ...] = ()) -> Expression:
        """Of the flows into a grid or out of it that have been declared so far."""
        flows = (
            flow
            for label, flow in self.declared.series.items()
            if (label.grid, label.feeds) == (grid, feeds) and label.quantity not in without
        )
        return sum(flows, self.given(0.0))

    def volume_flow(self, grid: str) -> Expression:
        kept = 1 - self.per_step(self.around.grids[grid].loss)
        return self.total(grid, feeds=False) / (kept * self.around.heat_per_volume(grid))

    def take_between(self, grid: str, heat: Expression, ends: Ends) -> None:
        """Say that this heat, which is taken from the grid, is needed between these two temperatures."""
        if isinstance(branch := self.around.grids[grid], Branch):
            kept = 1 - self.per_step(branch.pipe_loss)
            grid, heat = branch.trunk, heat * kept if branch.carrier == "cold" else heat / kept
        self.declared.takers.setdefault(grid, []).append((heat, ends))

    def share_out(self, heat: Expression, ends: tuple[Floats, Floats], takers: list[tuple[Expression, Ends]]) -> None:
        """Above each taker's cold end, all takers together need no more than the stream has there."""
        for _, (_, floor) in takers:
            share = usable_share(*ends, floor)
            if (is_short := (share < 1) & (floor <= ends[0])).any():
                needed = sum((flow * usable_share(*sink_ends, floor) for flow, sink_ends in takers), heat * -share)
                self.builder.require("temperature_levels", needed[is_short], upper=0.0)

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

    def book(
        self,
        kind: Kind,
        amount: Expression,
        due: Due = None,
        part: str = "",
        bought_in: int | None = None,
        is_after_term: bool = False,
    ) -> None:
        self.declared.costs.append(Cost(self.name, kind, amount, due, part, bought_in, is_after_term))

    def pay(self, kind: Kind, amount: Expression, trend: Trend | None = None, part: str = "") -> None:
        """A running cost, with an entry for each step, each period or each stage.

        By default its price changes as its kind's does, or as revenue does if it is never a cost.
        """
        if trend is None and (trend := TRENDS.get(kind)) == "energy" and _is_income(amount):
            trend = "revenue"
        for cost in running_costs(self.name, kind, amount, self.around.timeline, self.economics.years):
            due = cost.due
            if trend is not None and getattr(self.economics.price_changes, trend):
                due = tuple((cost.factors(self.economics) * self.economics.growth(trend)).tolist())
            self.book(kind, cost.amount, due, part)

    def pay_for_energy(self, flow: Expression, price: Floats, trend: Trend | None = None, part: str = "") -> None:
        self.pay("energy", flow * (price * self.around.timeline.hours), trend, part)

    def emit(self, flow: Expression, kg_per_mwh: Floats, part: str = "", is_priced: bool = True) -> None:
        if kg_per_mwh.any():
            tonnes = flow * (kg_per_mwh / 1000 * self.around.timeline.hours)
            self.declared.emissions.append(tonnes)
            if is_priced:
                self.pay("co2", tonnes * self.per_step(self.economics.co2_price), part=part)

    def pollute(self, flow: Expression, kg_per_mwh: Mapping[str, Varying]) -> None:
        for name, factor in kg_per_mwh.items():
            amount = flow * (self.per_step(factor) * self.around.timeline.hours)
            self.declared.pollutants.setdefault(name, []).append(amount)

    def use_primary_energy(self, flow: Expression, factor: Floats) -> None:
        if factor.any():
            self.declared.primary_energy.append(flow * (factor * self.around.timeline.hours))


def _is_income(amount: Expression) -> bool:
    return bool((amount.constant <= 0).all()) and all((factors <= 0).all() for _, factors in amount.terms)
