"""Weather for a case that brings none."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from actors.parameters.base import Fault, Number, WholeNumber, quantity
from bilevel.arrays import Floats
from heatpact.series.generators.base import Generator, Inputs, day_of_year
from heatpact.series.generators.sun import time_equation
from heatpact.series.timeline.track import in_other_years
from heatpact.series.times.moments import DAY, HOUR
from heatpact.series.times.repairs import calendar_parts

# The columns of a test reference year that add up to each quantity, and its unit.
QUANTITIES = {
    "temperature": ((8,), "°C"),
    "wind": ((7,), "m/s"),
    "horizontal": ((13, 14), "W/m²"),
    "diffuse": ((14,), "W/m²"),
    "cloud": ((5,), None),
}
HOURS = 8760


def demandlib_file(*path: str) -> Path:
    """Without importing demandlib, which takes longer than reading any of its tables."""
    found = find_spec("demandlib")
    assert found and found.origin, "it is one of heatpact's dependencies"
    return Path(found.origin).parent.joinpath(*path)


@cache
def reference_year(region: int) -> tuple[Floats, float]:
    """Its table, and the longitude of its station."""
    file = demandlib_file("vdi", "resources_weather", f"TRY2010_{region:02d}_Jahr.dat")
    head, _, rows = file.read_text(encoding="latin-1").partition("***")
    degrees, minutes = map(int, re.findall(r"(\d+)\D+(\d+)'O", head)[0])
    return np.loadtxt(rows.strip().splitlines()), degrees + minutes / 60


class Weather(Generator):
    """A test reference year (2010) of the German weather service, as demandlib ships it."""

    type: Literal["weather"] = "weather"
    region: WholeNumber = quantity("1", "The climate region, such as 3 for Hamburg.", ge=1, le=15)
    quantity: Literal["temperature", "wind", "horizontal", "diffuse", "cloud"] = Field(
        "temperature", description="Which of its series."
    )

    @property
    def unit(self) -> str | None:
        return QUANTITIES[self.quantity][1]

    def values(self, inputs: Inputs) -> Floats:
        (table, longitude), (columns, unit) = reference_year(self.region), QUANTITIES[self.quantity]
        standard_time = inputs.times.seconds + (0 if inputs.times.offsets is None else HOUR)
        in_plain_year = in_other_years(standard_time, 2001 - calendar_parts(standard_time)[0])
        hour = np.round((day_of_year(in_plain_year) - 1) * DAY) / HOUR
        if unit == "W/m²":  # the tables have their sunlight by true solar time
            hour = hour + (4 * (longitude - 15) + time_equation(in_plain_year)) / 60
        return np.interp(hour, np.arange(HOURS), table[:, columns].sum(axis=1), period=HOURS)


class Seasonal(Generator):
    """A cosine over the year, such as the temperature of soil, brine or a river."""

    type: Literal["seasonal"] = "seasonal"
    lowest: Number = Field(description="Its lowest value.")
    highest: Number = Field(description="Its highest value, half a year later.")
    lag: Number = quantity("h", "How long after the new year it is lowest.", 0.0, ge=0, le=HOURS)

    def conflicts(self, inputs: Inputs) -> Iterator[Fault]:
        if self.lowest > self.highest:
            yield Fault(("lowest",), f"is {self.lowest:g}, which is above the highest of {self.highest:g}.")

    def values(self, inputs: Inputs) -> Floats:
        turn = 2 * np.pi * (24 * (day_of_year(inputs.times.wall) - 1) - self.lag) / HOURS
        return np.asarray(self.lowest + (self.highest - self.lowest) * (1 - np.cos(turn)) / 2)
