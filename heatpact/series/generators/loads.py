"""Loads that follow from operating hours, or from other loads."""

from __future__ import annotations

from typing import ClassVar, Literal

import numpy as np

from actors.parameters.base import Number, naming, quantity
from actors.parameters.varying import Varying
from actors.rules.keys import Factors
from actors.time.timeline import HOURS_A_YEAR
from bilevel.arrays import Floats
from heatpact.series.generators.base import THURSDAY, Generator, Inputs
from heatpact.series.times.moments import DAY, HOUR

FIRST_SHIFT = 6  # o'clock


class Schedule(Generator):
    """A plant that runs so many hours a year: on weekdays from 6 o'clock on, and then at weekends too."""

    UNIT: ClassVar[str] = "MW"
    type: Literal["schedule"] = "schedule"
    power: Number = quantity("MW", "While it runs.", ge=0)
    hours: Number = quantity("h", "Its operating hours in a year.", ge=0, le=HOURS_A_YEAR + 24, also="h/a")

    def values(self, inputs: Inputs) -> Floats:
        day, since = np.divmod(inputs.times.wall - FIRST_SHIFT * HOUR, DAY)
        rank = 24 * np.maximum((day + THURSDAY) % 7 - 4, 0) + since // HOUR
        count = np.bincount(rank, minlength=1)
        wanted = self.hours / HOURS_A_YEAR * len(rank)
        return np.asarray(self.power * np.clip((wanted - count.cumsum() + count) / np.maximum(count, 1), 0, 1)[rank])


class Sum(Generator):
    """Loads or outputs, added up."""

    UNIT: ClassVar[str] = "MW"
    type: Literal["sum"] = "sum"
    of: Factors = naming(["series"], "The names of series, or a factor for each.")

    @property
    def listed(self) -> tuple[str, ...]:
        return tuple(self.of)

    def values(self, inputs: Inputs) -> Floats:
        return np.asarray(sum(factor * inputs[name] for name, factor in self.of.items()))


class Residual(Generator):
    """What is left of a load after a supply that comes first. Its surplus fills a store, which is drawn on at once."""

    UNIT: ClassVar[str] = "MW"
    type: Literal["residual"] = "residual"
    load: Varying = quantity("MW", "The whole load.", ge=0)
    supply: Varying = quantity("MW", "What comes first, such as solar heat.", ge=0)
    store: Number = quantity("MWh", "The size of its store, which begins empty.", 0.0, ge=0)
    loss: Number = quantity("share", "The share of the level that is lost in an hour.", 0.0, ge=0, le=1, also="1/h")

    def values(self, inputs: Inputs) -> Floats:
        hours = inputs.timeline.step_hours
        level, kept, left = 0.0, (1 - self.loss) ** hours, []
        for surplus in ((inputs[self.supply] - inputs[self.load]) * hours).tolist():
            level = level * kept + surplus
            left.append(max(-level, 0.0) / hours)
            level = min(max(level, 0.0), self.store)
        return np.array(left)
