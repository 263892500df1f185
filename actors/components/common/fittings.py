"""What any plant that heats a grid may have: a draw of auxiliary power, and a window of temperatures."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from actors.components.base import Sized, Surroundings
from actors.grid import Auxiliary
from actors.parameters.base import Fault, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN, TINY
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.expression import Expression
    from actors.modelling.unit import UnitBuilder


class Fittings(Sized):
    """In every step:  auxiliary power = share × heat,  and it is shut outside its window"""

    auxiliary: Auxiliary | None = Field(None, description="The power for its fans, pumps and controls.")
    min_supply: Varying | None = quantity("°C", "It is shut while the grid's supply is colder.", None, gt=-KELVIN)
    max_supply: Varying | None = quantity("°C", "It is shut while the grid's supply is hotter.", None, gt=-KELVIN)
    min_return: Varying | None = quantity("°C", "It is shut while the water comes back colder.", None, gt=-KELVIN)
    max_return: Varying | None = quantity("°C", "It is shut while the water comes back hotter.", None, gt=-KELVIN)

    @property
    @abstractmethod
    def heated(self) -> str:
        """The grid that its heat goes into."""

    def inlet_temperature(self, around: Surroundings) -> Floats:
        return around.ends(self.heated).cold

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        for end in ("supply", "return"):
            yield from crossing_faults(self, end, around)
        for key in ("min_return", "max_return"):
            if getattr(self, key) is not None:
                yield from inlet_faults(key, self.heated, around)

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        found = super().obstacles(around)
        if (self.min_supply, self.max_supply) != (None, None):
            found |= outside(self, "supply", "the sink", around.supply_temperature(self.heated), around)
        if (self.min_return, self.max_return) != (None, None):
            found |= outside(self, "return", "the return", self.inlet_temperature(around), around)
        return found

    def draw_auxiliary(self, unit: UnitBuilder, heat: Expression) -> None:
        if self.auxiliary is not None:
            unit.draw(self.auxiliary.power, heat * unit.per_step(self.auxiliary.share), "auxiliary")


def inlet_faults(key: str, grid: str, around: Surroundings) -> Iterator[Fault]:
    """For a key that goes by the water that comes back from a grid. A mixed tank's is at its one temperature."""
    return iter(()) if around.grids[grid].is_a_tank else around.return_faults(key, grid)


def crossing_faults(plant: Sized, end: str, around: Surroundings) -> Iterator[Fault]:
    low, high = getattr(plant, f"min_{end}"), getattr(plant, f"max_{end}")
    if low is not None and high is not None and (wrong := around.per_step(low) > around.per_step(high)).any():
        yield Fault((f"min_{end}",), f"is above max_{end}{around.timeline.where(wrong)}, so it could never run.")


def outside(plant: Sized, end: str, subject: str, temperature: Floats, around: Surroundings) -> dict[str, Mask]:
    """The steps beyond the keys min_END and max_END."""
    found = {}
    if (low := getattr(plant, f"min_{end}")) is not None:
        found[f"{subject} is colder than min_{end}"] = temperature < around.per_step(low) - TINY
    if (high := getattr(plant, f"max_{end}")) is not None:
        found[f"{subject} is hotter than max_{end}"] = temperature > around.per_step(high) + TINY
    return found
