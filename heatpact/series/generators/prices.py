"""Other shapes of a price series."""

from __future__ import annotations

from typing import Literal

import numpy as np
from pydantic import Field

from actors.parameters.base import Number, quantity
from actors.parameters.varying import Varying
from bilevel.arrays import Floats
from heatpact.series.generators.base import THURSDAY, Generator, Inputs


class Mean(Generator):
    """Each step has the mean of its day, week, month, quarter or year."""

    type: Literal["mean"] = "mean"
    of: Varying = quantity("1", "The series.")
    over: Literal["day", "week", "month", "quarter", "year"] = Field(description="By the calendar and the local clock.")

    def values(self, inputs: Inputs) -> Floats:
        month = inputs.day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        week = (inputs.day + THURSDAY) // 7
        groups = {"day": inputs.day, "week": week, "month": month, "quarter": month // 3, "year": month // 12}
        return inputs.means(inputs[self.of], groups[self.over])


class Spread(Generator):
    """Widens or narrows a price's daily swing."""

    type: Literal["spread"] = "spread"
    of: Varying = quantity("1", "The series.")
    factor: Number = quantity("1", "Above 1 it widens the swing.", ge=0)
    scales: Literal["swing", "peaks"] = Field(
        "swing", description="The distance from the day's mean, or else the whole of each value above that mean."
    )

    def values(self, inputs: Inputs) -> Floats:
        given = inputs[self.of]
        mean = inputs.means(given, inputs.day)
        if self.scales == "peaks":
            return np.where(given > mean + 1e-9 * np.abs(mean), given * self.factor, given)
        return mean + (given - mean) * self.factor
