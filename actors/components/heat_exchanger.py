"""Heat exchangers between two grids."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Plant, Surroundings
from actors.grid import THERMAL, grid_name
from actors.parameters import Fault, quantity
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class HeatExchanger(Plant):
    """Passes heat down from one grid to another.

    In every step:  taken from the source = heat / efficiency,  0 <= heat <= size
    It is shut in steps where the source's supply is colder than the sink's.
    """

    type: Literal["heat_exchanger"] = "heat_exchanger"
    source: str = grid_name("The warmer grid, which heat is taken from.", carriers=THERMAL)
    sink: str = grid_name("The grid that the heat goes into.", carriers=THERMAL)
    efficiency: Varying = quantity("share", "Heat delivered per unit taken.", 1.0, gt=0, le=1)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        if self.source == self.sink:
            yield Fault(("sink",), f"is {self.sink!r}, the same grid as the source.")

    def build(self, unit: UnitBuilder) -> None:
        warm_enough = unit.around.supply_temperature(self.source) >= unit.around.supply_temperature(self.sink)
        heat = unit.output(self, available=warm_enough)
        unit.put_heat(self.sink, heat, "heat")
        unit.take_heat(self.source, heat / unit.per_step(self.efficiency), "source")
