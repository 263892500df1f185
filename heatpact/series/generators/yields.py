"""What a plant of a given size makes of the weather."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from actors.components.base import Surroundings
from actors.components.renewables.solar_collector import W_A_MW, SolarCollector
from actors.components.renewables.wind_turbine import Rotor
from actors.grid import Grid
from actors.parameters.base import Fault, Number, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN, WATER_SPECIFIC_HEAT, carnot_cop
from bilevel.arrays import Floats
from heatpact.series.generators.base import Generator, Inputs


class Pv(Generator):
    """Solar power after pvlib: PVWatts, with the cells' temperature after Faiman."""

    UNIT: ClassVar[str] = "MW"
    type: Literal["pv"] = "pv"
    size: Number = quantity("MW", "The peak power.", 1.0, ge=0)
    irradiance: Varying = quantity("W/m²", "The sunlight on the plane of the panels.", ge=0, le=2000)
    ambient: Varying = quantity("°C", "The air around them.", gt=-KELVIN)
    wind_speed: Varying = quantity("m/s", "The wind that cools them.", 1.0, ge=0, le=150)
    temperature_coefficient: Number = quantity("1/K", "The change of output per kelvin.", -0.004, ge=-0.02, le=0.02)
    loss: Number = quantity("share", "Of dirt, cables and the inverter.", 0.14, ge=0, le=1)

    def values(self, inputs: Inputs) -> Floats:
        from pvlib import pvsystem, temperature

        light = inputs[self.irradiance]
        cells = temperature.faiman(light, inputs[self.ambient], inputs[self.wind_speed])
        made = pvsystem.pvwatts_dc(light, cells, self.size, self.temperature_coefficient)
        return np.asarray(np.maximum(made, 0.0) * (1 - self.loss))


class Wind(Rotor, Generator):
    """Wind power from a power curve."""

    UNIT: ClassVar[str] = "MW"
    type: Literal["wind"] = "wind"
    size: Number = quantity("MW", "The rated power.", 1.0, ge=0)

    def conflicts(self, inputs: Inputs) -> Iterator[Fault]:
        return self.height_faults()

    def values(self, inputs: Inputs) -> Floats:
        return self.size * self.share_of_rating(inputs.timeline)


class SolarHeat(Generator):
    """The heat of flat collectors at a fixed flow."""

    UNIT: ClassVar[str] = "MW"
    type: Literal["solar_heat"] = "solar_heat"
    area: Number = quantity("m²", "Of all collectors.", ge=0)
    irradiance: Varying = quantity("W/m²", "The sunlight on their plane.", ge=0, le=2000)
    ambient: Varying = quantity("°C", "The air around them.", gt=-KELVIN)
    inlet: Varying = quantity("°C", "The water that enters them.", gt=-KELVIN)
    optical_efficiency: Number = quantity("share", "Their efficiency without heat losses.", 0.8, gt=0, le=1)
    linear_loss: Number = quantity("W/(m²·K)", "The heat loss per kelvin.", 4.0, ge=0, le=100)
    flow: Number = quantity("kg/(s·m²)", "What flows through them.", 30 / 3600, gt=0, le=1)
    specific_heat: Number = quantity("kJ/(kg·K)", "Of that liquid.", WATER_SPECIFIC_HEAT, gt=0)
    min_rise: Number = quantity("K", "They are off unless the liquid gains so much.", 6.0, ge=0)

    def values(self, inputs: Inputs) -> Floats:
        keys = ("irradiance", "ambient", "optical_efficiency", "linear_loss", "flow", "min_rise")
        field = SolarCollector.model_construct(heat="loop", **{key: getattr(self, key) for key in keys})
        loop = Grid.model_construct(carrier="heat", supply=self.inlet, specific_heat=self.specific_heat)
        around = Surroundings(inputs.timeline, {"loop": loop}, 1)
        is_off = np.any(list(field.obstacles(around).values()), axis=0)
        return np.where(is_off, 0.0, field.gain(around)) * self.area / W_A_MW


class Cop(Generator):
    """A heat pump's heat per unit of power, as a share of Carnot's. It is never below 1."""

    type: Literal["cop"] = "cop"
    source: Varying = quantity("°C", "The air, ground or water that the heat is taken from.", gt=-KELVIN)
    sink: Varying = quantity("°C", "The temperature at which it is given off.", gt=-KELVIN)
    carnot_share: Number = quantity("share", "Its share of the ideal one.", 0.45, gt=0, le=1)
    min_lift: Number = quantity("K", "The least lift that counts.", 10.0, gt=0)
    UNIT: ClassVar[str] = ""

    def values(self, inputs: Inputs) -> Floats:
        return np.maximum(self.carnot_share * carnot_cop(inputs[self.source], inputs[self.sink], self.min_lift), 1.0)
