"""Steps gathered into blocks of the clock, such as days or four-hour products."""

from __future__ import annotations

import numpy as np

from actors.time.calendar import calendar_of
from actors.time.timeline import Timeline
from bilevel.arrays import Indices


def blocks_of(timeline: Timeline, hours: float) -> Indices:
    """Each step's block, counted from 0. None reaches across two periods.

    Blocks that fill a day begin at midnight, where there is a calendar. All others begin with their period.
    """
    steps, calendar = np.arange(timeline.n_steps), calendar_of(timeline)
    if calendar is not None and abs(24 / hours - round(24 / hours)) < 1e-9:
        day = 100 * calendar.month + calendar.day
        block = timeline.in_every_stage(day * round(24 / hours) + np.floor(calendar.hour / hours + 1e-9))
    else:
        firsts = np.cumsum(timeline.period_lengths) - timeline.period_lengths
        block = np.floor((steps - firsts[timeline.period]) * timeline.step_hours / hours + 1e-9)
    begins = (np.diff(block, prepend=-1) != 0) | (np.diff(timeline.period, prepend=-1) != 0)
    return np.asarray(np.cumsum(begins) - 1)


def firsts_of(blocks: Indices) -> Indices:
    """The first step of each block."""
    return np.flatnonzero(np.diff(blocks, prepend=-1))
