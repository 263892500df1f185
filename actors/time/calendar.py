"""Where each step lies in the calendar, by the local clock of its timestamp."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Indices

Season = Literal["winter", "spring", "summer", "autumn"]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
SEASONS, WEEKDAYS = get_args(Season), get_args(Weekday)
QUARTER_HOUR = 0.25  # h


@dataclass(frozen=True, eq=False)
class Calendar:
    """An entry for the start of each step of one year."""

    month: Indices  # 1 to 12
    day: Indices  # of the month
    weekday: Indices  # into WEEKDAYS
    hour: Floats  # of the day

    @property
    def season(self) -> Indices:
        """Into SEASONS. Winter is December to February."""
        return self.month % 12 // 3


def calendar_of(timeline: Timeline) -> Calendar | None:
    """None for a case without timestamps."""
    return _read(timeline.timestamps) if timeline.timestamps else None


@lru_cache(maxsize=4)
def whole_year(year: int) -> Calendar:
    """In steps of `QUARTER_HOUR`, by a clock without summer time."""
    times = np.arange(f"{year:04}", f"{year + 1:04}", 15, dtype="datetime64[m]")
    days, months = times.astype("datetime64[D]"), times.astype("datetime64[M]")
    weekday = (days.astype(int) + WEEKDAYS.index("thu")) % 7  # days count from Thursday, 1 January 1970
    return Calendar(
        months.astype(int) % 12 + 1, (days - months).astype(int) + 1, weekday, (times - days).astype(int) / 60
    )


@lru_cache(maxsize=4)
def _read(timestamps: tuple[str, ...]) -> Calendar:
    times = [datetime.fromisoformat(text) for text in timestamps]
    month, day, weekday = np.array([(time.month, time.day, time.weekday()) for time in times]).T
    return Calendar(month, day, weekday, np.array([t.hour + t.minute / 60 + t.second / 3600 for t in times]))
