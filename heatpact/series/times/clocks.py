"""Chooses the clock that a file's stamps are on, and turns them into instants."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bilevel.arrays import Indices, Mask
from heatpact.series.times.moments import DAY
from heatpact.series.times.stated import Times
from heatpact.series.times.zones import STAND_INS, Clock

# Files use these names both for a fixed offset and for local time, so their stamps decide. The first is the usual one.
MEANINGS = {
    **dict.fromkeys(("MEZ", "UTC+1", "GMT+1", "UTC+01:00", "GMT+01:00"), ("UTC+1", "Europe/Berlin")),
    "CET": ("Europe/Berlin", "UTC+1"),
    "EET": ("Europe/Helsinki", "UTC+2"),
    "WET": ("Europe/Lisbon", "UTC"),
}


@dataclass(frozen=True, eq=False)
class Placed:
    """The start of each row's interval."""

    starts: Indices
    is_skipped: Mask  # by the clock
    clock: Clock | None
    is_known: bool = True  # or else the clock is a stand-in


def placed(times: Times, wall: Indices, has_value: Mask, step: int, at_end: bool, zone: str | None) -> Placed:
    """`wall` ascends but for the doubled hour. A zone that the file names beyond doubt goes before the given one."""
    back = step * at_end
    if times.zone == "UTC" or ((times.zone or "").startswith(("UTC+", "UTC-")) and times.zone not in MEANINGS):
        zone = times.zone
    names: tuple[str | None, ...]
    if zone:
        names = (zone,)
    elif times.zone:
        names = MEANINGS.get(times.zone, (times.zone,))
    else:
        names = (None, *STAND_INS)
    best, fewest = None, np.inf
    shows_clock_changes = times.has_year and step < DAY
    for name in names if shows_clock_changes else names[:1]:
        clock = Clock.of_zone(name, wall) if name else None
        # At a change of the clock, an interval's end is written either by the old offset or by the new one.
        for before in dict.fromkeys((0, back) if step < DAY else (back,)):
            starts, is_skipped = clock.instants(wall - before) if clock else (wall - before, np.zeros(len(wall), bool))
            placing = Placed(starts - (back - before), is_skipped, clock, bool(zone or times.zone))
            if (faults := _faults(placing, has_value, step)) < fewest:
                best, fewest = placing, faults
            if not faults:
                return placing
    assert best is not None
    return best


def _faults(placing: Placed, has_value: Mask, step: int) -> int:
    """An empty row is no fault at a time that the clock skips."""
    steps = np.diff(placing.starts[~placing.is_skipped] if placing.is_skipped.any() else placing.starts)
    if (steps < 0).any():
        steps = np.diff(np.sort(placing.starts[~placing.is_skipped]))
    impossible = np.count_nonzero(placing.is_skipped & has_value) + np.count_nonzero(steps == 0)
    return int(np.count_nonzero(steps != step) + 2 * impossible + np.count_nonzero(~has_value & ~placing.is_skipped))
