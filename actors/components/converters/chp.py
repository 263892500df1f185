"""Combined heat and power."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Surroundings
from actors.components.converters.base import Converter
from actors.components.routes import HeatRoutes
from actors.grid import THERMAL, grid_name
from actors.parameters import Fault, quantity
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Chp(Converter, HeatRoutes):
    """Makes heat and power in a fixed ratio.

    In every step:  fuel = heat / thermal_efficiency,  power = fuel × electric_efficiency,  0 <= heat <= size
    Its heat is used, cooled or lost, as waste heat is. By default all of it has to be used.
    """

    type: Literal["chp"] = "chp"
    fuel: str = grid_name("The grid that the fuel is drawn from.")
    heat: str = grid_name("The grid that the heat goes into.", carriers=THERMAL)
    power: str = grid_name("The grid that the power is fed into.")
    electric_efficiency: Varying = quantity("share", "Power per unit of fuel.", ge=0, le=1)
    # Flue-gas condensation can take it above 1, on the fuel's lower heating value.
    thermal_efficiency: Varying = quantity("share", "Heat per unit of fuel.", gt=0, le=1.5)
    max_loss: Varying = quantity("share", "The most of its heat that can be dumped.", 0.0, ge=0, le=1)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        yield from self.route_faults(around, 1.0, True)

    def build(self, unit: UnitBuilder) -> None:
        (heat, effort), thermal = unit.run(self), unit.per_step(self.thermal_efficiency)
        if self.cold is None and not unit.per_step(self.max_loss).any():
            unit.put_heat(self.heat, heat, "heat")
        else:
            self.route(unit, heat, used="heat")
        unit.draw(self.fuel, effort / thermal, "fuel")
        unit.feed(self.power, heat / thermal * unit.per_step(self.electric_efficiency), "power")
