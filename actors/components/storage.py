"""Tanks, batteries and other stores."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from actors.components.base import Sized
from actors.grid import grid_name
from actors.parameters import quantity
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Storage(Sized):
    """Shifts any commodity in time, within each period.

    In every step:  level = previous × (1 − loss)^step_hours + step_hours × (efficiency × in − out / efficiency),
    0 <= level <= size,  0 <= in, out <= rate.  The site's storages never charge and discharge in one step.
    """

    type: Literal["storage"] = "storage"
    grid: str = grid_name("The grid that it charges from and discharges into.")
    capacity: Varying | None = quantity("MWh", "The size of a storage that exists.", None, ge=0, is_size=True)
    rate: Varying = quantity("MW", "The limit on charging and on discharging.", ge=0)
    efficiency: Varying = quantity("share", "What remains after charging, and after discharging.", 1.0, gt=0, le=1)
    loss: Varying = quantity("share", "The share of the level that is lost in an hour.", 0.0, ge=0, le=1, also="1/h")

    @property
    def size_unit(self) -> str:
        return "MWh"

    def build(self, unit: UnitBuilder) -> None:
        timeline, efficiency = unit.around.timeline, unit.per_step(self.efficiency)
        level = unit.sized(self).amount
        charge, discharge = unit.flow(self.rate), unit.flow(self.rate)
        kept = (1 - unit.per_step(self.loss)) ** timeline.step_hours
        gained = (charge * efficiency - discharge / efficiency) * timeline.step_hours
        unit.builder.require(level - level[timeline.previous] * kept - gained, 0.0, 0.0)
        cancel_out = (efficiency == 1).all() and not unit.per_step(unit.around.grids[self.grid].loss).any()
        if cancel_out and not unit.is_extended:
            unit.builder.net_out(charge, discharge)
        elif unit.party == "site":
            unit.builder.exclude(charge, discharge)
        unit.draw(self.grid, charge, "charge")
        unit.feed(self.grid, discharge, "discharge")
        unit.record("level", level, "MWh")
