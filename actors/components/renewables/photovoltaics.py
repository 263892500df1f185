"""Solar panels."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Sized, Surroundings
from actors.grid import grid_name
from actors.parameters.base import Fault, Number, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder

RATED_IRRADIANCE, RATED_TEMPERATURE = 1000.0, 25.0  # W/m² and °C


class Photovoltaics(Sized):
    """Its size is its peak power, and its output may be curtailed.

    In every step:  0 <= output <= size × performance_ratio × irradiance / 1000
    With ambient, times  1 + temperature_coefficient × (ambient + warming × irradiance − 25 °C)
    """

    type: Literal["photovoltaics"] = "photovoltaics"
    grid: str = grid_name("The grid that is fed.")
    irradiance: Varying = quantity("W/m²", "The sunlight on the plane of the panels.", ge=0, le=2000)
    performance_ratio: Varying = quantity("share", "What remains after all losses.", 0.85, gt=0, le=1.5)
    ambient: Varying | None = quantity("°C", "The air, if the cells' temperature is to count.", None, gt=-KELVIN)
    temperature_coefficient: Number = quantity("1/K", "The change of output per kelvin.", -0.004, ge=-0.02, le=0.02)
    warming: Number = quantity("K·m²/W", "By how much the sun warms the cells.", 0.03, ge=0, le=0.2)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        for key in ("temperature_coefficient", "warming"):
            if self.ambient is None and getattr(self, key) != type(self).model_fields[key].default:
                yield Fault((key,), "has no effect without the temperature of the air. Give ambient.")

    def build(self, unit: UnitBuilder) -> None:
        per_size = unit.per_step(self.irradiance) / RATED_IRRADIANCE * unit.per_step(self.performance_ratio)
        if self.ambient is not None:
            cells = unit.per_step(self.ambient) + self.warming * unit.per_step(self.irradiance)
            per_size = per_size * (1 + self.temperature_coefficient * (cells - RATED_TEMPERATURE)).clip(0)
        unit.feed(self.grid, unit.sized(self, per_size).amount, "output")
