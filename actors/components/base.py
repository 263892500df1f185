"""What components share: checking their grids, and having a size."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pydantic import Field

from actors.economics import Investment
from actors.grid import Grid
from actors.parameters import Fault, Parameters, quantity
from actors.timeline import Timeline, choices
from actors.varying import Varying
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


@dataclass(frozen=True)
class Surroundings:
    """What a component can know before the optimisation."""

    timeline: Timeline
    grids: Mapping[str, Grid]
    term: int  # the last year in which heat may be traded

    @property
    def is_trading(self) -> Mask:
        return self.timeline.year <= self.term

    def per_step(self, value: Varying) -> Floats:
        return self.timeline.per_step(value)

    def supply_temperature(self, grid: str) -> Floats:
        supply = self.grids[grid].supply
        assert supply is not None, "only heat and cold grids are asked, and they have one"
        return self.per_step(supply)


class Component(Parameters):
    @abstractmethod
    def build(self, unit: UnitBuilder) -> None:
        """Declare the component's flows, equations and costs."""

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        """Faults between keys, or with the grids. Asked only once every key is right by itself."""
        return iter(())

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        """The keys that bring yes-or-no decisions into the component's equations."""
        return iter(())

    def grid_faults(self, grids: Mapping[str, Grid]) -> Iterator[Fault]:
        for key, name, declared in self.notes():
            if "grid" not in declared:
                continue
            if name not in grids:
                yield Fault((key,), f"is {name!r}, but this party has no such grid. {choices(name, grids)}")
            elif declared["grid"] and grids[name].carrier not in declared["grid"]:
                wanted = " or ".join(declared["grid"])
                yield Fault((key,), f"is {name!r}, which carries {grids[name].carrier}. It must be a {wanted} grid.")


class Sized(Component):
    capacity: Varying | None = quantity("MW", "The size of a plant that exists.", None, ge=0, is_size=True)
    invest: Investment | None = Field(None, description="In place of capacity: the size is a decision.")

    @property
    def size_unit(self) -> str:
        return "MW"

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        wrong_units = list(self.size_faults("capacity", self.size_unit))
        if self.invest is not None:
            wrong_units += self.invest.unit_faults(self.size_unit)
        yield from wrong_units
        yield from (fault for fault in super().faults(timeline) if all(fault.path != own.path for own in wrong_units))

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        if self.capacity is None and self.invest is None:
            yield Fault((), "has no size. Give it either capacity or invest.")
        if self.capacity is not None and self.invest is not None:
            yield Fault(("invest",), "stands beside capacity. Give only one of the two.")

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        if self.invest is not None and self.invest.fixed > 0:
            yield "invest.fixed"


class Plant(Sized):
    """A source or a converter, sized by the heat it delivers."""

    min_load: Varying | None = quantity("share", "It is off, or runs at this share of its size.", None, ge=0, le=1)
    start_cost: Varying | None = quantity("EUR", "The cost of one start. It needs min_load.", None, ge=0)

    def is_switched(self, timeline: Timeline) -> bool:
        return self.min_load is not None and bool(timeline.per_step(self.min_load).any())

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        if self.start_cost is not None and self.min_load is None and around.per_step(self.start_cost).any():
            yield Fault(("start_cost",), "needs min_load: without one the plant never has to stop.")

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        yield from super().integer_keys(timeline)
        if self.is_switched(timeline):
            yield "min_load"
