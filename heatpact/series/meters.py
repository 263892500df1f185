"""Recognises a meter's running total, and tells what was used between its readings."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from actors.parameters.base import counted
from bilevel.arrays import Floats, Indices, Mask
from heatpact.series.column import Column
from heatpact.series.errors import MOST_ROWS
from heatpact.series.times.moments import DAY, HOUR, MINUTE, duration, usual_step
from heatpact.series.times.repairs import is_monthly
from heatpact.series.times.zones import Clock
from heatpact.series.units import is_energy

READING = re.compile(r"(?i)z(ä|ae)hler|stand\b|reading|cumul|[ck]{1,2}umul|register|counter|t(æ|ae)ller|afl(æ|ae)s")
CURE = "Give `running_total: true` to read it by differences, or `running_total: false` if each number is one step's."
RUNNING = "hardly ever falls, and so seems to hold a meter's running total."
MOST_LISTED = 3
LEAP = 50  # times the high rates of all readings: no load does that, but another meter's total does
LEAP_FROM_ZERO = 5  # a 0 is more likely a silent meter's than a new one's
CATCH_UP = 3  # times the high rate, right after a standstill


def judged(column: Column) -> Column:
    """Marked as a running total, or with a warning if it may be one. A price or an index may well rise for years."""
    is_amount = is_energy(column.unit) or column.unit == "m3"
    if column.unit and not is_amount:
        return column
    values = column.values[~np.isnan(column.values)]
    if column.times and len(values) == len(column.values) > 1 and (np.diff(column.times.seconds) <= 0).mean() > 0.01:
        values = values[np.argsort(column.times.seconds, kind="stable")]
    elif column.times and column.times.seconds[0] > column.times.seconds[-1]:
        values = values[::-1]
    changes = np.diff(values)
    rises, n_falls = changes[changes > 0], np.count_nonzero(changes < 0)
    if not rises.size or n_falls > rises.size / 8:
        return column
    is_ramp = np.allclose(changes, changes[0])
    is_far_along = values[0] > 100 * np.median(rises)
    has_ticks = rises.size >= 3 or (rises.size == 2 and len(values) >= 24)  # a register in whole MWh seldom moves
    is_named = READING.search(column.name) is not None
    is_steady = n_falls <= max(rises.size / 20, 1) and rises.size >= (12 if n_falls else 9) and not is_ramp
    if (is_named and (is_amount or rises.size >= 3)) or (is_amount and (is_steady or (is_far_along and has_ticks))):
        return replace(column, is_running_total=True)
    is_hourly = not column.times or abs(np.median(np.diff(column.times.seconds))) < 20 * DAY
    if (is_amount and rises.size >= 48) or (is_hourly and is_steady and (is_far_along or rises.size >= 48)):
        return replace(column, doubts=(f"It {RUNNING} {CURE}",))
    return column


def warnings_of(column: Column, has_stated_unit: bool = False) -> tuple[str, ...]:
    """Raises `SeriesError` for a running total. With a `unit`, a case has always been free to take one as it is."""
    if column.is_running_total and not has_stated_unit:
        raise column.error(f"{RUNNING} {CURE}")
    unit_doubts = () if has_stated_unit or not column.unit_doubt else (column.unit_doubt,)
    return (*[f"It {RUNNING} {CURE}"] * column.is_running_total, *column.doubts, *unit_doubts)


@dataclass(frozen=True, eq=False)
class Usage:
    """Between each two readings that count."""

    instants: Indices  # of those readings
    amounts: Floats  # NaN where it cannot be known
    notes: tuple[str, ...]
    unknown: str  # says where and why
    warnings: tuple[str, ...]

    def within(self, edges: Indices) -> Floats:
        """Each amount is spread evenly over its time. NaN for a step that an unknown one touches."""
        is_unknown = np.isnan(self.amounts)
        total, doubt = (
            np.diff(np.interp(edges, self.instants, np.cumsum(np.append(0.0, part)), left=np.nan, right=np.nan))
            for part in (np.where(is_unknown, 0, self.amounts), is_unknown)
        )
        return np.where(doubt == 0, np.round(total, 9), np.nan)


def usage_of(column: Column, instants: Indices, indices: Indices) -> Usage:
    """`indices` are the rows in the order of their `instants`, of which a handover has two. Raises `SeriesError`."""
    is_given = ~np.isnan(column.values[indices])
    instants, indices = instants[is_given], indices[is_given]
    if len(indices) < 2:
        raise column.error("has fewer than two readings, and so no difference. Export a longer span.")
    changes = np.diff(column.values[indices])[np.diff(instants) > 0]
    if (n_falls := np.count_nonzero(changes < 0)) > max(np.count_nonzero(changes > 0) / 3, 1):
        raise column.error(f"falls {n_falls:,} times, and so is no running total. Leave `running_total` out.")
    is_stray = _strays(column.values[indices])
    notes = [f"stray readings left out {_places(column, indices[is_stray])}"] * bool(is_stray.any())
    instants, indices = instants[~is_stray], indices[~is_stray]
    readings, spans = column.values[indices], np.diff(instants)
    amounts = np.where(spans > 0, np.diff(readings), 0.0)
    if not spans.all():
        notes.append(f"a new meter takes over {_places(column, indices[1:][spans == 0])}")
    amounts, caught_up = _with_standstills_spread(readings, amounts, spans)
    warnings = []
    if caught_up.size:
        warnings.append(
            f"It stands still and then catches up {_places(column, indices[caught_up])}, as when a logger repeats its "
            "last reading. The amount is spread evenly over the standstill, so any true peak in that time is lost."
        )
    rates = amounts[amounts > 0] / spans[amounts > 0]
    high = np.quantile(rates, 0.95, method="lower") if rates.size else 0.0
    # A register that is full starts again at 0. That is believed if it leaves an ordinary amount.
    full = 10 ** np.ceil(np.log10(np.maximum(readings[:-1], 1) * (1 + 1e-12)))
    rolls = (amounts < 0) & (amounts + full <= np.minimum(2 * high * spans, full / 4)) & (readings[1:] >= 0)
    amounts = np.where(rolls, amounts + full, amounts)
    if rolls.any():
        notes.append(f"rolls over at {full[rolls][0]:,.0f} {_places(column, indices[1:][rolls])}")
    # A coarse register ticks at once, however short the time since the last reading.
    most = np.where(readings[:-1] == 0, LEAP_FROM_ZERO, LEAP) * high * np.maximum(spans, np.median(spans))
    is_change = (amounts < 0) | ((amounts > most) & (rates.size > 3))
    unknown = ""
    if is_change.any():
        at = int(is_change.argmax())
        unknown = (
            f"goes from {readings[at]:,.10g} to {readings[at + 1]:,.10g} {_places(column, indices[1:][is_change])}, as "
            "when a meter is changed or reset. What was used between those readings cannot be known."
        )
        warnings.append(f"It {unknown}")
        # Zeros before the total appears, or after it vanishes, are a silent meter's: they prove no standstill.
        first, last = np.flatnonzero(readings)[[0, -1]]
        if first and is_change[first - 1]:
            is_change[:first] = True
        if last < len(is_change) and is_change[last]:
            is_change[last:] = True
    return Usage(instants, np.where(is_change, np.nan, amounts), tuple(notes), unknown, tuple(warnings))


def handovers(instants: Indices, readings: Floats) -> Mask:
    """A new meter's first readings, each beside the old one's last with the same time."""
    is_new = np.zeros(len(readings), bool)
    given = np.flatnonzero(~np.isnan(readings))
    instants, readings = instants[given], readings[given]
    spans, amounts = np.diff(instants), np.diff(readings)
    is_twice = spans == 0
    rises = amounts[(spans > 0) & (amounts > 0) & ~np.roll(is_twice, 1) & ~np.roll(is_twice, -1)]
    leap = LEAP * np.quantile(rises, 0.95, method="lower") if rises.size else np.inf
    if np.count_nonzero(is_twice) > len(readings) / 4:  # several meters, row by row
        return is_new
    for at in np.flatnonzero(is_twice).tolist():
        if is_twice[max(at - 1, 0) : at + 2].sum() > 1:
            continue
        old, new = at, at + 1
        # Whichever row comes first, the old meter's is the one that goes on from the reading before.
        if at and readings[at + 1] >= readings[at - 1] and not readings[at - 1] <= readings[at] <= readings[at + 1]:
            old, new = new, old
        # If the old total goes on, or the two differ by an ordinary amount, the time is merely repeated.
        following = readings[at + 2] if at + 2 < len(readings) else readings[new]
        is_new[given[new]] = (
            readings[new] <= following < readings[old] or readings[old] + leap < readings[new] <= following
        )
    return is_new


def _with_standstills_spread(readings: Floats, amounts: Floats, spans: Indices) -> tuple[Floats, Indices]:
    """A stuck register books at once what was used meanwhile. Also gives the readings at which it does."""
    is_still = (amounts == 0) & (spans > 0)
    is_after = np.append(False, is_still[:-1])
    is_ordinary = (amounts > 0) & ~is_after
    if not is_ordinary.any():
        return amounts, np.zeros(0, np.int64)
    high = np.quantile(amounts[is_ordinary] / spans[is_ordinary], 0.95, method="lower")
    ordinary = high * np.maximum(spans, np.median(spans))
    firsts, amounts, ends = np.flatnonzero(is_still & ~is_after), amounts.copy(), []
    for last in np.flatnonzero(is_after & (amounts > CATCH_UP * ordinary) & (readings[:-1] != 0)).tolist():
        run = slice(firsts[np.searchsorted(firsts, last) - 1], last + 1)
        if amounts[last] <= max(2 * high * spans[run].sum(), LEAP * ordinary[last]):  # or it is another meter's total
            amounts[run] = amounts[last] * spans[run] / spans[run].sum()
            ends.append(last + 1)
    return amounts, np.array(ends, np.int64)


def _strays(readings: Floats) -> Mask:
    """Those after which the total goes on where it was, such as the 0 that a logger writes while a meter is silent."""
    is_stray = np.zeros(len(readings), bool)
    run_starts = np.flatnonzero(np.diff(readings)) + 1
    for before in np.flatnonzero(np.diff(readings) < 0).tolist():
        after = run_starts[np.searchsorted(run_starts, before + 1, "right") :][:1]
        if after.size and readings[after[0]] >= readings[before]:
            is_stray[before + 1 : after[0]] = True
        elif before and readings[before + 1] >= readings[before - 1] and not is_stray[before - 1]:
            is_stray[before] = True
    return is_stray


def _places(column: Column, indices: Indices) -> str:
    more = f" and in {counted(len(indices) - MOST_LISTED, 'more row')}" * (len(indices) > MOST_LISTED)
    return ", ".join(map(column.place, indices[:MOST_LISTED].tolist())) + more


def edges_between(column: Column, instants: Indices, clock: Clock | None) -> tuple[Indices, int]:
    """Steps within the readings, and their length: the readings' own if they keep to one, and else a round one."""
    wall = instants + clock.offset_at(instants) if clock else instants
    step, spans = usual_step(instants), np.diff(instants)
    is_even = HOUR % step == 0 or (step % HOUR == 0 and step < DAY - HOUR)
    if spans.sum() > MOST_ROWS * 15 * MINUTE and np.median(spans) < DAY / 2:
        raise column.error(f"has readings that lie {duration(spans.max())} apart. Correct their times.")
    if is_even and not (spans % step).any() and spans.sum() <= MOST_ROWS * step:
        edges = np.arange(instants[0], instants[-1] + 1, step)
    elif (usual := np.median(spans)) < DAY / 2:
        step = 15 * MINUTE if usual < 20 * MINUTE else HOUR
        edges = np.arange(instants[0] + -wall[0] % step, instants[-1] + 1, step)
    else:
        if is_monthly(wall):
            step, months = 31 * DAY, wall.astype("M8[s]").astype("M8[M]")
            edges = np.arange(months[0], months[-1] + np.timedelta64(1, "M")).astype("M8[s]").astype(np.int64)
        else:
            step, edges = DAY, np.arange(wall[0] + -wall[0] % DAY, wall[-1] + 1, DAY)
        edges = clock.instants(edges)[0] if clock and edges.size else edges
    if len(edges) < 2:
        raise column.error(f"has readings that span no whole step of {duration(step)}. Export a longer span.")
    return edges, step


def by_row(column: Column) -> Column:
    """The differences of readings without times, which are one fewer."""
    places = np.arange(len(column.values))
    usage = usage_of(column, places, places)
    return replace(
        column,
        values=usage.within(places),
        rows=None if column.rows is None else column.rows[1:],
        marks=(),
        notes=(", ".join([*column.notes, "read by differences", *usage.notes]),),
        doubts=usage.warnings,
        gap_cause=usage.unknown,
    )
