"""A grant on what a plant spends on its power or fuel."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from actors.components.base import Surroundings
from actors.components.supply.market import Market
from actors.modelling.expression import Expression
from actors.parameters.base import Fault, naming, quantity
from actors.parameters.varying import Varying
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.keys import Names, varies_within_a_year
from actors.time.timeline import choices
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder


class OperatingAid(Rule):
    """For each plant and year:  aid = min(Σ hours × share × buy_price × input,  max × its heat)

    The input is what the plant draws from the market's grid. It is booked as `aid`, under the plant's name.
    """

    type: Literal["operating_aid"] = "operating_aid"
    of: Names = naming(["component"], "The plants that get it.")
    market: str = naming(["component"], "The market whose buy_price their input is valued at.")
    share: Varying = quantity("share", "The share of that cost which is refunded.", ge=0, le=1)
    max: Varying | None = quantity("EUR/MWh", "The most in a year, per MWh of the plant's heat.", None, ge=0)

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        flows = Flows.on_trial(around, actor)
        known = [n for n, part in actor.components.items() if isinstance(part, Market) and part.buy_price is not None]
        yield from varies_within_a_year(around, self, "max")
        if self.market not in known:
            yield Fault(("market",), f"is {self.market!r}, which is no market that buys. {choices(self.market, known)}")
            return
        yield from (faults := list(flows.naming_faults("of", self.of)))
        if not faults:
            for name in self.of:
                if not self._inputs(flows, name):
                    grid = self._market(actor).grid
                    yield Fault(("of",), f"names {name!r}, which is no plant that draws from the grid {grid!r}.")

    def _market(self, actor: Actor) -> Market:
        market = actor.components[self.market]
        assert isinstance(market, Market)
        return market

    def _inputs(self, flows: Flows, name: str) -> list[Expression]:
        wanted = (name, self._market(flows.actor).grid, False)
        series = flows.unit.declared.series.items() if name != self.market else ()
        return [flow for label, flow in series if (label.component, label.grid, label.feeds) == wanted]

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows, timeline = Flows(unit, actor), unit.around.timeline
        price = unit.per_step(self.share) * unit.per_step(self._market(actor).buy_price or 0.0)
        growth = unit.named(self.market).economics.growth("energy")
        for name in self.of:
            refund = sum(self._inputs(flows, name), unit.given(0.0)) * (price * timeline.hours)
            cap = None if self.max is None else flows.flow(name) * (unit.per_step(self.max) * timeline.hours)
            for stage, years in enumerate(timeline.stage_years(unit.economics.years)):
                in_stage = timeline.stage == stage
                _book(unit.named(name), refund[in_stage], cap and cap[in_stage], growth, years)


def _book(unit: UnitBuilder, refund: Expression, cap: Expression | None, growth: Floats, years: Floats) -> None:
    """The refund grows with the price and the cap does not, so which of them holds may change over the years."""
    builder = unit.builder

    def in_which(excess: Expression, sign: float) -> bool:
        return bool((builder.highest(excess * sign) <= 0).all())

    is_below = np.array([cap is None or in_which(refund * factor - cap, 1.0) for factor in growth]) * years
    if is_below.any():
        unit.book("aid", refund * -1.0, tuple((growth * is_below).tolist()))
    if cap is None:
        return
    is_above = np.array([in_which(refund * factor - cap, -1.0) for factor in growth]) * (years - is_below)
    if is_above.any():
        unit.book("aid", cap * -1.0, tuple(is_above.tolist()))
    if not (is_open := (years - is_below - is_above) > 0).any():
        return
    whole, most = (builder.totals("total", amount, np.zeros(len(amount), dtype=np.int64)) for amount in (refund, cap))
    factors = np.unique(growth[is_open])
    aid = builder.columns("aid", len(factors), lower=-np.inf)
    builder.require("within_refund", aid - whole * factors, upper=0.0)
    builder.require("within_cap", aid - most, upper=0.0)
    builder.derive(aid, lambda values: np.minimum(whole.value(values) * factors, most.value(values)))
    for index, factor in enumerate(factors):
        unit.book("aid", aid[np.array([index])] * -1.0, tuple((1.0 * is_open * (growth == factor)).tolist()))
