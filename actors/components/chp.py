"""Combined heat and power."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from actors.components.base import Plant
from actors.grid import THERMAL, grid_name
from actors.parameters import quantity
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Chp(Plant):
    """Makes heat and power in a fixed ratio.

    In every step:  fuel = heat / thermal_efficiency,  power = fuel × electric_efficiency,  0 <= heat <= size
    """

    type: Literal["chp"] = "chp"
    fuel: str = grid_name("The grid that the fuel is drawn from.")
    heat: str = grid_name("The grid that the heat goes into.", carriers=THERMAL)
    power: str = grid_name("The grid that the power is fed into.")
    electric_efficiency: Varying = quantity("share", "Power per unit of fuel.", ge=0, le=1)
    # Flue-gas condensation can take it above 1, on the fuel's lower heating value.
    thermal_efficiency: Varying = quantity("share", "Heat per unit of fuel.", gt=0, le=1.5)

    def build(self, unit: UnitBuilder) -> None:
        heat = unit.output(self)
        fuel = heat / unit.per_step(self.thermal_efficiency)
        unit.put_heat(self.heat, heat, "heat")
        unit.draw(self.fuel, fuel, "fuel")
        unit.feed(self.power, fuel * unit.per_step(self.electric_efficiency), "power")
