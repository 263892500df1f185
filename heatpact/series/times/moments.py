"""Turns the cells of a column into seconds since 1970, as the clock shows them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bilevel.arrays import Floats, Indices, Mask
from heatpact.series.keys import DateOrder
from heatpact.series.tables.cells import Cells, Shape
from heatpact.series.times.spelling import Fields, interval_spelt

MINUTE, HOUR, DAY = 60, 3600, 86_400
EXCEL_1970 = 25_569  # the day number that spreadsheets give 1 January 1970
ORDERS: dict[DateOrder, tuple[str, ...]] = {
    "dmy": ("day", "month", "year"),
    "mdy": ("month", "day", "year"),
    "ymd": ("year", "month", "day"),
}
NO_OFFSET = 1  # in place of an offset, which is whole minutes


@dataclass(eq=False)
class Moments:
    """A time of day without a date counts from midnight."""

    wall: Indices
    is_valid: Mask
    offsets: Indices | None = None
    ends: Indices | None = None
    has_clock: bool = False
    has_24: bool = False
    winter_label: int | None = None  # the offset that all cells name, if they call it CET or the like


def iso(wall: Any, unit: Any = "m") -> str:
    return str(np.datetime_as_string(np.datetime64(int(wall), "s"), unit))


def duration(seconds: float) -> str:
    return f"{seconds / MINUTE:g} min" if seconds < HOUR else f"{seconds / HOUR:g} h"


def usual_step(wall: Indices) -> int:
    """The commonest distance, and the shortest of several. 0 where all times are the same."""
    np.abs(steps := np.diff(wall), out=steps)
    if steps.size and (middle := steps[len(steps) // 2]) and 2 * np.count_nonzero(steps == middle) > len(steps):
        return int(middle)
    lengths, counts = np.unique(steps[steps > 0], return_counts=True)
    return int(lengths[counts.argmax()]) if lengths.size else 0


def days_of(year: Any, month: Any, day: Any) -> tuple[Indices, Mask]:
    """Days since 1970, and whether there is such a date."""
    is_valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.atleast_1d((np.asarray(year, np.int32) * 12 + (month - 1 - 1970 * 12)) * is_valid)
    first = months.min()
    starts = np.arange(first, months.max() + 2).astype("M8[M]").astype("M8[D]").astype(np.int64)
    months = np.subtract(months, first, dtype=np.intp)
    days = starts.take(months)
    days += day - 1
    return days, is_valid & (day <= np.diff(starts).astype(np.int8).take(months))


def open_orders(cells: Cells) -> list[DateOrder]:
    """The orders of day, month and year that the spelling allows, if it allows several."""
    thirds = [spelt[0].get("third") for shape in cells.shapes if (spelt := interval_spelt(shape.text))]
    lengths = {third[1] - third[0] for third in thirds if isinstance(third, tuple)}
    return [] if not lengths else ["dmy", "mdy"] if 4 in lengths else ["dmy", "mdy", "ymd"]


def spelt_moments(cells: Cells, order: DateOrder, dash_is_minus: bool = True) -> Moments:
    moments = Moments(np.zeros(len(cells), np.int64), np.zeros(len(cells), bool))
    spelts = [(shape, spelt) for shape in cells.shapes if (spelt := interval_spelt(shape.text, dash_is_minus))]
    is_dated, labels = any(_has_date(start) for _, (start, _) in spelts), set()
    for shape, (start, end) in spelts:
        rows = shape.rows if len(shape.rows) < len(cells) else slice(None)
        fields = _numbers(shape, start, order)
        wall, is_valid = seconds_of(fields)
        moments.wall[rows], moments.is_valid[rows] = wall, is_valid & (_has_date(start) == is_dated)
        moments.has_clock |= "hour" in fields
        moments.has_24 |= bool(np.any(fields.get("hour", 0) == 24))
        zoned = fields
        if end:
            last = _numbers(shape, end, order)
            later = seconds_of(last)[0]
            moments.ends = moments.wall.copy() if moments.ends is None else moments.ends
            moments.ends[rows] = later if _has_date(end) else wall + (later - wall) % DAY
            if "sign" not in fields and (last.get("is_winter") == 2 or end.get("offset_hour") == 0):
                zoned = last
        if "sign" in zoned:
            moments.offsets = np.full(len(cells), NO_OFFSET) if moments.offsets is None else moments.offsets
            minutes = np.asarray(zoned["offset_hour"], np.int64) * 60 + zoned.get("offset_minute", 0)
            moments.offsets[rows] = zoned["sign"] * MINUTE * minutes
            is_named = "is_winter" in zoned and (zoned["offset_hour"] > 0 or zoned["is_winter"])
            labels.add(
                (zoned["offset_hour"] - (not zoned["is_winter"]), bool(zoned["is_winter"])) if is_named else None
            )
            is_end = zoned["sign"] < 0 and np.ptp(minutes) and not np.ptp((minutes * MINUTE - wall) % DAY)
            if dash_is_minus and (is_end or (zoned["sign"] < 0 and np.ptp(minutes) > 120)):  # as in 06:00-06:15
                return spelt_moments(cells, order, dash_is_minus=False)
            moments.is_valid[rows] &= minutes < 24 * 60
    # One label all year names the zone, and so do labels that stand only where the clock changes.
    zones = {label and label[0] for label in labels}
    is_partial = moments.offsets is not None and (moments.offsets == NO_OFFSET).any()
    if len(zones) == 1 and None not in zones and (is_partial or all(label and label[1] for label in labels)):
        moments.offsets, moments.winter_label = None, zones.pop()
    return moments


def _has_date(fields: Fields) -> bool:
    return "year" in fields or "first" in fields


def _numbers(shape: Shape, fields: Fields, order: DateOrder) -> dict[str, Any]:
    names = dict(zip(("first", "second", "third"), ORDERS[order], strict=True))
    numbers: dict[str, Any] = {}
    for field, place in fields.items():
        name = names.get(field, field)
        numbers[name] = shape.number(*place) if isinstance(place, tuple) else place
        if name == "year" and isinstance(place, tuple) and place[1] - place[0] <= 2:
            numbers[name] = full_year(numbers[name])
    return numbers


def full_year(year: Any) -> Any:
    return np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))


def seconds_of(parts: Mapping[str, Any]) -> tuple[Indices, Mask]:
    hour, minute, second = (parts.get(name, 0) for name in ("hour", "minute", "seconds"))
    is_valid = (minute < 60) & (second < 60)
    if "afternoon" in parts:
        is_valid &= hour <= 12
        hour = hour % 12 + 12 * parts["afternoon"]
    seconds = np.asarray(hour * 60 + minute, np.int32) * MINUTE + (second + (parts.get("fraction", 0) >= 5))
    is_valid &= (seconds >= 0) & (seconds <= DAY)
    if "year" not in parts:
        return seconds.astype(np.int64), is_valid
    days, is_date = days_of(parts["year"], parts["month"], parts.get("day", 1))
    days *= DAY
    days += seconds
    return days, is_valid & is_date


def counted_moments(numbers: Floats) -> Moments | None:
    """From numbers such as 2025013114, a spreadsheet's day numbers, or seconds since 1970 in UTC."""
    is_given = np.isfinite(numbers)
    if not is_given.any():
        return None
    typical = np.sort(numbers[is_given])[is_given.sum() // 2]
    numbers = np.where(is_given & (numbers > typical / 4) & (numbers < typical * 4), numbers, typical / 4)
    is_given &= numbers > typical / 4
    digits = len(f"{typical:.0f}")
    if digits in (8, 10, 12, 14) and 1900 <= typical // 10 ** (digits - 4) <= 2100:
        whole = numbers.astype(np.int64) * 10 ** (14 - digits)
        names = ("seconds", "minute", "hour", "day", "month")
        parts = {name: whole // 100**place % 100 for place, name in enumerate(names)} | {"year": whole // 100**5}
        wall, is_valid = seconds_of(parts)
        if 2 * is_valid.sum() > len(numbers):
            return Moments(wall, is_valid & is_given, has_clock=digits > 8, has_24=bool((parts["hour"] == 24).any()))
    if 20_000 < typical < 80_000:
        seconds = (numbers - EXCEL_1970) * DAY
        # Days are often rounded to five or six decimals, and at four a minute is still certain.
        minutes = np.round(seconds / MINUTE) * MINUTE
        wall = (minutes if (abs(minutes - seconds) < 5).all() else np.round(seconds)).astype(np.int64)
        return Moments(wall, is_given, has_clock=bool((wall % DAY).any()))
    for per_second in (1, 1e3, 1e6, 1e9):
        if 3e8 < typical / per_second < 4e9:
            wall = np.round(numbers / per_second).astype(np.int64)
            return Moments(wall, is_given, np.zeros_like(wall), has_clock=True)
    return None
