"""Finds the columns of a table that hold its times, and reads them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bilevel.arrays import Floats, Indices, Mask
from heatpact.series.errors import SeriesError, shown
from heatpact.series.keys import DateOrder
from heatpact.series.numbers import NumberError, Numbers
from heatpact.series.tables.body import NO_TIME
from heatpact.series.tables.layout import CLOCK, DATE, NUMBER, TEXT
from heatpact.series.tables.table import SeriesTable
from heatpact.series.times import moments as read
from heatpact.series.times.moments import DAY, HOUR, MINUTE, NO_OFFSET, Moments, iso
from heatpact.series.times.repairs import is_unbroken
from heatpact.series.times.stated import ANY_LEAP_YEAR, ANY_YEAR, Times, iso_moment
from heatpact.series.times.stated_zone import offsets_in_a_column, zone_stated
from heatpact.series.times.titles import is_time_title, names_the_end, part_named

# Any spelling of a date or a time. Passing over such a column would take quarter-hours for hours.
DATE_OR_TIME = re.compile(r"\d{1,4}[-./]\w{1,3}[-./]\d{1,4}|\d:\d\d|\d{8}T\d|\d\.? [^\W\d]{3,}\.? \d{4}|\d, \d{4}")
SURE_TITLE = re.compile(r"(time|timestamp|date|date[ _]?time)([ _]\(?(utc|local)\)?)?", re.IGNORECASE)
BY_ROW = "or give `stamps: none` and time.step_hours to take the rows as they come."


@dataclass
class TimeColumns:
    table: SeriesTable
    order: DateOrder | None = None
    used: list[int] = field(default_factory=list)

    def times(self) -> Times | None:
        """None where the table has none. Raises `SeriesError`."""
        names, dates = self.table.names, self._columns(DATE)
        if len(dates) > 1:  # one may be the date of the export
            dates = [column for column in dates if self._varies(column)] or dates
        starts = [column for column in dates if not names_the_end(names[column])] or dates
        moments = self._with_time_of_day(self._spelt(starts)) if starts else self._in_numbers()
        if moments is None:
            self._refuse_unread()
            return None
        if (
            moments.ends is None
            and moments.has_clock
            and (ends := [column for column in dates if column not in starts])
        ):
            later = read.spelt_moments(self.table.body.cells(ends[0]), self.order or "dmy")
            moments.ends = later.wall if later.is_valid.all() and later.has_clock else None
        column = self.used[0]
        if moments.offsets is not None and (moments.offsets == NO_OFFSET).any():
            differs = (moments.offsets == NO_OFFSET) != (moments.offsets[0] == NO_OFFSET)
            self._check(column, ~differs, "The first row differs. Give every stamp a UTC offset, or none.")
        is_alone = len(self.used) == 1 and bool(starts)
        cells = self.table.body.cells(column)
        is_iso = is_alone and not moments.has_24 and all(iso_moment(cells.text(s.rows[0])) for s in cells.shapes)
        at_end = any(names_the_end(names[column]) for column in self.used) or (
            moments.has_24 and moments.wall[0] % DAY > 0
        )
        return Times(
            moments.wall,
            offsets_in_a_column(self.table) if moments.offsets is None else moments.offsets,
            None if moments.ends is None else moments.ends - moments.wall,
            names[column],
            zone_stated(self.table, self.used, moments.winter_label),
            at_end=False if moments.ends is not None else bool(at_end) or None,
            has_year=self.table.has_year and (bool(starts) or part_named(names[column]) != "month"),
            are_month_labels=self.table.has_month_labels,
            is_counted=not starts and not SURE_TITLE.fullmatch(names[column]),
            iso_texts=cells.raw() if (is_iso and moments.ends is None) or (is_iso and self.table.is_plain) else None,
        )

    def _columns(self, kind: str) -> list[int]:
        return [
            column for column, found in enumerate(self.table.layout.kinds[: len(self.table.names)]) if found == kind
        ]

    def _varies(self, column: int) -> bool:
        cells = self.table.body.cells(column)
        return cells.text(0) != cells.text(len(cells) - 1)

    def _check(self, column: int, is_valid: Mask, cure: str = NO_TIME) -> None:
        if not is_valid.all():
            body, row = self.table.body, int(is_valid.argmin())
            cause = f"is {shown(body.cells(column).text(row))} in row {body.rows[row] + 1}. {cure}"
            raise SeriesError(self.table.file, cause, self.table.names[column])

    def _spelt(self, columns: list[int]) -> Moments:
        """Of several, the first one, unless another is surer: with a time of day, or in UTC."""
        ranked: list[tuple[tuple[bool, bool], int]] = []
        if len(columns) > 1:
            for column in columns:
                as_dmy = read.spelt_moments(self.table.body.cells(column), "dmy")
                is_even = as_dmy.is_valid.all() and len(set(np.diff(as_dmy.wall).tolist())) == 1
                is_sure = (
                    as_dmy.offsets is not None or zone_stated(self.table, [column], None, from_title=True) == "UTC"
                )
                ranked.append(((as_dmy.has_clock, is_sure or (bool(is_even) and self.table.is_plain)), column))
        column = max(ranked, key=lambda entry: entry[0])[1] if ranked else columns[0]
        self.used = [column]
        cells = self.table.body.cells(column)
        orders = [self.order] if self.order else read.open_orders(cells) or ["dmy"]
        readings = {order: read.spelt_moments(cells, order) for order in orders}
        for moments in readings.values():
            if CLOCK in self.table.layout.kinds and not moments.is_valid.all():
                is_blank = cells.equal("")
                above = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(cells))))
                moments.wall, moments.is_valid = moments.wall[above], moments.is_valid[above]
        possible = {order: reading for order, reading in readings.items() if reading.is_valid.all()}
        if not possible:
            self._check(column, max((reading.is_valid for reading in readings.values()), key=np.sum))
        if len(possible) > 1:  # days that follow each other in one order lie a month apart in the other
            possible = {order: reading for order, reading in possible.items() if is_unbroken(reading.wall)} or possible
        (self.order, moments), *others = possible.items()
        for order, other in others:
            if (differs := moments.wall != other.wall).any():
                first, second = (iso(reading.wall[differs.argmax()], "D") for reading in (moments, other))
                cure = f"Give `date_order: {self.order}` or `date_order: {order}`."
                self._check(column, ~differs, f"That may be {first} or {second}. {cure}")
        return moments

    def _numbers(self, column: int) -> Floats:
        numbers = Numbers(self.table.body.cells(column))
        try:
            return numbers.values(numbers.proven_mark() or "point", largest=np.inf)
        except NumberError as error:
            self._check(column, np.arange(len(numbers.cells)) != error.index)
            raise

    def _whole(self, column: int, most: int) -> Indices:
        numbers = self._numbers(column)
        self._check(column, (numbers >= 0) & (numbers <= most) & (numbers == np.round(numbers)))
        self.used.append(column)
        return numbers.astype(np.int64)

    @cached_property
    def _parts(self) -> dict[str, int]:
        parts: dict[str, int] = {}
        for column in self._columns(NUMBER):
            part, follows_hour = part_named(self.table.names[column]), parts.get("hour") == column - 1
            part = "minute" if follows_hour and part == "month" and part in parts else part
            if part and (part != "minute" or follows_hour):
                parts.setdefault(part, column)
        return parts

    def _in_numbers(self) -> Moments | None:
        try:
            moments = self._from_parts() or self._counted()
            return moments and self._with_time_of_day(moments)
        except SeriesError:
            if not self.table.is_plain or any(map(SURE_TITLE.fullmatch, self.table.names)):
                raise
        self.used = []  # in a plain file they may be mere labels, such as the day of the year
        return None

    def _from_parts(self) -> Moments | None:
        if not {"month", "day"} <= set(parts := self._parts):
            return None
        year = read.full_year(self._whole(parts["year"], 9999)) if "year" in parts else None
        month, day = self._whole(parts["month"], 12), self._whole(parts["day"], 31)
        if year is None:
            year = ANY_LEAP_YEAR if ((month == 2) & (day == 29)).any() else ANY_YEAR
        days, is_valid = read.days_of(year, month, day)
        self._check(parts["day"], is_valid, "There is no such date. Correct it.")
        return Moments(days * DAY, is_valid)

    def _counted(self) -> Moments | None:
        titled = [column for column in self._columns(NUMBER) if is_time_title(self.table.names[column])]
        for column in sorted(titled, key=lambda column: names_the_end(self.table.names[column])):
            moments = read.counted_moments(self._numbers(column))
            if moments and (
                SURE_TITLE.fullmatch(self.table.names[column])
                or len(moments.wall) < 3
                or self._varies(column)
                or not moments.has_clock
            ):
                self.used = [column]
                self._check(column, moments.is_valid)
                return moments
        return None

    def _with_time_of_day(self, dates: Moments) -> Moments:
        if (dates.wall[:99] % DAY).any() or (dates.wall % DAY).any():
            return dates
        names, body = self.table.names, self.table.body
        is_daily = (len(dates.wall) > 1 or self.table.is_plain) and np.diff(
            dates.wall
        ).all()  # so a time of day is that of a peak or the like
        if (is_daily and dates.has_clock) or (is_daily and self.table.is_plain):
            return dates
        if clocks := sorted(self._columns(CLOCK), key=lambda column: names_the_end(names[column])):
            self.used.append(clocks[0])
            clock = read.spelt_moments(body.cells(clocks[0]), "dmy")
            self._check(clocks[0], clock.is_valid, "Write a time of day such as 14:00, or remove the row.")
            if clock.ends is None and len(clocks) > 1 and names_the_end(names[clocks[-1]]):
                clock.ends = clock.wall + (read.spelt_moments(body.cells(clocks[-1]), "dmy").wall - clock.wall) % DAY
            ends = None if clock.ends is None else dates.wall + clock.ends
            return replace(clock, wall=dates.wall + clock.wall, ends=ends)
        parts = self._parts
        if "hour" not in parts and not is_daily:
            titled = (
                column for column in self._columns(NUMBER) if is_time_title(names[column]) and column not in self.used
            )
            if (column := next(titled, None)) is not None and (days := self._numbers(column)).max() <= 1 < len(
                set(days)
            ) - 1:
                self.used.append(column)  # a spreadsheet's time of day
                return replace(dates, wall=dates.wall + np.round(days * 1440).astype(int) * MINUTE, has_clock=True)
        if "hour" not in parts or is_daily:
            return dates
        hours = self._whole(parts["hour"], 24)
        minutes = self._whole(parts["minute"], 59) if "minute" in parts else 0
        return replace(dates, wall=dates.wall + hours * HOUR + minutes * MINUTE, has_clock=True, has_24=24 in hours)

    def _refuse_unread(self) -> None:
        for column, name in enumerate(self.table.names[: len(kinds := self.table.layout.kinds)]):
            if kinds[column] == CLOCK and DATE_OR_TIME.search(self.table.body.cells(column).text(0)):
                self._check(column, np.array([False]), f"A time needs its date. Add one, {BY_ROW}")
            is_named = SURE_TITLE.fullmatch(name) and not self.table.counts_rows(column)
            if is_named or (kinds[column] == TEXT and DATE_OR_TIME.search(self.table.body.cells(column).text(0)[:200])):
                self._check(column, np.array([False]), f"Write times such as 2025-01-31T14:00, {BY_ROW}")
