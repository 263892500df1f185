"""Running costs that go by a flow: a public grid's fees, and maintenance per MWh."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field, field_validator

from actors.components.base import Surroundings
from actors.modelling.expression import Expression
from actors.money.costing import CostLine, unit_faults
from actors.parameters.base import Fault, naming, quantity
from actors.parameters.numbers import Zones
from actors.parameters.varying import Varying
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.keys import Factors, sign_faults
from actors.time.timeline import Timeline

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder


class Upkeep(Rule):
    """Yearly maintenance = Σ hours × price × flow,  in the books of the flow's component"""

    type: Literal["upkeep"] = "upkeep"
    of: Factors = naming(["component"], "The components or flows that wear.")
    price: Varying = quantity("EUR/MWh", "The maintenance for each MWh.", ge=0)

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        yield from Flows.on_trial(around, actor).naming_faults("of", self.of)
        yield from sign_faults("of", self.of)

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows, price = Flows(unit, actor), unit.per_step(self.price) * unit.around.timeline.hours
        for name, factor in self.of.items():
            unit.named(flows.component(name)).pay("maintenance", flows.flow(name) * (price * factor))


class Fee(Rule):
    """In every year, each part of the amount pays the price of the zone that it lies in.

    `zones: {0: 15870, 0.5: 14180}` charges 15,870 EUR/MW·a on the first 0.5 MW, and 14,180 on the rest. One zone is a
    flat fee. Falling prices are yes-or-no decisions. It is booked under the rule's name.
    """

    type: Literal["fee"] = "fee"
    of: Factors = naming(["component"], "The components or flows that it is charged on.")
    by: Literal["size", "peak", "energy"] = Field(description="What it goes by: size, peak or energy.")
    zones: Zones = Field(description="The price from each of these MW or MWh on, per MW and year or per MWh.")

    @field_validator("zones")
    @classmethod
    def _start_at_zero(cls, zones: dict[float, float]) -> dict[float, float]:
        if min(zones) != 0 or min(zones.values()) < 0:
            raise ValueError("has to begin at 0, and to have no negative price, such as {0: 15870, 0.5: 14180}.")
        return zones

    @property
    def _gets_cheaper(self) -> bool:
        return any(later < earlier for earlier, later in pairwise(self.zones.values()))

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        if self._gets_cheaper:
            yield "zones"

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        flows = Flows.on_trial(around, actor)
        yield from unit_faults(("zones",), self.zones, "EUR/MWh" if self.by == "energy" else "EUR/MW·a")
        yield from (faults := [*flows.naming_faults("of", self.of), *sign_faults("of", self.of)])
        if not faults and self.by == "size":
            yield from flows.size_faults("of", self.of, in_mw=True)
        elif not faults and self._gets_cheaper:
            yield from flows.bound_faults("of", self.of)

    def _amount(self, flows: Flows) -> tuple[Expression, float]:
        """In each stage, and the most that it can be in any."""
        builder, timeline = flows.unit.builder, flows.timeline
        if self.by == "size":
            sizes = flows.sizes(self.of, in_mw=True, may_shrink=True)
            return sizes, float(builder.highest(sizes).max())
        flow, most = flows.total(self.of), flows.highest_total(self.of)
        if self.by == "peak":
            return builder.peaks("peak", flow, timeline.stage), float(most.max())
        return flows.yearly(flow), float(np.bincount(timeline.stage, most * timeline.hours).max())

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        from actors.modelling.segments import filled, one_of, spans

        amount, most = self._amount(Flows(unit, actor))
        between, lines, paid = spans(self.zones, 0.0, most), [], 0.0
        for start, end in between:
            lines.append(CostLine(paid - self.zones[start] * start, self.zones[start]))
            paid += self.zones[start] * min(end - start, max(self.zones))  # the last zone may have no end
        split = one_of if self._gets_cheaper and len(between) > 1 else filled
        fees = [split(unit.builder, amount[np.array([stage])], between).price(lines) for stage in range(len(amount))]
        unit.pay("energy" if self.by == "energy" else "capacity", Expression.chain(fees), "energy")
