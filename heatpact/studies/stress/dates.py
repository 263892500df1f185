"""Lays a series of another year on the steps of a case, date by date."""

from __future__ import annotations

import numpy as np

from actors.parameters.base import counted
from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Indices
from heatpact.series.timeline.source import SeriesSource
from heatpact.series.timeline.track import Track, in_other_years, listed_step
from heatpact.series.times.moments import HOUR
from heatpact.series.times.repairs import calendar_parts
from heatpact.series.times.stated import Times, times_of

DAYS_BEFORE_LEAP_DAY = 59


def on_timeline(source: SeriesSource, timeline: Timeline, zone: str | None) -> Floats:
    """29 February is dropped, or filled with the day before. `zone` is the case's. Raises `SeriesError`."""
    column, step = source.column, round(timeline.step_hours * HOUR)
    ours = times_of(timeline.timestamps) if timeline.timestamps else None
    lengths = [period.steps for period in timeline.periods]
    if (theirs := column.times) is None:
        return _by_row(source, source.by_row(timeline.step_hours), timeline)
    is_as_written = (column.is_plain or not column.file) and not theirs.at_end and not np.isnan(column.values).any()
    if is_as_written and listed_step(theirs, np.cumsum(lengths).tolist()) in (0, step):
        is_same = (
            ours and (ours.offsets is None) == (theirs.offsets is None) and np.array_equal(ours.seconds, theirs.seconds)
        )
        if ours is None or is_same:
            return _by_row(source, source.by_row(timeline.step_hours), timeline)
    track = Track.of(column, source.keys, zone, lengths).lasting(step)
    if ours is None:
        starts = np.arange(track.starts[0], track.ends[-1] - step + 1, step)
        if not starts.size or len(track.parts) > 1:
            raise track.error(f"runs {track.span()}, which does not fit the case's steps. Give one value for each.")
        return _by_row(source, source.by_time(track, starts, step), timeline)
    return source.by_time(track, _same_dates(track, ours, step), step)


def _same_dates(track: Track, ours: Times, step: int) -> Indices:
    """By one fixed offset, because the clocks change on other dates in each year."""
    clock = track.lead.clock
    theirs = int(clock.offset_at(track.starts[:1])[0]) if clock else 0
    offset = theirs if ours.offsets is None else int(ours.offsets[0])
    wall = ours.wall if ours.offsets is None else ours.seconds + offset
    years = calendar_parts(np.array([track.starts.min(), track.ends.max()]) + offset * bool(clock))[0]
    found, is_found = np.zeros_like(wall), np.zeros(len(wall), bool)
    for year in range(years[0], years[1] + 1):
        starts = in_other_years(wall, year - calendar_parts(wall)[0]) - offset * bool(clock)
        if (is_found & (is_covered := track.covers(starts, step))).any():
            raise track.error(f"runs {track.span()}, and so has some dates twice. Cut it to one year.")
        found, is_found = np.where(is_covered, starts, found), is_found | is_covered
    if not is_found.all():
        lacking = f"the date and time of the case's {ours.text(int(is_found.argmin()))}"
        raise track.error(f"has no step at {lacking}. It has to cover them all.")
    return found


def _by_row(source: SeriesSource, values: Floats, timeline: Timeline) -> Floats:
    steps, day = timeline.steps_a_year, round(24 / timeline.step_hours)
    if len(values) == steps:
        return values
    if sorted((len(values), steps)) != [365 * day, 366 * day]:
        raise source.column.error(
            f"has {counted(len(values), 'value')}, but the case has {counted(steps, 'step')}. "
            "Give one for each step, or give both of them times."
        )
    leap_day = DAYS_BEFORE_LEAP_DAY * day
    return np.concatenate([values[:leap_day], values[leap_day + len(values) - steps :]])
