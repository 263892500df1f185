"""Tells the rows that are steps from empty rows, totals, repeated headers and footers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from actors.parameters.base import counted
from bilevel.arrays import Indices, Mask
from heatpact.series.errors import SeriesError, shown
from heatpact.series.tables.cells import CellGrid, Cells
from heatpact.series.tables.layout import CLOCK, DATE, EMPTY, NUMBER, TEXT, ZEROED, Layout, is_rule, is_total, kind_of

MOST_FOOTER_ROWS, MOST_ODD_ROWS = 100, 20_000
SURE_TOTAL = re.compile(
    r"(grand |sub|zwischen|tages|monats|jahres)?"
    r"(totals?|sum|summe|(ins)?gesamt(summe)?|i alt|mean|average|mittelwert|durchschnitt|gennemsnit) ?:?",
    re.IGNORECASE,
)
NO_TIME = "Write a time such as 2025-01-31T14:00, or remove the row."


@dataclass
class Body:
    file: str
    grid: CellGrid
    layout: Layout
    names: list[str]
    rows: Indices = field(init=False)
    empty: Indices = field(init=False)  # between the steps. Where there are no times, each may be a lost step.
    unlabelled: list[int] = field(default_factory=list)  # below the steps, with numbers but no time: maybe totals
    footer: list[int] = field(default_factory=list)
    n_passed_over: int = 0
    _cells: dict[int, Cells] = field(default_factory=dict)

    def __post_init__(self) -> None:
        grid, kinds, first = self.grid, self.layout.kinds, self.layout.first
        self.key = next(kinds.index(kind) for kind in (DATE, CLOCK, NUMBER) if kind in kinds)
        end = self._end()
        is_empty = grid.sizes[first:end] == 0
        if b"\r" in grid.data[:100_000]:
            for index in np.flatnonzero(grid.sizes[first:end] == 1):
                is_empty[index] = (
                    grid.data[grid.bounds[grid.firsts[first + index] + grid.widths[first + index]] - 1] == 13
                )
        self.empty = np.flatnonzero(is_empty) + first
        self.keep(np.flatnonzero(~is_empty) + first if self.empty.size else np.arange(first, end))
        self._sift()
        self._drop_labelled_totals()
        # A line without separators is no row of a table that has several columns.
        self.empty = self.empty[(self.empty < self.rows[-1]) & ((grid.widths[self.empty] > 1) | (len(kinds) == 1))]
        self._check_widths()

    def cells(self, column: int) -> Cells:
        if column not in self._cells:
            self._cells[column] = self.grid.column(self.rows, column)
        return self._cells[column]

    def keep(self, rows: Indices) -> None:
        if not rows.size:
            raise SeriesError(self.file, "has no rows below its column names. Export it again, with values.")
        self.rows, self._cells = rows, {}

    def _holds(self, column: int, kind: str) -> Mask:
        holds = np.ones(len(self.rows), bool)
        for shape in self.cells(column).shapes:
            if kind_of(shape.text) != kind:
                holds[shape.rows] = False
        return holds

    def _kinds(self, cells: list[str]) -> str:
        return "".join(map(kind_of, cells)).ljust(len(self.layout.kinds))

    def _has_values(self, cells: list[str]) -> bool:
        return (NUMBER, NUMBER) in zip(self._kinds(cells), self.layout.kinds, strict=False)

    def _is_total(self, cells: list[str]) -> bool:
        """A column of words may well hold 'max', or 'mean' in every row."""
        if self.layout.kinds[self.key] == DATE:
            return self._kinds(cells)[self.key] != DATE and is_total(cells)
        labels = zip(cells, self.layout.kinds, strict=False)
        is_labelled = any(SURE_TOTAL.fullmatch(cell) if kind == TEXT else is_total([cell]) for cell, kind in labels)
        return is_labelled and not is_total(self.grid.row(self.layout.first))

    def _end(self) -> int:
        """The row after the last step."""
        grid, kinds, first = self.grid, self.layout.kinds, self.layout.first
        filled = np.flatnonzero(grid.sizes[first:] > 0)[-MOST_FOOTER_ROWS:] + first
        tail = {row: grid.row(row) for row in filled.tolist()}
        steps = [row for row, cells in tail.items() if self._kinds(cells)[self.key] == kinds[self.key]]
        steps = [row for row in steps if self._has_values(tail[row]) and not self._is_total(tail[row])]
        if not steps:
            return max(tail, default=first - 1) + 1
        end = steps[-1] + 1
        while end in tail and self._goes_on(tail[end], grid.column(np.array([end]), 0), tail[steps[-1]]):
            if self._is_uncounted(tail[end], steps[-1]):
                break
            end += 1
        for row, cells in tail.items():  # steps without a value, below an empty row
            is_whole = kinds[self.key] == DATE and self._kinds(cells)[self.key] == DATE and len(cells) >= len(kinds)
            if row > end and is_whole and not any(any(tail.get(between, ())) for between in range(end, row)):
                end = row + 1
            elif row == end and is_whole:
                end += 1
        self.footer = [row for row, cells in tail.items() if row >= end and any(cells)]
        self.unlabelled = [
            row for row in self.footer if self._has_values(tail[row]) and TEXT not in self._kinds(tail[row])
        ]
        return end

    def _is_uncounted(self, cells: list[str], last: int) -> bool:
        """Where the first column counts the steps up to the row `last`, a row that it leaves out may be their total."""
        start, end = (self.grid.row(row)[0] for row in (self.layout.first, last))
        is_counted = start in ("0", "1") and end == str(int(start) + last - self.layout.first) != start
        return is_counted and self.key == 0 and not cells[0] and self._has_values(cells)

    def _goes_on(self, cells: list[str], line: Cells, last: list[str]) -> bool:
        """Whether a row just below the last sound step is one too, though with a fault."""
        usual, kinds = self.layout.kinds, self._kinds(cells)
        if not any(cells):  # pandas writes a hole in a lone column as ""
            return line.data.startswith(b'""', line.starts[0]) and len(cells) == 1
        if self._is_total(cells) or is_rule(cells, usual) or (cells[0].startswith("#") and kinds[0] == TEXT):
            return False
        if usual[self.key] != DATE:
            return len(usual) == 1 or kinds.strip() != TEXT or kinds[0] != TEXT
        stamp = "".join(cells[self.key : self.key + 1]).translate(ZEROED)
        is_cut_off = bool(stamp) and last[self.key].translate(ZEROED).startswith(stamp)
        return (
            kinds[self.key] == DATE
            or CLOCK in kinds
            or is_cut_off
            or (kinds[self.key] == TEXT and self._has_values(cells) and "0" in stamp)
        )

    def _sift(self) -> None:
        kinds, names = self.layout.kinds, self.names
        is_step = self._holds(self.key, kinds[self.key])
        if is_step.all():
            return
        if kinds[self.key] == DATE and CLOCK in kinds:  # the date may stand only in a day's first row
            is_step |= self._holds(self.key, EMPTY) & self._holds(kinds.index(CLOCK), CLOCK)
        elif kinds[self.key] != DATE:
            is_step |= self._holds(self.key, EMPTY) & ~self.cells(self.key).equal("")
        odd = np.flatnonzero(~is_step).tolist()
        for count, index in enumerate(odd):
            cells = self.grid.row(row := int(self.rows[index]))
            if not any(cells) and len(kinds) == 1:
                is_step[index] = True
            elif not any(cells):
                self.empty = np.append(self.empty, row)
            elif cells[: len(names)] == names or self._is_total(cells) or is_rule(cells, kinds):
                self.n_passed_over += 1
            elif kinds[self.key] != DATE:
                is_step[index] = not (cells[0].startswith("#") and kind_of(cells[0]) == TEXT)
            elif cells[self.key : self.key + 1] == names[self.key : self.key + 1] and NUMBER not in self._kinds(cells):
                is_step[index:], self.unlabelled = False, []  # another table begins
                break
            elif self._has_values(cells) or index == len(is_step) - 1 or count > MOST_ODD_ROWS:
                stamp = shown(self.cells(self.key).text(index))
                raise SeriesError(self.file, f"is {stamp} in row {row + 1}. {NO_TIME}", names[self.key])
            else:
                self.n_passed_over += 1
            if count > MOST_ODD_ROWS and kinds[self.key] != DATE:
                is_step[index:] = True
                break
        self.keep(self.rows[is_step])

    def _drop_labelled_totals(self) -> None:
        """Rows that look like steps, but have 'Maximum' in place of a label such as 'week 3' or of a time of day."""
        kinds = self.layout.kinds
        if (column := kinds.find(CLOCK) if DATE in kinds else 0 if kinds[0] == TEXT else -1) < 0:
            return
        shapes = self.cells(column).shapes
        totals = [shape.rows for shape in shapes if is_total([shape.text])]
        if DATE not in kinds:
            # Among labels that come again and again, such as min, normal and max, it is one more of them.
            totals = [
                shape.rows
                for shape in shapes
                if SURE_TOTAL.fullmatch(shape.text) or (is_total([shape.text]) and len(shape.rows) == 1)
            ]
        if totals and 2 * (count := sum(map(len, totals))) < len(self.rows):
            self.n_passed_over += count
            self.keep(np.delete(self.rows, np.concatenate(totals)))

    def _check_widths(self) -> None:
        """A separator too many or too few would move values into another column."""
        widths, named = self.grid.widths[self.rows], len(self.names)
        if (widths == named).all():
            return
        usual = int(np.bincount(widths).argmax())
        needed = min(named, max(self.layout.kinds.rfind(kind) for kind in (NUMBER, DATE, CLOCK)) + 1)
        suspects = (widths > named) | (
            (widths < needed) & (widths > self.key + 1 if DATE in self.layout.kinds else True)
        )
        for column in range(named, min(widths.max(), named + 3)):
            is_filled = np.zeros(len(widths), bool)
            for shape in self.cells(column).shapes:
                is_filled[shape.rows] = bool(shape.text)
            suspects &= is_filled | (widths != column + 1) | (widths > max(usual, named + 1))
            suspects |= is_filled
        for index in np.flatnonzero(suspects)[:MOST_ODD_ROWS]:
            cells = self.grid.row(row := int(self.rows[index]))
            if len(cells) < needed or any(cells[named:]):
                header = "" if self.layout.header is None else f" in row {self.layout.header + 1}"
                cure = "Give each row a cell for each column, and quote a cell that holds the separator."
                found = f"{counted(len(cells), 'cell')} in row {row + 1}, but {counted(named, 'column name')}{header}"
                raise SeriesError(self.file, f"has {found}. {cure}")
