"""A heat pump's power at part load, worked out after the dispatch."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from actors.parameters.base import Number, Parameters, quantity
from actors.parameters.numbers import Points
from bilevel.arrays import Floats


class AfterDispatch(Parameters):
    FEEDS: ClassVar[bool] = False  # whether the component makes power

    @abstractmethod
    def power(self, heat: Floats, size: Floats, power: Floats) -> Floats:
        """In MW, for the steps in which it runs: given its heat, the most that it could give, and the plan's power."""


class Cycling(AfterDispatch):
    """It is switched on and off, after EN 14825:  COP × load / (degradation × load + 1 − degradation)"""

    type: Literal["cycling"] = "cycling"
    degradation: Number = quantity("share", "The standard's coefficient.", 0.9, gt=0, le=1)

    def power(self, heat: Floats, size: Floats, power: Floats) -> Floats:
        return power * (self.degradation + (1 - self.degradation) * size / heat)


class Inverter(AfterDispatch):
    """Its COP is multiplied by the parabola that fits these points best."""

    type: Literal["inverter"] = "inverter"
    factors: Points = Field(description="At three or more loads, the share of the COP at full load.")

    @field_validator("factors")
    @classmethod
    def _make_a_parabola(cls, points: dict[float, float]) -> dict[float, float]:
        if len(points) < 3 or min(points) < 0 or max(points) > 1:
            raise ValueError("needs three or more loads between 0 and 1, such as {0.25: 0.85, 0.6: 1.05, 1: 1}.")
        if np.polyval(np.polyfit(list(points), list(points.values()), 2), np.linspace(0, 1, 101)).min() <= 0:
            raise ValueError("gives a parabola that falls to 0 between no load and full load. Add a point at low load.")
        return points

    def power(self, heat: Floats, size: Floats, power: Floats) -> Floats:
        return power / np.polyval(np.polyfit(list(self.factors), list(self.factors.values()), 2), heat / size)
