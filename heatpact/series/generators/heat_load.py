"""An hourly heat load from a yearly figure and the outdoor temperature."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from actors.parameters.base import Fault, Number, Parameters, WholeNumber, quantity
from actors.parameters.varying import Varying
from actors.time.timeline import HOURS_A_YEAR
from bilevel.arrays import Floats, Indices
from heatpact.series.generators.base import Generator, Inputs
from heatpact.series.generators.load_shapes import bdew_shape, vdi_shapes
from heatpact.series.times.moments import HOUR

Profile = Literal["EFH", "MFH", "GHD", "GMF", "GPD", "GWA", "GGB", "GKO", "GBD", "GBA", "GMK", "GBH", "GGA", "GHA"]
HOMES = ("EFH", "MFH")
VDI_UNITS = {"EFH": 3, "MFH": 12}  # persons, and flats


class Sigmoid(Parameters):
    """A day's load at the mean temperature T:  a / (1 + (b / (T − 40))^c) + d + the higher of two lines"""

    a: Number = quantity("1", "The height of the sigmoid.", ge=0)
    b: Number = quantity("1", "Where it turns, in K from 40 °C.", lt=0)
    c: Number = quantity("1", "How steep it is.", gt=0, le=100)
    d: Number = Field(description="What does not depend on the temperature.")
    heating_line: tuple[Number, Number] = Field((0.0, 0.0), description="SigLinDe: its slope and its intercept.")
    water_line: tuple[Number, Number] = Field((0.0, 0.0), description="SigLinDe: its slope and its intercept.")

    @property
    def numbers(self) -> tuple[float, ...]:
        return (self.a, self.b, self.c, self.d, *self.heating_line, *self.water_line)


class Vdi4655(Parameters):
    region: WholeNumber = quantity("1", "The climate region, as for weather.", ge=1, le=15)
    hot_water: Number = quantity("share", "Its share of the yearly figure.", 0.2, ge=0, le=1)


class HeatLoad(Generator):
    """The standard gas load profiles of the BDEW, or the typical days of VDI 4655, scaled to the yearly figure."""

    UNIT: ClassVar[str] = "MW"
    IS_HOURLY: ClassVar[bool] = True
    type: Literal["heat_load"] = "heat_load"
    yearly: Number = quantity("MWh", "The heat of a year, hot water included.", ge=0, also="MWh/a")
    temperature: Varying = quantity("°C", "The outdoor temperature of at least a year.", ge=-70, le=60)
    profile: Profile = Field("MFH", description="EFH for houses, MFH for blocks of flats, GHD for all trades.")
    building_class: WholeNumber = quantity("1", "For homes: from old to new. 11 is the average.", 11, ge=1, le=11)
    windy: bool = Field(False, description="Whether the place is exposed to wind.")
    sigmoid: Sigmoid | None = Field(None, description="Coefficients in place of the profile's own.")
    vdi_4655: Vdi4655 | None = Field(None, description="Typical days in place of the sigmoid.")
    cloud: Varying | None = quantity(
        "1", "For typical days: cloud cover in eighths. By default overcast.", None, ge=0, le=9
    )
    part: Literal["all", "space_heat", "hot_water"] = Field("all", description="Which part of the load it gives.")

    def conflicts(self, inputs: Inputs) -> Iterator[Fault]:
        if (hours := inputs.timeline.n_steps) < HOURS_A_YEAR - 24:
            cure = "A yearly figure needs a whole year of them. For a shorter case, give time.start and time.end."
            yield Fault(("temperature",), f"has only {hours:,} hours. {cure}")
        if self.vdi_4655 is None and self.cloud is not None:
            yield Fault(("cloud",), "counts only with vdi_4655. Leave it out.")
        if self.vdi_4655 is not None and self.profile not in HOMES:
            yield Fault(("profile",), f"is {self.profile}, but VDI 4655 has typical days only for EFH and MFH.")
        if self.vdi_4655:
            for key in ("sigmoid", "windy", "building_class"):
                if getattr(self, key) != type(self).model_fields[key].default:
                    yield Fault((key,), "is for the sigmoid, and has no say beside vdi_4655. Leave it out.")

    def values(self, inputs: Inputs) -> Floats:
        # The shapes go by the local clock, on which an hour may be missing or doubled.
        first_day, n_steps = int(inputs.day[0]), inputs.timeline.n_steps
        hour = inputs.times.wall // HOUR - 24 * first_day
        years = 1.0 if n_steps <= HOURS_A_YEAR + 24 else n_steps / 8766
        space, water = (share * self.yearly * years for share in self._parts(inputs, first_day, hour))
        return {"all": space + water, "space_heat": space, "hot_water": water}[self.part]

    def _parts(self, inputs: Inputs, first_day: int, hour: Indices) -> tuple[Floats, Floats]:
        """Space heat and hot water, which add up to 1."""

        def in_whole_days(value: Varying) -> Floats:
            return np.interp(np.arange((hour.max() // 24 + 1) * 24), hour, inputs[value])

        air = in_whole_days(self.temperature)
        if vdi := self.vdi_4655:
            clouds = in_whole_days(8.0 if self.cloud is None else self.cloud)
            space, water = vdi_shapes(first_day, air, clouds, self.profile, vdi.region, VDI_UNITS[self.profile])
            return _scaled(space[hour], 1 - vdi.hot_water), _scaled(water[hour], vdi.hot_water)
        coefficients = self.sigmoid.numbers if self.sigmoid else None
        days = bdew_shape(
            first_day, air.tobytes(), self.profile, self.building_class, self.windy, coefficients
        ).reshape(-1, 24)
        whole, total = days.ravel()[hour], days.ravel()[hour].sum()
        water = np.minimum(days[days.sum(axis=1).argmin()][hour % 24], whole)
        return _scaled(whole - water, 1 - water.sum() / total), _scaled(water, water.sum() / total)


def _scaled(shape: Floats, total: float) -> Floats:
    """A shape that is 0 throughout, such as that of space heat in the tropics, is taken as flat."""
    return shape * (total / shape.sum()) if shape.sum() > 0 else np.full(len(shape), total / len(shape))
