"""An investment whose size is settled beforehand, such as by a sweep or by a rule of thumb."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Sized, Surroundings
from actors.components.chp.chp import Chp
from actors.components.processes.demand import Demand
from actors.parameters.base import Fault, Number, naming, quantity
from actors.rules.base import Rule
from actors.time.timeline import Timeline, choices

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder


class FixedSize(Rule):
    """It is built in this size, and paid for, whether that pays or not.

    Its cost curve and efficiencies are then no decisions. The peak is what the grid's demands and loss need. A
    peak_share of 0.25 is a rule of thumb for a heat-led CHP, and 1 gives a boiler that backs up everything.
    """

    type: Literal["fixed_size"] = "fixed_size"
    of: str = naming(["component"], "The component, which has invest.")
    size: Number | None = quantity("MW or MWh", "Its size, in its own unit.", None, ge=0, is_size=True)
    peak_share: Number | None = quantity("share", "In place of size: its share of its grid's peak.", None, ge=0, le=10)

    def value(self, around: Surroundings, actor: Actor) -> float:
        if self.size is not None:
            return float(self.size)
        plant = actor.components[self.of]
        grid = next(getattr(plant, key) for key in ("heat", "sink", "grid") if getattr(plant, key, None))
        loads = (part.load for part in actor.components.values() if isinstance(part, Demand) and part.grid == grid)
        fed = sum(map(around.per_step, loads), around.per_step(0.0)) / (1 - around.per_step(around.grids[grid].loss))
        return float((self.peak_share or 0.0) * fed.max())

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        if (self.size is None) == (self.peak_share is None):
            yield Fault((), "needs either a size or a peak_share.")

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        known = {name: part for name, part in actor.components.items() if isinstance(part, Sized) and part.invest}
        if (plant := known.get(self.of)) is None or plant.invest is None:
            yield Fault(("of",), f"is {self.of!r}, which is no component with invest. {choices(self.of, known)}")
            return
        key = "peak_share" if self.size is None else "size"
        is_heat = plant.size_unit == "MW" and getattr(plant, "sized_by", "heat") == "heat"
        if (
            next(rule for rule in actor.rules.values() if isinstance(rule, FixedSize) and rule.of == self.of)
            is not self
        ):
            yield Fault(("of",), f"is {self.of!r}, whose size another rule fixes already.")
        elif self.size is not None and (faults := list(self.size_faults("size", plant.size_unit))):
            yield from faults
        elif self.size is None and not (is_heat and any(getattr(plant, k, None) for k in ("heat", "sink", "grid"))):
            yield Fault((key,), f"needs a plant that is sized in MW of what it delivers. Give {self.of!r} a size.")
        elif (size := self.value(around, actor)) == 0 and self.peak_share:
            yield Fault((key,), f"finds no demand on the grid of {self.of!r}. Give a size instead.")
        elif size > plant.invest.largest or 0 < size < plant.invest.min:
            limits = f"from {plant.invest.min:g} to {plant.invest.largest:g} {plant.size_unit}"
            yield Fault((key,), f"asks for {size:g}, but {self.of!r} can be built {limits}.")

    @property
    def is_on_sizes(self) -> bool:
        return True

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        """The component has been built at this size already."""


def fixed_sizes(around: Surroundings, actor: Actor) -> dict[str, float]:
    return {rule.of: rule.value(around, actor) for rule in actor.rules.values() if isinstance(rule, FixedSize)}


def is_fixed(name: str, actor: Actor) -> bool:
    return any(isinstance(rule, FixedSize) and rule.of == name for rule in actor.rules.values())


def is_chosen(name: str, actor: Actor) -> bool:
    return getattr(actor.components[name], "invest", None) is not None and not is_fixed(name, actor)


def is_from_a_catalogue(name: str, actor: Actor) -> bool:
    return isinstance(plant := actor.components[name], Chp) and bool(plant.catalogue) and is_chosen(name, actor)
