"""What the rules for one power plant share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import Field

from actors.components.base import Surroundings
from actors.components.chp.chp import Chp
from actors.parameters.base import Fault, naming
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.power.fixed_size import fixed_sizes, is_chosen, is_from_a_catalogue
from actors.time.timeline import Timeline, choices
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.expression import Expression
    from actors.modelling.unit import UnitBuilder

FIX_IT = "Give it a capacity or a rule of the type fixed_size, and sweep that."


def power_flows(flows: Flows) -> dict[str, str]:
    """Each plant that makes electricity, and the name of that flow."""
    unit = flows.unit
    return {
        label.component: f"{label.component}.{label.quantity}"
        for label in unit.declared.series
        if label.feeds and label.grid and unit.around.grids[label.grid].carrier == "electricity"
        if label.component in unit.declared.ratings and label.quantity != "discharge"
    }


def electric_size(flows: Flows, name: str) -> Expression:
    """MW in each step, whatever the availability. It is a constant unless the size is still to be chosen."""
    plant, around = flows.actor.components[name], flows.unit.around
    timeline, fixed = around.timeline, fixed_sizes(around, flows.actor).get(name)
    rating = flows.unit.declared.ratings[name]
    if rating.sized.chosen is not None:
        rating.sized.chosen.may_shrink = False
    if isinstance(plant, Chp):
        size = rating.size * plant.per_size(timeline, fixed)[0]
    else:
        size = flows.size(power_flows(flows)[name], in_mw=True, may_shrink=False)[timeline.stage]
    if fixed is None:
        return size
    return flows.unit.given(0.0) + sum((factors * fixed for _, factors in size.terms), size.constant)


class Service(Rule):
    """A CHP is scheduled first, and departs from its schedule when it is needed."""

    of: str = naming(["component"], "The CHP.")
    foresight: bool = Field(False, description="Whether a plan knows beforehand when the plant will be needed.")

    @abstractmethod
    def as_scheduled(self, timeline: Timeline) -> Self:
        """The rule as the first stage sees it, with the same columns. It is itself where there is no second stage."""

    @abstractmethod
    def committed(self, name: str) -> list[tuple[str, str]]:
        """The series that the second stage keeps, by component and quantity. `name` is the rule's own."""

    def chp(self, actor: Actor) -> Chp:
        plant = actor.components[self.of]
        assert isinstance(plant, Chp)
        return plant

    def most_power(self, unit: UnitBuilder, actor: Actor) -> Floats:
        """What is available in each step, at the largest size."""
        plant, timeline = self.chp(actor), unit.around.timeline
        size = fixed_sizes(unit.around, actor).get(self.of, plant.largest_size(timeline))
        return np.asarray(size * plant.per_size(timeline, size)[0] * self.usable(unit, actor))

    def usable(self, unit: UnitBuilder, actor: Actor) -> Floats:
        return np.asarray(
            self.chp(actor).share_of_size(unit.around.timeline) * self.chp(actor).is_available(unit.around)
        )

    def plant_faults(self, actor: Actor) -> Iterator[Fault]:
        known = [name for name, part in actor.components.items() if type(part) is Chp]
        if self.of not in known:
            yield Fault(("of",), f"is {self.of!r}, which is no component of the type chp. {choices(self.of, known)}")
        elif (
            next(rule for rule in actor.rules.values() if isinstance(rule, Service) and rule.of == self.of) is not self
        ):
            yield Fault(("of",), f"is {self.of!r}, which serves another rule already. It can serve only one.")
        elif is_from_a_catalogue(self.of, actor):
            yield Fault(("of",), f"is {self.of!r}, whose efficiency depends on a size yet to be chosen. {FIX_IT}")

    def is_switched(self, timeline: Timeline, actor: Actor) -> bool:
        return bool(self.chp(actor).load_curve) or self.chp(actor).is_switched(timeline)

    def chosen(self, actor: Actor) -> bool:
        return is_chosen(self.of, actor)


def block_faults(hours: float, around: Surroundings) -> Iterator[Fault]:
    steps = hours / around.timeline.step_hours
    if steps > 1 and abs(steps - round(steps)) > 1e-6:
        yield Fault(
            ("block_hours",), f"is {hours:g}, which is no whole number of {around.timeline.step_hours:g} h steps."
        )
