"""What generators share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from actors.parameters.base import Fault, Parameters
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Indices
from heatpact.series.times.moments import DAY, HOUR
from heatpact.series.times.stated import Times

THURSDAY = 3  # 1 January 1970


@dataclass(frozen=True, eq=False)
class Inputs:
    """A generator's own steps: all that its series share, however little of that the case takes."""

    timeline: Timeline
    times: Times  # the start of each step

    def __getitem__(self, value: Varying) -> Floats:
        return self.timeline.per_step(value)

    @property
    def middles(self) -> Indices:
        """Of the steps, in UTC."""
        return self.times.seconds + round(self.timeline.step_hours * HOUR / 2)

    @property
    def day(self) -> Indices:
        """Since 1970, by the local clock."""
        return self.times.wall // DAY

    def means(self, values: Floats, group: Indices) -> Floats:
        """For each step, the mean of its group."""
        _, group_number = np.unique(group, return_inverse=True)
        return np.asarray(np.bincount(group_number, values) / np.bincount(group_number))[group_number]


class Generator(Parameters):
    UNIT: ClassVar[str | None] = None  # by default that of the series that it is made from. "" is none.
    IS_HOURLY: ClassVar[bool] = False  # otherwise it keeps the steps of its series

    @property
    def unit(self) -> str | None:
        return self.UNIT

    @property
    def listed(self) -> tuple[str, ...]:
        """The series in MW that its key `of` lists."""
        return ()

    def conflicts(self, inputs: Inputs) -> Iterator[Fault]:
        """Asked only once every key is right by itself."""
        return iter(())

    @abstractmethod
    def values(self, inputs: Inputs) -> Floats: ...


def day_of_year(seconds: Indices) -> Floats:
    """1 at the start of 1 January, with the fraction of the day."""
    new_year = seconds.astype("datetime64[s]").astype("datetime64[Y]").astype("datetime64[s]").astype(np.int64)
    return np.asarray((seconds - new_year) / DAY + 1)
