"""Where the sun stands, and what reaches a tilted plane."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from actors.parameters.base import Fault, Number, quantity
from actors.parameters.varying import Varying
from bilevel.arrays import Floats, Indices
from heatpact.series.generators.base import Generator, Inputs, day_of_year
from heatpact.series.times.moments import DAY, HOUR

LOWEST_SUN = 5.0  # degrees. Below it, dividing by the sine of the height would blow up an hourly mean.


class Sun(NamedTuple):
    """In degrees. The azimuth runs clockwise from north."""

    height: Floats
    azimuth: Floats


def _harmonics(instants: Indices, *terms: tuple[float, float]) -> Floats:
    angle = 360 * np.floor(day_of_year(instants)) / 365
    return np.asarray(sum(size * np.cos(np.radians(n * angle + phase)) for n, (size, phase) in enumerate(terms)))


def declination(instants: Indices) -> Floats:
    """Degrees, after DIN 5034."""
    return _harmonics(instants, (0.3948, 0), (-23.2559, 9.1), (-0.3915, 5.4), (-0.1764, 26))


def time_equation(instants: Indices) -> Floats:
    """The minutes by which true solar time is ahead of mean solar time, after DIN 5034."""
    return _harmonics(instants, (0.0066, 0), (7.3525, 85.9), (9.9359, 108.9), (0.3387, 105.2))


def sun_after_din(instants: Indices, latitude: float, longitude: float) -> Sun:
    solar_hour = instants % DAY / HOUR + (4 * longitude + time_equation(instants)) / 60
    turn, tilt, north = np.radians(15 * (solar_hour - 12)), np.radians(declination(instants)), np.radians(latitude)
    height = np.arcsin(np.cos(turn) * np.cos(north) * np.cos(tilt) + np.sin(north) * np.sin(tilt))
    from_south = np.arctan2(np.sin(turn), np.cos(turn) * np.sin(north) - np.tan(tilt) * np.cos(north))
    return Sun(np.degrees(height), 180 + np.degrees(from_south))


def sun_after_nrel(instants: Indices, latitude: float, longitude: float) -> Sun:
    import pandas as pd
    from pvlib.solarposition import get_solarposition

    position = get_solarposition(pd.to_datetime(instants, unit="s", utc=True), latitude, longitude)
    return Sun(position["apparent_elevation"].to_numpy(), position["azimuth"].to_numpy())


class Irradiance(Generator):
    """Direct, diffuse and ground-reflected sunlight on a tilted plane, with the sun as in the middle of each step."""

    UNIT: ClassVar[str] = "W/m²"
    type: Literal["irradiance"] = "irradiance"
    horizontal: Varying = quantity("W/m²", "Global irradiance on the horizontal.", ge=0, le=2000)
    diffuse: Varying | None = quantity("W/m²", "Its diffuse part. By default after Erbs.", None, ge=0, le=2000)
    latitude: Number = quantity("1", "Degrees north.", ge=-90, le=90)
    longitude: Number = quantity("1", "Degrees east.", ge=-180, le=180)
    tilt: Number = quantity("1", "Degrees from the horizontal.", 35.0, ge=0, le=180)
    azimuth: Number = quantity("1", "Degrees clockwise from north: 180 faces south.", 180.0, ge=0, le=360)
    albedo: Varying = quantity("share", "What the ground reflects.", 0.2, ge=0, le=1)
    sky: Literal["klucher", "perez", "isotropic"] = Field("klucher", description="The model of the diffuse light.")
    sun: Literal["nrel", "din_5034"] = Field("nrel", description="The method for the sun's position.")

    def conflicts(self, inputs: Inputs) -> Iterator[Fault]:
        if inputs.times.offsets is None:
            yield Fault(("horizontal",), "is on an unknown clock, so the sun cannot be placed. Give time.timezone.")
        elif inputs.timeline.step_hours > 1:
            yield Fault(("horizontal",), f"has steps of {inputs.timeline.step_hours:g} h. The sun needs hours or less.")
        elif self.diffuse is not None and (wrong := inputs[self.diffuse] > 1.1 * inputs[self.horizontal] + 20).any():
            yield Fault(("diffuse",), f"is above horizontal{inputs.timeline.where(wrong)}, of which it is a part.")
        else:
            light, is_night = inputs[self.horizontal], self._sun(inputs).height < -12
            if light[is_night].sum() > 0.01 * light.sum():
                cure = "Check its timezone, the latitude and the longitude."
                yield Fault(
                    ("horizontal",), f"has {light[is_night].sum() / light.sum():.0%} of its light at night. {cure}"
                )

    def _sun(self, inputs: Inputs) -> Sun:
        return (sun_after_nrel if self.sun == "nrel" else sun_after_din)(inputs.middles, self.latitude, self.longitude)

    def values(self, inputs: Inputs) -> Floats:
        from pvlib import atmosphere, irradiance

        sun, whole, day = self._sun(inputs), inputs[self.horizontal], day_of_year(inputs.middles)
        zenith = 90 - np.maximum(sun.height, LOWEST_SUN)
        diffuse = irradiance.erbs(whole, zenith, day)["dhi"] if self.diffuse is None else inputs[self.diffuse]
        diffuse = np.where(sun.height > 0, np.minimum(diffuse, whole), whole)
        in_space = irradiance.get_extra_radiation(day)
        beam = np.minimum((whole - diffuse) / np.cos(np.radians(zenith)), in_space)
        with np.errstate(invalid="ignore", divide="ignore"):  # both anisotropic skies divide by the light, at night too
            parts = irradiance.get_total_irradiance(
                *(self.tilt, self.azimuth, zenith, sun.azimuth, beam, whole, diffuse),
                dni_extra=in_space,
                airmass=atmosphere.get_relative_airmass(zenith),
                albedo=inputs[self.albedo],
                model=self.sky,
            )
        return np.asarray(
            sum(np.nan_to_num(parts[f"poa_{part}"]) for part in ("direct", "sky_diffuse", "ground_diffuse"))
        )
