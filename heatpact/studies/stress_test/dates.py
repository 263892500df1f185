"""Lays a series of another year on the steps of a case, date by date."""

from __future__ import annotations

from datetime import UTC, datetime, timezone

import numpy as np

from actors.parameters import counted
from actors.timeline import Timeline
from bilevel.arrays import Floats
from heatpact.cases.series_file import Column
from heatpact.cases.stamps import StampError, Stamps, read_stamps

DAYS_BEFORE_LEAP_DAY = 59


def on_timeline(column: Column, timeline: Timeline) -> Floats:
    """29 February is dropped, or filled with the day before. Raises `ValueError`, with words that follow a name."""
    if column.stamps is None:
        return _by_row(column.values, timeline)
    try:
        step = column.stamps.step_hours(np.cumsum([p.steps for p in timeline.periods]).tolist()) or timeline.step_hours
    except StampError as error:
        raise ValueError(column.blame(error)) from None
    if not np.isclose(step, timeline.step_hours, rtol=1e-3):
        raise ValueError(f"has steps of {step:g} h, but the case has steps of {timeline.step_hours:g} h. Resample it.")
    if timeline.timestamps is None:
        return _by_row(column.values, timeline)
    ours, theirs = read_stamps(timeline.timestamps), column.stamps
    if len(ours.texts) == len(theirs.texts) and not ours.disagreement(theirs, ""):
        return column.values
    zone = _zone(ours) or _zone(theirs) or UTC
    rows: dict[tuple[int, ...], int] = {}
    for row, date in enumerate(_dates(theirs, zone)):
        if rows.setdefault(date, row) != row:
            raise ValueError(f"has {theirs.texts[rows[date]]} and also {theirs.texts[row]}. Cut it to one year.")
    picked = []
    for text, date in zip(ours.texts, _dates(ours, zone), strict=True):
        if (found := rows.get(date, rows.get((2, 28, *date[2:])) if date[:2] == (2, 29) else None)) is None:
            raise ValueError(f"has no step at the date and time of the case's {text}. It has to cover them all.")
        picked.append(found)
    return column.values[picked]


def _zone(stamps: Stamps) -> timezone | None:
    """One fixed offset, because the clocks change on other dates in each year."""
    offset = datetime.fromisoformat(stamps.texts[0]).utcoffset()
    return None if offset is None else timezone(offset)


def _dates(stamps: Stamps, zone: timezone) -> list[tuple[int, ...]]:
    """Month, day, hour, minute and second."""
    zone = zone if stamps.has_offsets else UTC
    return [tuple(datetime.fromtimestamp(second, zone).timetuple())[1:6] for second in stamps.seconds]


def _by_row(values: Floats, timeline: Timeline) -> Floats:
    steps, day = timeline.steps_a_year, round(24 / timeline.step_hours)
    if len(values) == steps:
        return values
    if sorted((len(values), steps)) != [365 * day, 366 * day]:
        raise ValueError(
            f"has {counted(len(values), 'value')}, but the case has {counted(steps, 'step')}. "
            "Give one for each step, or give both of them times."
        )
    leap_day = DAYS_BEFORE_LEAP_DAY * day
    return np.concatenate([values[:leap_day], values[leap_day + len(values) - steps :]])
