"""Chillers, dry coolers and cooling towers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from actors.components.base import Plant
from actors.grid import THERMAL, grid_name
from actors.parameters import quantity
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Cooler(Plant):
    """Takes heat out of a grid and releases it to the air.

    In every step:  power = heat / eer,  0 <= heat <= size
    """

    type: Literal["cooler"] = "cooler"
    grid: str = grid_name("The grid that heat is taken from.", carriers=THERMAL)
    power: str = grid_name("The grid that the power is drawn from.")
    eer: Varying = quantity("MWh/MWh", "Heat removed per unit of power.", gt=0)

    def build(self, unit: UnitBuilder) -> None:
        heat = unit.output(self)
        unit.take_heat(self.grid, heat, "heat")
        unit.draw(self.power, heat / unit.per_step(self.eer), "power")
