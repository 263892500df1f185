"""Habits of loggers and portals that make even steps look uneven."""

from __future__ import annotations

import numpy as np

from bilevel.arrays import Indices
from heatpact.series.times.moments import DAY, MINUTE, days_of
from heatpact.series.times.stated import ANY_LEAP_YEAR, ANY_YEAR


def in_whole_minutes(wall: Indices) -> Indices:
    """A logger's stamps stray by a few seconds."""
    if len(wall) < 2 or np.array_equal(wall // MINUTE * MINUTE, wall) or np.median(np.diff(wall)) < 4 * MINUTE:
        return wall
    rounded = (wall + MINUTE // 2) // MINUTE * MINUTE
    return rounded if len(np.unique(np.diff(rounded))) < len(np.unique(np.diff(wall))) else wall


def with_midnights_redated(wall: Indices, step: int) -> Indices:
    """Some meters date the 00:00 that ends a day to that day."""
    distances = np.diff(wall, append=wall[-1] + DAY + step)
    early = np.flatnonzero((distances[:-1] == step - DAY) & (distances[1:] == DAY + step)) + 1
    wall = wall.copy()
    wall[early[wall[early] % DAY == 0]] += DAY
    return wall


def calendar_parts(wall: Indices) -> tuple[Indices, Indices, Indices]:
    """Year, month and day."""
    days = (wall // DAY).astype("M8[D]")
    months = days.astype("M8[M]")
    return months.astype(np.int64) // 12 + 1970, months.astype(np.int64) % 12 + 1, (days - months).astype(np.int64) + 1


def as_typical_year(wall: Indices, step: int) -> Indices | None:
    """A typical meteorological year takes each month from another year."""
    if len(wall) * step > 366 * DAY or abs(np.diff(wall)).max() < 300 * DAY:
        return None
    jumps = np.flatnonzero(np.diff(wall) != step)
    for back in (0, step):  # the stamp that ends a month lies in the next one
        _, month, day = calendar_parts(wall - back)
        year = ANY_LEAP_YEAR if ((month == 2) & (day == 29)).any() else ANY_YEAR
        typical = days_of(year, month, day)[0] * DAY + (wall - back) % DAY + back
        if (np.diff(typical) == step).all() and (np.diff(month)[jumps] == 1).all():
            return typical
    return None


def month_starts(wall: Indices, at_end: bool) -> Indices | None:
    """Of the months that these stamps stand for, if all lie on a month's first, 15th or last day."""
    if len(wall) < 2 or np.ptp(wall % DAY) or np.diff(np.unique(wall)).min(initial=99 * DAY) > 31 * DAY:
        return None
    day, next_day = calendar_parts(wall)[2], calendar_parts(wall + DAY)[2]
    is_first = bool((day == 1).all()) and not wall[0] % DAY
    if not (is_first or (len(wall) > 2 and ((day == 15).all() or (next_day == 1).all()))):
        return None
    months = wall.astype("M8[s]").astype("M8[M]") - np.timedelta64(int(at_end and is_first), "M")
    return months.astype("M8[s]").astype(np.int64)


def at_closing_midnights(wall: Indices) -> Indices:
    """Of a meter's readings: one at 23:59 closes its day, and a monthly one on the last day closes its month."""
    stamps = np.unique(wall)
    if len(stamps) < 2 or (usual := np.median(np.diff(stamps))) < DAY / 2:
        return wall
    closes, midnights = wall % DAY >= DAY - MINUTE, (wall // DAY + 1) * DAY
    is_last_day = calendar_parts(midnights)[2] == 1
    # The first and the last reading may be of any day, as when a meter is fitted.
    if usual > 20 * DAY and is_last_day.mean() >= 0.5:
        closes |= is_last_day
    moved = np.where(closes & ~np.isin(midnights, stamps), midnights, wall)
    return moved if len(np.unique(moved)) == len(stamps) else wall


def is_monthly(wall: Indices) -> bool:
    months = wall.astype("M8[s]").astype("M8[M]")
    return len(wall) > 1 and bool((months == wall.astype("M8[s]")).all()) and np.diff(wall).min() <= 31 * DAY


def is_unbroken(wall: Indices) -> bool:
    """From day to day, or from month to month."""
    days = np.unique(wall // DAY)
    months = days.astype("M8[D]").astype("M8[M]")
    is_monthly = (months == days.astype("M8[D]")).all() and (np.diff(months).astype(int) == 1).all()
    return bool((np.diff(days) == 1).all() or (is_monthly and len(days) == len(wall)))
