"""Solar panels."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from actors.components.base import Sized
from actors.grid import grid_name
from actors.parameters import quantity
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder

RATED_IRRADIANCE = 1000.0  # W/m²


class Photovoltaics(Sized):
    """Its size is its peak power, and its output may be curtailed.

    In every step:  0 <= output <= size × performance_ratio × irradiance / 1000
    """

    type: Literal["photovoltaics"] = "photovoltaics"
    grid: str = grid_name("The grid that is fed.")
    irradiance: Varying = quantity("W/m²", "The sunlight on the plane of the panels.", ge=0, le=2000)
    performance_ratio: Varying = quantity("share", "What remains after all losses.", 0.85, gt=0, le=1.5)

    def build(self, unit: UnitBuilder) -> None:
        per_size = unit.per_step(self.irradiance) / RATED_IRRADIANCE * unit.per_step(self.performance_ratio)
        unit.feed(self.grid, unit.sized(self, per_size).amount, "output")
