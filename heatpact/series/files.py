"""Reads a column of a file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from bilevel.arrays import Floats
from heatpact.series.column import Column
from heatpact.series.errors import SeriesError, shown
from heatpact.series.keys import DecimalMark, Keys, known_encoding
from heatpact.series.meters import by_row, judged
from heatpact.series.numbers import NumberError, Numbers, sentinels_in
from heatpact.series.tables.layout import DATE, EMPTY, NUMBER, kind_of
from heatpact.series.tables.opening import SeriesFile
from heatpact.series.tables.table import SeriesTable
from heatpact.series.times.finding import TimeColumns
from heatpact.series.times.moments import DAY
from heatpact.series.times.stated import Times
from heatpact.series.times.titles import is_time_title, part_named
from heatpact.series.units import MONEY, unit_by_title, unit_mentioned, unit_of, unit_spelt

UNIT_TITLE = re.compile(r"(?i)\w*(einheit|unit|uom)")
IDENTIFIER = re.compile(r"(?i)(^|[_ ])(id|nr|no|index|step|qn)([_ .]|$)|nummer|^(RW|HW|(# )?STN|Unnamed: 0)?$")


class Files:
    """Reads each file, and the times of each table, only once."""

    def __init__(self) -> None:
        self._files: dict[tuple[Path, str | None], SeriesFile] = {}
        self._times: dict[tuple[SeriesTable, str | None], tuple[Times | None, list[int]]] = {}

    def table(self, path: Path, keys: Keys, columns: list[str]) -> SeriesTable:
        if (path, keys.encoding) not in self._files:
            try:
                keys.encoding is None or known_encoding(keys.encoding)
            except ValueError as error:
                raise SeriesError(str(path), f"cannot be read: `encoding` {error}") from None
            self._files[path, keys.encoding] = SeriesFile(path, keys.encoding)
        return self._files[path, keys.encoding].table(keys, columns)

    def column(self, path: Path, name: str | None, keys: Keys) -> Column:
        """Without a name, the only column of values. Raises `SeriesError`."""
        column = self._as_it_stands(path, name, keys)
        if keys.running_total is None:
            return judged(column)
        return by_row(column) if keys.running_total and not column.times else column

    def _as_it_stands(self, path: Path, name: str | None, keys: Keys) -> Column:
        table = self.table(path, keys, [] if name is None else [name])
        index = self._only_column(table, keys) if name is None else table.index_of(name)
        column = _column(table, index, keys)
        times, used = self._times_of(table, keys)
        groups = _groups(table, times, [index, *used]) if times else None
        # In a plain file, numbers that many rows share are labels, such as days without their hours.
        is_label = times and times.is_counted and groups is not None and not (groups and (times.wall % DAY).any())
        if times is None or (is_label and table.is_plain):
            return _with_empty_rows(column, table)
        is_plain = column.is_plain and (times.iso_texts is not None or times.is_counted or times.are_month_labels)
        return replace(column, times=times, groups=groups or (), is_plain=is_plain)

    def value_columns(self, table: SeriesTable, keys: Keys) -> list[str]:
        used = self._times_of(table, keys)[1]
        kinds = dict(enumerate(table.layout.kinds.ljust(len(table.names))[: len(table.names)]))
        numeric = [column for column, kind in kinds.items() if kind == NUMBER and column not in used]
        values = [column for column in numeric if not _is_label(table, column)]
        late = [
            column for column, kind in kinds.items() if kind == EMPTY and table.names[column]
        ]  # empty in the first rows
        found = values or late or [column for column in numeric if not part_named(table.names[column])] or numeric
        names = [table.names[column] for column in found]
        # Twins go by their place.
        return [
            name if names.count(name) == 1 else f"column {table.n_left + column + 1}"
            for name, column in zip(names, found, strict=True)
        ]

    def _only_column(self, table: SeriesTable, keys: Keys) -> int:
        if not (names := self.value_columns(table, keys)):
            raise SeriesError(table.file, f"has no column of numbers among {', '.join(table.names[:60])}.")
        if len(names) > 1:
            cure = f"Choose one, as in `column: {names[0]}`."
            raise SeriesError(table.file, f"has several columns of numbers: {', '.join(names[:60])}. {cure}")
        if kind_of(names[0]) == NUMBER and DATE not in table.layout.kinds:
            cure = f"Add a row of names, or give `column: {names[0]}` if that is one."
            raise SeriesError(table.file, f"has no column names in row {(table.layout.header or 0) + 1}. {cure}")
        return table.index_of(names[0])

    def _times_of(self, table: SeriesTable, keys: Keys) -> tuple[Times | None, list[int]]:
        if keys.stamps == "none":
            return None, []
        if (table, keys.date_order) not in self._times:
            columns = TimeColumns(table, keys.date_order)
            self._times[table, keys.date_order] = columns.times(), columns.used
        return self._times[table, keys.date_order]


def _is_label(table: SeriesTable, column: int) -> bool:
    """Whether its numbers name something, such as the meter or the row."""
    name, ends = table.names[column], table.grid.column(table.body.rows[[0, -1]], column)
    is_constant = len(table.body.rows) > 1 and ends.text(0) == ends.text(1) and re.fullmatch(r"\d{5,}", ends.text(0))
    return bool(is_constant or IDENTIFIER.search(name) or is_time_title(name) or part_named(name))


def _column(table: SeriesTable, index: int, keys: Keys) -> Column:
    body, name = table.body, table.names[index]
    numbers = Numbers(cells := body.cells(index), keys.missing or ())
    try:
        mark = keys.decimal or numbers.mark(lambda: _mark_of(table, index))
        values, unit = numbers.values(mark), numbers.unit()
    except NumberError as error:
        cause = f"is {shown(cells.text(error.index))} in row {body.rows[error.index] + 1}. {error.cure}"
        raise SeriesError(table.file, cause, name) from None
    unit = unit or _unit_beside(table, index) or unit_of(name, table.labels(index), table.legend)
    unit_doubt = ""
    if not unit and not unit_mentioned(name, True):
        unit, unit_doubt = unit_by_title(table.title_lines, name, _names_without_units(table))
    if keys.missing is None and not re.match(rf"({MONEY}|[A-Z]{{3}})/", unit or ""):  # a price may well be -999
        values[sentinels_in(values)] = np.nan
    _check_totals(table, index, values, mark)
    firsts = np.flatnonzero(np.diff(np.isnan(values), prepend=False) & np.isnan(values))[:1000].tolist()
    has_commas = mark == "comma" and any("," in shape.text for shape in numbers.shapes)
    return Column(
        values,
        file=table.file,
        name=name,
        unit=unit,
        rows=body.rows + 1,
        marks=tuple((first, cells.text(first)) for first in firsts),
        is_plain=table.is_plain and numbers.are_plain and keys == Keys(),
        notes=(table.description() + ", decimal commas" * has_commas,),
        unit_doubt=unit_doubt,
    )


def _names_without_units(table: SeriesTable) -> Iterator[str]:
    """Of their own: a title such as 'Load in kW' also passes for the legend of a column Load."""
    for column, (name, kind) in enumerate(zip(table.names[:100], table.layout.kinds, strict=False)):
        if kind == NUMBER and not _is_label(table, column) and not unit_of(name, table.labels(column), []):
            yield name


def _mark_of(table: SeriesTable, index: int) -> DecimalMark | None:
    """As the file's other columns prove it, or else its separator."""
    cells = table.body.cells(index)
    is_quoted = b'"' in cells.data[cells.starts[0] : cells.starts[0] + cells.lengths[0]]
    has_commas = any("," in shape.text for shape in cells.shapes)
    if not has_commas and (table.is_plain or (table.form[1] == "commas" and not is_quoted)):
        return "point"
    others = [other for other, kind in enumerate(table.layout.kinds) if kind == NUMBER and other != index]
    marks = {Numbers(table.body.cells(other)).proven_mark() for other in others[:50]} - {None}
    return marks.pop() if len(marks) == 1 else None


def _unit_beside(table: SeriesTable, index: int) -> str | None:
    """In a column of its own, next to the values or beside the only ones."""
    titled = [other for other, name in enumerate(table.names) if UNIT_TITLE.fullmatch(name)]
    for unit_column in sorted(titled, key=lambda other: other != index + 1)[:1]:
        texts = [text for text in table.body.cells(unit_column).distinct() if text]
        if len(units := {unit_spelt(text) for text in texts[:100]} - {None}) > 1:
            cure = f"Choose one, as in `where: {{{table.names[unit_column]}: {texts[0]}}}`."
            raise SeriesError(
                table.file, f"has several units: {', '.join(texts[:10])}. {cure}", table.names[unit_column]
            )
        if units and unit_of(table.names[index], [], []) is None and (unit_column == index + 1 or len(titled) == 1):
            return units.pop()
    return None


def _check_totals(table: SeriesTable, index: int, values: Floats, mark: DecimalMark) -> None:
    """A last row with numbers but without a time or a label has to sum up the others."""
    given = values[~np.isnan(values)]
    if given.size and not table.where:
        for row in table.body.unlabelled:
            cells = table.grid.column(np.array([row]), index)
            try:
                total = Numbers(cells).values(mark)[0]
            except NumberError:
                total = np.inf
            figures = np.array([given.sum(), given.mean(), given.min(), given.max()])
            if not np.isnan(total) and not np.isclose(total, figures, rtol=1e-3, atol=0.005).any():
                cause = f"is {shown(cells.text(0))} in row {row + 1}, which is neither a step nor a total."
                raise SeriesError(table.file, f"{cause} Complete or remove it.", table.names[index])


def _with_empty_rows(column: Column, table: SeriesTable) -> Column:
    """Without times, only a column that counts the rows proves that an empty row is no lost step."""
    empty = np.sort(table.body.empty) + 1
    if not empty.size or table.where or (len(table.names) > 1 and table.counts_rows(0)):
        return column
    assert column.rows is not None
    places = np.searchsorted(column.rows, empty)
    marks = tuple((first + int(np.searchsorted(places, first, side="right")), text) for first, text in column.marks)
    values, rows = np.insert(column.values, places, np.nan), np.insert(column.rows, places, empty)
    return replace(column, values=values, rows=rows, marks=marks)


def _groups(table: SeriesTable, times: Times, used: list[int]) -> tuple[tuple[str, tuple[str, ...]], ...] | None:
    """None unless many rows share their time."""
    if np.count_nonzero(np.diff(times.seconds) <= 0) < len(times.wall) / 1000:
        return None
    if not (repeats := np.flatnonzero(np.diff(ordered := np.sort(times.seconds)) == 0)).size > len(ordered) / 4:
        return None
    same = np.flatnonzero(times.seconds == ordered[repeats[0]])[:1000]
    groups = []
    for column, name in enumerate(table.names[:100]):
        cells = table.body.cells(column)
        is_label = table.layout.kinds[column : column + 1] != NUMBER or IDENTIFIER.search(name) or "station" in name
        if column not in used and is_label and len(texts := {cells.text(row): 0 for row in same.tolist()}) > 1:
            groups.append((name, tuple(texts)))
    return tuple(groups)
