"""A load that has to be met."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from actors.components.base import Component
from actors.grid import grid_name
from actors.parameters import quantity
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Demand(Component):
    """Draws its load in full, in every step."""

    type: Literal["demand"] = "demand"
    grid: str = grid_name("The grid that the load is drawn from.")
    load: Varying = quantity("MW", "The load.", ge=0)

    def build(self, unit: UnitBuilder) -> None:
        unit.draw(self.grid, unit.given(self.load), "load")
