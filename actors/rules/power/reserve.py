"""Negative reserve from a CHP and an electric boiler."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from actors.components.base import Surroundings
from actors.components.boilers.boiler import Boiler
from actors.parameters.base import Fault, Number, naming, quantity
from actors.parameters.varying import Varying
from actors.rules.flows import Flows
from actors.rules.power.base import Service, block_faults
from actors.rules.power.fixed_size import fixed_sizes
from actors.time.blocks import blocks_of
from actors.time.timeline import Timeline, choices
from bilevel.arrays import Floats, Indices

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.expression import Expression
    from actors.modelling.unit import UnitBuilder


class NegativeReserve(Service):
    """In a call the CHP stops and the heater makes its heat. Its scheduled power stays sold.

    offer = the CHP's power + the heater's,  the same in all steps of a block
    Yearly revenue = Σ hours × offer × (capacity_price + share of the step in a call × bid)

    In a call, the CHP's fuel and bonus fall away. A CHP with a minimum load offers all that runs, or nothing. The
    heater is a `boiler` from the CHP's power grid to its heat grid, and what is offered of it is kept free. With a
    calendar, blocks begin at midnight.

    planning_factor makes up for the calls that the schedule cannot see, and the books count the price once. The plant
    is called only where the marginal_price is above its bid.
    """

    type: Literal["negative_reserve"] = "negative_reserve"
    heater: str = naming(["component"], "The electric boiler that takes over the CHP's heat.")
    block_hours: Number = quantity("h", "How long one offer has to be held.", 4.0, gt=0)
    capacity_price: Varying = quantity("EUR/MWh", "Paid for each MW that is held for an hour.", ge=0)
    planning_factor: Number = quantity("1", "The factor on that price while scheduling.", 1.0, ge=0)
    called: Varying = quantity("share", "The share of each step in which the system calls.", 0.0, ge=0, le=1)
    marginal_price: Varying | None = quantity("EUR/MWh", "The dearest energy price that it calls.", None)
    bid: Varying = quantity("EUR/MWh", "The plant's own energy price. Below 0, the plant pays.", 0.0)

    def calls(self, timeline: Timeline) -> Floats:
        """The share of each step in which an offer would be called."""
        is_cheap = self.marginal_price is None or timeline.per_step(self.marginal_price) > timeline.per_step(self.bid)
        return np.asarray(timeline.per_step(self.called) * is_cheap)

    def as_scheduled(self, timeline: Timeline) -> Self:
        if self.foresight or (self.planning_factor == 1 and not self.calls(timeline).any()):
            return self
        return self.model_copy(update={"called": 0.0, "foresight": True})

    def committed(self, name: str) -> list[tuple[str, str]]:
        return [(name, "offer"), (self.of, "power"), (self.of, "on")]

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        yield from block_faults(self.block_hours, around)
        if self.foresight and self.planning_factor != 1:
            yield Fault(("planning_factor",), "stands in for calls that are not foreseen. Leave it or foresight out.")
        if faults := list(self.plant_faults(actor)):
            yield from faults
            return
        plant = self.chp(actor)
        boilers = {name: part for name, part in actor.components.items() if isinstance(part, Boiler)}
        known = [name for name, boiler in boilers.items() if (boiler.fuel, boiler.heat) == (plant.power, plant.heat)]
        if self.heater not in known:
            cause = f"is {self.heater!r}, which is no boiler from the grid {plant.power!r} to {plant.heat!r}."
            yield Fault(("heater",), f"{cause} {choices(self.heater, known)}")
        elif boilers[self.heater].load_curve or boilers[self.heater].is_switched(around.timeline):
            yield Fault(("heater",), f"is {self.heater!r}, which has a minimum load. It has to follow any call.")
        if plant.load_curve:
            yield Fault(
                ("of",), f"is {self.of!r}, which has part_load. A call needs a constant efficiency: use min_load."
            )
        if not plant.efficiencies(around.timeline)[0].all():
            yield Fault(("of",), f"is {self.of!r}, whose electric efficiency is 0 in some steps.")

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows, timeline, plant = Flows(unit, actor), unit.around.timeline, self.chp(actor)
        heater = actor.components[self.heater]
        assert isinstance(heater, Boiler)
        electric, thermal = plant.efficiencies(timeline, fixed_sizes(unit.around, actor).get(self.of))
        per_power = 1 + thermal / electric / unit.per_step(heater.efficiency)
        block = blocks_of(timeline, self.block_hours)
        offer = unit.builder.columns("block_offer", int(block[-1]) + 1)[block]
        stopping, power = offer / per_power, flows.of(self.of)["power"]
        unit.builder.require("offer_within_power", stopping - power, upper=0.0)
        if self.is_switched(timeline, actor):
            self._all_or_nothing(unit, flows, stopping, block, self.most_power(unit, actor))
        self._keep_the_heater_free(unit, actor, stopping * (thermal / electric))
        calls = self.calls(timeline)
        withheld = stopping * calls
        unit.record("offer", offer, "MW")
        unit.record("called", offer * calls, "MW")
        unit.record("withheld", withheld, "MW")
        unit.record("heater_heat", withheld * (thermal / electric), "MW")
        unit.feed(plant.fuel, withheld / electric, "fuel_saved")
        unit.pollute(withheld / -electric, plant.pollutants)
        price = unit.per_step(self.capacity_price) * (self.planning_factor if self.foresight else 1.0)
        unit.pay("capacity", offer * (-price * timeline.hours), "revenue")
        unit.pay_for_energy(offer * calls, -unit.per_step(self.bid), "revenue")

    def _all_or_nothing(
        self, unit: UnitBuilder, flows: Flows, stopping: Expression, block: Indices, most: Floats
    ) -> None:
        """What a call left running could be below the minimum load, so it stops all that runs."""
        plant_flows, holds = flows.of(self.of), unit.builder.switches("is_offering", int(block[-1]) + 1)[block]
        unit.builder.require("none_unless_offering", stopping - holds * most, upper=0.0)
        unit.builder.require("stops_all", plant_flows["power"] - stopping + holds * most, upper=most)
        unit.builder.require("on_while_offering", holds - plant_flows["on"], upper=0.0)
        plant = self.chp(flows.actor)
        if plant.modules == 1 and not self.chosen(flows.actor):  # these follow from the others, but tighten the bound
            least = most * unit.per_step(plant.min_load or 0.0)
            unit.builder.require("stops_min_load", stopping - holds * least, lower=0.0)
            unit.builder.require(
                "rest_of_power", plant_flows["power"] - stopping - (plant_flows["on"] - holds) * most, upper=0.0
            )

    def _keep_the_heater_free(self, unit: UnitBuilder, actor: Actor, heat: Expression) -> None:
        sized = unit.declared.ratings[self.heater].sized
        if sized.chosen is not None:
            sized.chosen.may_shrink = False
        unit.builder.require("heater_free", sized.amount + heat - sized.size * sized.is_open, upper=0.0)
