"""Wind turbines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field, field_validator

from actors.components.base import Sized, Surroundings
from actors.grid import grid_name
from actors.parameters.base import FRACTIONS, Fault, Number, Parameters, quantity
from actors.parameters.numbers import Points, in_unit
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Rotor(Parameters):
    """What turns the wind into a share of the rated power."""

    wind_speed: Varying = quantity("m/s", "The speed of the wind.", ge=0, le=150)
    power_curve: Points = Field(description="At each speed at the hub, in m/s, the share of the rated power.")
    hub_height: Number | None = quantity("m", "Without it, the wind_speed is that at the hub.", None, gt=0)
    measured_at: Number = quantity("m", "The height of the wind_speed.", 10.0, gt=0)
    shear: Number = quantity("1", "The exponent by which the wind grows with the height.", 1 / 7, ge=0, le=1)

    @field_validator("power_curve")
    @classmethod
    def _is_of_shares(cls, points: dict[float, float]) -> dict[float, float]:
        points = in_unit(points, "share")
        if min(points) < 0:
            raise ValueError(f"has a point at {min(points):g} m/s. Speeds must be at least 0.")
        if wrong := [share for share in points.values() if not 0 <= share <= 1.2]:
            raise ValueError(f"has the value {wrong[0]:g}. Give shares of the rated power. {FRACTIONS}")
        return points

    def height_faults(self) -> Iterator[Fault]:
        for key in ("measured_at", "shear"):
            if self.hub_height is None and getattr(self, key) != type(self).model_fields[key].default:
                yield Fault((key,), "has no effect without a hub_height. Give one.")

    def share_of_rating(self, timeline: Timeline) -> Floats:
        growth = 1.0 if self.hub_height is None else (self.hub_height / self.measured_at) ** self.shear
        speeds, shares = list(self.power_curve), list(self.power_curve.values())
        return np.interp(timeline.per_step(self.wind_speed) * growth, speeds, shares, left=0.0, right=0.0)


class WindTurbine(Rotor, Sized):
    """Its size is its rated power, and its output may be curtailed. Outside its curve it stands still.

    In every step:  0 <= output <= size × power_curve(wind_speed × (hub_height / measured_at)^shear)
    """

    type: Literal["wind_turbine"] = "wind_turbine"
    grid: str = grid_name("The grid that is fed.")

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        yield from self.height_faults()

    def build(self, unit: UnitBuilder) -> None:
        unit.feed(self.grid, unit.sized(self, self.share_of_rating(unit.around.timeline)).amount, "output")
