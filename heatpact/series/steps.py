"""A column as consecutive intervals of time, with a missing value for each one that its file leaves out."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from bilevel.arrays import Floats, Indices, Mask
from heatpact.series.column import Column
from heatpact.series.errors import MOST_ROWS
from heatpact.series.keys import Keys
from heatpact.series.meters import edges_between, handovers, usage_of
from heatpact.series.times.clocks import Placed, placed
from heatpact.series.times.moments import DAY, HOUR, MINUTE, duration, usual_step
from heatpact.series.times.repairs import (
    as_typical_year,
    at_closing_midnights,
    in_whole_minutes,
    is_monthly,
    month_starts,
    with_midnights_redated,
)
from heatpact.series.times.stated import Times
from heatpact.series.times.zones import Clock, stamp_texts
from heatpact.series.units import is_energy

LONG_RUN = 20  # so many equal distances in a row are a resolution, and no gaps
SHORTEST_MONTH = 28 * DAY - HOUR


@dataclass(frozen=True, eq=False)
class Steps:
    column: Column
    edges: Indices  # one more than the values. In UTC, or without a clock as the file shows them.
    values: Floats
    indices: Indices  # into the column, or -1
    step: int  # the usual one, in seconds. 0 where a single stamp does not tell it.
    clock: Clock | None
    is_zone_known: bool  # a clock may also be only the rule of daylight saving that the stamps follow
    has_year: bool
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def text(self, instant: int) -> str:
        text = stamp_texts(np.array([instant]), self.clock)[0]
        return text[0 if self.has_year else 5 : 16] + text[19:] * self.is_zone_known


def clock_words(steps: Steps) -> str:
    if not steps.has_year:
        return f"a typical year without a date{f', in {steps.clock.name}' if steps.clock else ''}"
    if steps.clock is None:
        return "not stated"
    return steps.clock.name if steps.is_zone_known else "not stated, but with daylight saving"


def steps_of(column: Column, keys: Keys, default_zone: str | None = None) -> Steps:
    """For a column with times. `default_zone` holds where neither the keys nor the file name one."""
    assert column.times is not None
    times, order = column.times, np.arange(len(column.values))
    earlier, later = times.seconds[:-1], times.seconds[1:]
    way = -1 if np.count_nonzero(later < earlier) > np.count_nonzero(later > earlier) else 1
    order, notes = order[::way], ["newest row first"] * (way < 0)
    offsets = None if times.offsets is None else times.offsets[::way]
    wall = in_whole_minutes(times.wall[::way])
    step = usual_step(wall if offsets is None else wall - offsets)
    zone = keys.timezone or (None if times.zone else default_zone)
    if keys.running_total:
        if times.lengths is not None:  # an interval's reading is taken at its end
            wall = wall + times.lengths[::way]
        if not np.array_equal(closing := at_closing_midnights(wall), wall):
            wall = closing
            notes.append("readings that close a day or a month count at its end")
        placing = _placed(times, wall, offsets, ~np.isnan(column.values[::way]), step, False, zone)
        return _metered(column, placing, order, step, notes)
    if times.lengths is not None and (stated := -(-int(np.median(times.lengths[:999])) // MINUTE) * MINUTE) > 0:
        step = stated if not step or (stated < step < DAY and not step % stated) else step
    if step and not (np.diff(wall) == step).all():
        wall = with_midnights_redated(wall, step) if step < DAY else wall
        if (typical := as_typical_year(wall, step)) is not None:
            wall, times = typical, replace(times, has_year=False)
    at_end, warnings = marks_the_end(column, keys, wall, step, offsets)
    notes += ["stamps mark the end of each step"] * at_end
    if step >= SHORTEST_MONTH and (months := month_starts(wall, at_end and not times.are_month_labels)) is not None:
        wall, at_end, step = months, False, min(step, 31 * DAY)
        notes.append("each stands for a calendar month")
    has_value = ~np.isnan(column.values[::way])
    placing = _placed(times, wall, offsets, has_value, step, at_end, zone)
    starts, indices = _in_order(column, placing, order, has_value, step)
    if step >= DAY - HOUR:
        edges, places = _by_calendar(
            column, starts + placing.clock.offset_at(starts) if placing.clock else starts, indices
        )
        edges = placing.clock.instants(edges)[0] if placing.clock else edges
    else:
        edges, places = _edges(column, starts, indices, step, _lengths(column, starts, indices, step))
    values, rows = column.values[indices], indices
    if len(edges) - 1 > len(indices):
        values, rows = np.full(len(edges) - 1, np.nan), np.full(len(edges) - 1, -1)
        values[places], rows[places] = column.values[indices], indices
    is_known = placing.clock is not None and placing.is_known
    return Steps(column, edges, values, rows, step, placing.clock, is_known, times.has_year, tuple(notes), warnings)


def _placed(
    times: Times, wall: Indices, offsets: Indices | None, has_value: Mask, step: int, at_end: bool, zone: str | None
) -> Placed:
    if offsets is None:
        return placed(times, wall, has_value, step, at_end, zone)
    by_time = np.argsort(wall - offsets, kind="stable")
    clock = Clock.of_offsets((wall - offsets)[by_time], offsets[by_time])
    return Placed(wall - offsets - step * at_end, np.zeros(len(wall), bool), clock)


def _metered(column: Column, placing: Placed, order: Indices, step: int, notes: list[str]) -> Steps:
    """From a running total. Each stamp is the instant of a reading, and neither the start nor the end of a step."""
    assert column.times is not None
    is_new = np.zeros(len(order), bool) if column.groups else handovers(placing.starts, column.values[order])
    others = replace(placing, starts=placing.starts[~is_new], is_skipped=placing.is_skipped[~is_new])
    instants, indices = _in_order(column, others, order[~is_new], ~np.isnan(column.values[order[~is_new]]), step)
    once, clock = instants, placing.clock
    places = np.searchsorted(instants, placing.starts[is_new], "right")
    instants, indices = np.insert(instants, places, placing.starts[is_new]), np.insert(indices, places, order[is_new])
    usage = usage_of(column, instants, indices)
    edges, step = edges_between(column, once, clock)
    notes, warnings = [*notes, "read by differences", *usage.notes], list(usage.warnings)
    if not np.isin(edges, usage.instants).all():
        notes.append("spread evenly between readings")
    if edges[0] > usage.instants[0] or edges[-1] < usage.instants[-1]:
        notes.append("without the parts of a step at its ends")
    spans = np.diff(usage.instants)
    if spans.max() > 6 * max(step, np.median(spans)):
        after = column.place(indices[np.searchsorted(instants, usage.instants[spans.argmax()])])
        warnings.append(
            f"It has no reading for {duration(spans.max())} after the one {after}. "
            "The amount is known, but is spread evenly, so any peak in that time is lost."
        )
    if column.times.are_month_labels:
        warnings.append("Each reading is taken at the start of its month. If they are at the end, write their dates.")
    # A step's row is the reading that ends it, but before the first reading the empty one that begins it.
    rows = indices[np.searchsorted(instants, edges[1:]) - (edges[:-1] < usage.instants[0])]
    is_known, has_year = clock is not None and placing.is_known, column.times.has_year
    column = replace(column, gap_cause=usage.unknown)
    return Steps(
        column, edges, usage.within(edges), rows, step, clock, is_known, has_year, tuple(notes), tuple(warnings)
    )


def marks_the_end(
    column: Column, keys: Keys, wall: Indices, step: int, offsets: Indices | None
) -> tuple[bool, tuple[str, ...]]:
    """A meter's export of whole days runs from 00:15 to 00:00."""
    assert column.times is not None
    if keys.stamps or column.times.at_end is not None:
        return keys.stamps == "end" if keys.stamps else bool(column.times.at_end), ()
    if not 0 < step < DAY or (offsets is not None and offsets[0] == step):  # or it is a day of UTC
        return False, ()
    begins_late, ends_late = wall.min() % DAY == step, wall.max() % DAY == 0 and wall.min() % DAY > 0
    is_meter = is_energy(column.unit) and step < HOUR
    if (begins_late and ends_late and not column.is_plain) or (is_meter and (begins_late or ends_late)):
        return True, ()
    doubt = "It begins a step after midnight, so its stamps may be ends. Give `stamps: start` or `stamps: end`."
    return False, (doubt,) * bool(begins_late and (ends_late or not column.is_plain))


def _in_order(column: Column, placing: Placed, order: Indices, has_value: Mask, step: int) -> tuple[Indices, Indices]:
    if (wrong := placing.is_skipped & has_value).any() or placing.is_skipped.all():
        cure = "If the file knows no daylight saving, give a fixed offset such as `timezone: UTC+1`."
        raise column.time_error(
            order[wrong.argmax()], f"which the clock of {placing.clock and placing.clock.name} skips. {cure}"
        )
    kept = ~placing.is_skipped if placing.is_skipped.any() else slice(None)
    starts, indices = placing.starts[kept], order[kept]
    if (starts[1:] <= starts[:-1]).any():
        # Beside a step's own row, an empty one or the total of its day says nothing new.
        is_spare = np.isnan(column.values[indices])
        if column.times and column.times.lengths is not None:
            is_spare |= column.times.lengths[indices] > step + 2 * HOUR
        by_time = np.lexsort((is_spare, starts))
        by_time = by_time[
            (np.diff(starts[by_time], prepend=starts.min() - 1) > 0) | ~is_spare[by_time] | bool(column.groups)
        ]
        starts, indices = starts[by_time], indices[by_time]
        if (same := np.flatnonzero(np.diff(starts) == 0)).size:
            first, second = sorted(indices[same[0] : same[0] + 2])
            cure = "Each step needs one row and its own time. If the clock changes there, give its `timezone`."
            if column.groups:
                name, texts = column.groups[0]
                cure = (
                    f"Column {name!r} has {', '.join(texts[:20])}. Choose one, as in `where: {{{name}: {texts[0]}}}`."
                )
            raise column.time_error(second, f"the same as {column.place(first)}. {cure}")
    return starts, indices


def _lengths(column: Column, starts: Indices, indices: Indices, step: int) -> Indices | int:
    """Of each row's interval. They differ where a market went from hours to quarter-hours."""
    distances = np.diff(starts)
    if (distances == step).all():
        return step
    firsts = np.flatnonzero(np.diff(distances, prepend=0))
    counts, times = np.diff(firsts, append=len(distances)), column.times
    assert times is not None
    if times.lengths is not None:
        is_stated = times.lengths[indices[firsts]] == distances[firsts]
        is_resolution = is_stated & ((counts > 1) | (distances[firsts] <= HOUR))
    else:
        is_resolution = (counts >= LONG_RUN) & (distances[firsts] <= HOUR) & (not is_energy(column.unit))
        if np.count_nonzero(np.diff(distances[firsts][is_resolution])) > 1:
            return step
    if not is_resolution.any():
        return step
    latest = np.maximum.accumulate(np.where(is_resolution, np.arange(len(firsts)), is_resolution.argmax()))
    lengths = np.repeat(distances[firsts][latest], counts)
    return np.append(lengths, lengths[-1])


def _edges(
    column: Column, starts: Indices, indices: Indices, step: int, lengths: Indices | int
) -> tuple[Indices, Indices]:
    """The edges of all intervals, and the place of each row among them."""
    lengths = np.broadcast_to(lengths, len(starts))
    distances = np.diff(starts)
    if (distances == lengths[:-1]).all():
        return np.append(starts, starts[-1] + lengths[-1]), np.arange(len(starts))
    counts, rests = np.divmod(distances, lengths[:-1])
    if rests.any() or counts.sum() > MOST_ROWS:
        wrong = int((rests > 0).argmax() if rests.any() else counts.argmax())
        found = f"{duration(distances[wrong])} after the one before, while the usual step is {duration(step)}"
        raise column.time_error(indices[wrong + 1], f"{found}. Correct it, or export even steps.")
    counts = np.append(counts, 1)
    edges = starts[0] + np.concatenate([[0], np.cumsum(np.repeat(lengths, counts))])
    return edges, np.cumsum(counts) - counts


def _by_calendar(column: Column, wall: Indices, indices: Indices) -> tuple[Indices, Indices]:
    """Days, weeks and months, whose length in seconds varies."""
    if is_monthly(wall):
        months = wall.astype("M8[s]").astype("M8[M]")
        edges = np.arange(months[0], months[-1] + np.timedelta64(2, "M")).astype("M8[s]").astype(np.int64)
        return edges, (months - months[0]).astype(np.int64)
    step = usual_step(wall) or DAY
    return _edges(column, wall, indices, step, step)
