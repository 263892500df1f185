"""Heat pumps that are driven by heat."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from actors.components.base import Surroundings
from actors.components.heat_pumps.base import Lifting
from actors.grid import grid_name
from actors.parameters.base import Fault, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN, carnot_eer
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class AbsorptionHeatPump(Lifting):
    """A heat pump that is driven by heat.

    In every step:  drive = heat / COP,  and the rest comes from the source

    With carnot_share:  COP = 1 + carnot_share × (1 − T_sink / T_drive) × T_source / (T_sink − T_source), in kelvin

    It is shut unless the drive is hotter than the sink.
    """

    type: Literal["absorption_heat_pump"] = "absorption_heat_pump"
    drive: str = grid_name("The hot grid that drives it, or a fuel.")
    cop: Varying | None = quantity("MWh/MWh", "Heat delivered per unit of driving heat.", None, ge=1, le=5)
    carnot_share: Varying | None = quantity("share", "In place of cop: its share of the ideal one.", None, gt=0, le=1)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        yield from self.wiring_faults()
        if (self.cop is None) == (self.carnot_share is None):
            yield Fault((), "needs exactly one of cop and carnot_share.")
        elif self.cop is None and around.grids[self.drive].supply is None:
            yield Fault(
                ("carnot_share",), f"needs the temperature of the drive, but {self.drive!r} has none. Give cop."
            )
        if self.drive in (self.source, self.sink) or around.grids[self.drive].carrier == "cold":
            yield Fault(("drive",), f"is {self.drive!r}. It must be a third grid, and hotter than the sink.")

    def cop_in(self, around: Surroundings) -> Floats:
        if self.cop is not None:
            return 1 + (around.per_step(self.cop) - 1) * self.ice_factor(around)
        (source, sink), drive = self.refrigerant(around), around.supply_temperature(self.drive)
        lifted = np.nan_to_num(carnot_eer(source, sink, around.per_step(self.min_lift or 0.0)), posinf=0.0)
        ideal = np.maximum(drive - sink, 0.0) / (drive + KELVIN) * lifted
        return 1 + around.per_step(self.carnot_share or 0.0) * ideal * self.ice_factor(around)

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        found = super().obstacles(around)
        if around.grids[self.drive].supply is not None:
            is_weak = around.supply_temperature(self.drive) <= self.refrigerant(around)[1]
            found["the drive is no hotter than the sink"] = is_weak
        return found

    def build(self, unit: UnitBuilder) -> None:
        heat, effort = unit.run(self)
        drive = effort / self.cop_in(unit.around)
        self.lift(unit, heat, heat - drive)
        unit.draw(self.drive, drive, "drive")
