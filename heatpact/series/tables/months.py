"""Gives each month of a statistical table a row of its own with a date, such as 2025-01."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from heatpact.series.tables.cells import CellGrid
from heatpact.series.tables.layout import CLOCK, DATE, EMPTY, NUMBER, SAMPLE_ROWS, TEXT, is_total, kind_of
from heatpact.series.times.spelling import MONTHS, month_named
from heatpact.series.times.stated import ANY_YEAR
from heatpact.series.times.titles import is_time_title, part_named

MOST_ROWS, HEAD_BYTES = 50_000, 20_000
YEAR = re.compile(r"(19|20|21)\d\d")
MONTH = re.compile(
    rf"(?:(?P<before>{YEAR.pattern})[-/ ]?)?"
    r"(?:(?P<name>[^\W\d_]{3,9})\.?|(?:M|MONAT)?(?P<number>\d\d?))"
    rf"(?:[-/. ](?P<after>{YEAR.pattern}))?"
)
BEGINNINGS = "|".join(sorted({name[:3] for names in MONTHS for name in names.split()}))
# Most files have no such word, and are spared the search.
SIGN = re.compile(
    rf"(?i)\b({BEGINNINGS}|mon|mm|mo\b|måned)|\d{{4}}M\d\d|(?<![-./\d])(\d{{4}}-\d\d|\d\d[./]\d{{4}}|20\d\d[01]\d)(?![-\d])"
)
LONGER_SPAN = re.compile(r"(?i)|(jahr|year|annual|år|hele året)\b.*|.*(quartal|quarter|kvartal|halbjahr).*|[QH][1-4]")
EUROSTAT_FLAGS = re.compile(r"(?<=[\d:]) [bcdefmnprsuz]{1,3}$")

Rows = list[list[str]]
Month = tuple[int | None, int]  # with its year, if that is known


@dataclass(frozen=True)
class Dated:
    grid: CellGrid
    has_year: bool
    words: tuple[str, ...] = ()  # for what was done
    titles: tuple[str, ...] = ()  # that stood above a table which was turned


def with_dated_months(grid: CellGrid) -> Dated | None:
    """None unless the table's steps are months that stand side by side, or lack a year in their own cell."""
    if len(grid) > MOST_ROWS or not SIGN.search(grid.data[:HEAD_BYTES].decode(errors="replace")):
        return None
    head = [grid.row(row) for row in range(min(len(grid), SAMPLE_ROWS))]
    return _from_header(grid, head) or _from_column(grid, head)


def _month(cell: str, by_number: bool = False) -> Month | None:
    """`by_number` allows what is else a mere number: 1, 01.2025 or 202501."""
    if not (match := MONTH.fullmatch(unicodedata.normalize("NFC", cell))):
        return None
    year = match["before"] or match["after"]
    if match["number"] and (cell.isdigit() or "." in cell) and not (by_number and len(cell) != 5):
        return None
    month = month_named(match["name"]) if match["name"] else int(match["number"])
    return (int(year) if year else None, month) if month and month <= 12 else None


def _cell(cells: list[str], column: int | None) -> str:
    return "" if column is None else "".join(cells[column : column + 1])


def _stamps(months: list[Month | None], years: list[str]) -> tuple[dict[int, str], bool]:
    """By their place, and whether any has a year. A year holds until the next is stated or December has passed."""
    stamps, year, last = dict[int, str](), None, None
    for place, (found, beside) in enumerate(zip(months, years, strict=True)):
        if stated := (found and found[0]) or (YEAR.fullmatch(beside) and int(beside)):
            year, last = int(stated), None
        if found:
            if year and {last, found[1]} == {1, 12}:
                year += 1 if last == 12 else -1
            stamps[place], last = f"{year or ANY_YEAR}-{found[1]:02}", found[1]
    return stamps, year is not None


def _month_column(head: Rows) -> tuple[int, bool] | None:
    """The column that names months without their year, and whether it does so by number."""
    named = Counter(
        column for cells in head for column, cell in enumerate(cells) if (found := _month(cell)) and not found[0]
    )
    if named and max(named.values()) > 1:
        return named.most_common(1)[0][0], False
    titled = (column for cells in head[:30] for column, cell in enumerate(cells) if _is_month_title(cell))
    timed = (
        column
        for names, cells in pairwise(head[:30])
        for column, name in enumerate(names)
        if is_time_title(name)
        and re.fullmatch(r"20\d{4}|\d\d\.\d{4}", cell := _cell(cells, column))
        and _month(cell, True)
    )
    return next(((column, True) for column in (*titled, *timed)), None)


def _is_month_title(cell: str) -> bool:
    return len(cell) > 2 and cell.isalpha() and part_named(cell) == "month"  # mm may be the rain


def _from_column(grid: CellGrid, head: Rows) -> Dated | None:
    if not (found := _month_column(head)):
        return None
    column, by_number = found
    sample = [row for row, cells in enumerate(head) if _month(_cell(cells, column), by_number)]
    n_valued = sum(NUMBER in map(kind_of, cells) for cells in head)  # most are months, unless those are only titles
    if len(sample) < max(2, n_valued / 3) or _has_finer_times(head, sample, column):
        return None
    rows = list(map(grid.row, range(len(grid))))
    months = [_month(_cell(cells, column), by_number) for cells in rows]
    first = max(sample[0] - 1, 0)  # the year may have a row of its own
    year_column = _year_column(rows, [row for row, month in enumerate(months) if month], column)
    years = [_cell(cells, year_column) if row >= first else "" for row, cells in enumerate(rows)]
    stamps, has_year = _stamps(months, years)
    if not _are_steps(rows, stamps, has_year):
        return None
    for row in range(first, min(max(stamps) + 4, len(rows))):
        cell = _cell(rows[row], column)
        if row in stamps:
            if year_column is not None and year_column < len(rows[row]):
                rows[row][year_column] = stamps[row][:4]
            rows[row][column] = stamps[row]
        elif YEAR.fullmatch("".join(rows[row])):
            rows[row] = [""]
        elif row > sample[0] and (cell or YEAR.fullmatch(years[row])) and LONGER_SPAN.fullmatch(cell):
            rows[row] = ["total"]
    return Dated(_grid_like(grid, rows), has_year)


def _grid_like(grid: CellGrid, rows: Rows) -> CellGrid:
    """A workbook's own numbers keep the mark that their point is a decimal point."""
    for row, cells in enumerate(rows):
        if len(cells) == grid.widths[row]:
            rows[row] = [
                raw if new == old else new for new, old, raw in zip(cells, grid.row(row), grid.marked(row), strict=True)
            ]
    return CellGrid.of(rows)


def _has_finer_times(head: Rows, sample: list[int], column: int) -> bool:
    """Beside a date, a day or an hour, a month is only a label."""
    if any(part_named(cell) in ("day", "hour") for cells in head[: sample[0]][-3:] for cell in cells):
        return True
    first, last = head[sample[0]], head[sample[-1]]
    pairs = (pair for other, pair in enumerate(zip(first, last, strict=False)) if other != column)
    return any(kind_of(one) == CLOCK or (kind_of(one) == DATE and one != other) for one, other in pairs)


def _year_column(rows: Rows, steps: list[int], column: int) -> int | None:
    """One that holds only years, and has that title or stands before the months. A load may be 2000 kW too."""
    above = rows[max(steps[0] - 4, 0) : steps[0]]
    for other in range(len(rows[steps[0]])):
        cells = {_cell(rows[row], other) for row in steps} - {""}
        is_titled = any(part_named(_cell(names, other)) == "year" for names in above)
        has_own_row = bool(above) and YEAR.fullmatch(_cell(above[-1], other)) and "".join(above[-1]).isdigit()
        if other == column and has_own_row:
            return column
        if (cells or has_own_row) and all(map(YEAR.fullmatch, cells)) and (other < column or is_titled):
            return other
    return None


def _are_steps(rows: Rows, stamps: dict[int, str], has_year: bool) -> bool:
    """Rows that share a month are its hours, unless words tell them apart as several series."""
    twins = [(rows[one], rows[other]) for one, other in pairwise(stamps) if stamps[one] == stamps[other]]
    if 3 * len(twins) < len(stamps):
        return True
    differing = (one for one, other in zip(*twins[0], strict=False) if one != other)
    return has_year and TEXT in map(kind_of, differing)


def _lists_months(cells: list[str]) -> bool:
    return len(set(map(_month, cells)) - {None}) >= 3 and NUMBER not in map(kind_of, cells)


def _from_header(grid: CellGrid, head: Rows) -> Dated | None:
    """Months side by side, with a row for each series or for each year."""
    if (header := next((row for row, cells in enumerate(head[:30]) if _lists_months(cells)), None)) is None:
        return None
    if sum(kind_of(cells[0]) == DATE for cells in head[header:]) > 3:  # a summary above the true steps
        return None
    cells = head[header]
    months = [_month(cell) for cell in cells]
    above = head[header - 1] if header else []
    stamps, has_year = _stamps(months, [_cell(above, column) for column in range(len(cells))])
    first, is_flagged = min(stamps), "TIME_PERIOD" in cells[0]
    lines: list[tuple[str, list[str]]] = []
    for row in range(header + 1, len(grid)):
        texts, marked = grid.row(row), grid.marked(row)
        if is_flagged:
            texts = marked = [EUROSTAT_FLAGS.sub("", text) for text in texts]
        if any(kind_of(_cell(texts, column)) == NUMBER for column in stamps):
            lines.append((" ".join(filter(None, texts[:first])), marked))
    titles = tuple(" ".join(filter(None, cells)) for cells in head[: header + 1] if any(cells))
    by_year = [(label, marked) for label, marked in lines if not is_total([label])]
    if by_year and not has_year and all(YEAR.fullmatch(label) for label, _ in by_year):
        rows = [[label + stamps[at][4:], _cell(marked, at)] for label, marked in by_year for at in stamps]
        return Dated(CellGrid.of([["month", "value"], *rows]), True, ("a row made of each month of each year",), titles)
    if not lines or any(kind_of(label) not in (TEXT, EMPTY) for label, _ in lines) or (len(lines) > 1 and not first):
        return None  # such as the hours of each month's typical day
    rows = [[stamp, *(_cell(marked, at) for _, marked in lines)] for at, stamp in stamps.items()]
    names = ["month", *(label or "value" for label, _ in lines)]
    return Dated(CellGrid.of([names, *rows]), has_year, ("turned so that each month is a row",), titles)
