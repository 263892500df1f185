"""A table's cells as places in one buffer of UTF-8, so that a long column is read without a loop over its rows.

`csv` and `pandas.read_csv` make a Python string of every cell, which alone takes several times as long as the whole
reading does here. pandas' fixed-width bytes are quicker, but it refuses rows that are longer than the first.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bilevel.arrays import Indices, Mask

NEXT_CELL, NEXT_ROW = "\x1f", "\x1e"
NATIVE = "\x02"  # follows a number that a workbook stores as one, and whose point is thus a decimal point
LONGEST = 120  # bytes of a cell that is a number or a time
ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
FEW_SHAPES = 12


def cleaned(cell: str) -> str:
    """Without the blanks and quotes around it, or the ="..." and the apostrophe that make it text in a spreadsheet."""
    cell = cell.strip().strip("\ufeff\u200b")
    if cell.endswith('"') and cell.startswith(('"', '="')) and len(cell) > 1:
        return cell.removeprefix("=")[1:-1].replace('""', '"').strip()
    if cell.startswith("'") and len(cell) > 1 and (cell.endswith("'") or cell[1] in "-0123456789"):
        return cell[1:].removesuffix("'").strip()
    return cell


@dataclass(frozen=True, eq=False)
class Shape:
    """The cells of a column that differ only in their digits."""

    text: str  # with 0 for every digit
    rows: Indices
    matrix: Any  # a row of bytes for each cell

    def digits(self, start: int, end: int) -> Any:
        """The digits within this part of `text`, as bytes."""
        return self.matrix[:, self._places(start, end)]

    def number(self, start: int, end: int) -> Any:
        """The whole number that the digits within this part of `text` make up."""
        places = self._places(start, end)
        total: Any = np.zeros(len(self.rows), np.int16 if len(places) <= 4 else np.int64)
        while places:
            if places[1:2] == [places[0] + 1]:  # two at a time, which halves the passes over the matrix
                pair = self.matrix[:, places[0] : places[0] + 2].view("<i2")[:, 0] & 0x0F0F
                total, places = total * 100 + ((pair & 15) * 10 + (pair >> 8)), places[2:]
            else:
                total, places = total * 10 + (self.matrix[:, places[0]] & 15), places[1:]
        return total

    def _places(self, start: int, end: int) -> list[int]:
        places = [place for place, byte in enumerate(self.matrix[0].tobytes()) if 48 <= byte <= 57]
        return places[self.text.count("0", 0, start) : self.text.count("0", 0, end)]


@dataclass(frozen=True, eq=False)
class Cells:
    data: bytes
    starts: Indices
    lengths: Indices

    def __len__(self) -> int:
        return len(self.starts)

    def text(self, row: int) -> str:
        start = self.starts[row]
        return cleaned(self.data[start : start + self.lengths[row]].decode(errors="replace")).removesuffix(NATIVE)

    def raw(self) -> Any:
        """As an array of byte strings, which does not keep the whole file in memory."""
        if len(self.shapes) == 1:
            return self.shapes[0].matrix.view(f"S{self.shapes[0].matrix.shape[1]}").ravel()
        cells = np.zeros(len(self), f"S{max(shape.matrix.shape[1] for shape in self.shapes)}")
        for shape in self.shapes:
            cells[shape.rows] = shape.matrix.view(f"S{shape.matrix.shape[1]}").ravel()
        return cells

    def equal(self, text: str) -> Mask:
        is_equal = np.zeros(len(self), bool)
        for shape in self.shapes:
            if shape.text.removesuffix(NATIVE) == text.encode().translate(ZEROED).decode():
                digits = [ord(char) for char in text if char in "0123456789"]
                is_equal[shape.rows] = (shape.digits(0, len(shape.text)) == digits).all(axis=1)
        return is_equal

    def distinct(self) -> dict[str, Indices]:
        """The rows that hold each text."""
        found: dict[str, list[Indices]] = {}
        for rows, cells in self._by_length():
            for alike in _groups(cells):
                found.setdefault(self.text(rows[alike][0]), []).append(rows[alike])
        return {text: np.sort(np.concatenate(parts)) for text, parts in found.items()}

    @cached_property
    def shapes(self) -> list[Shape]:
        shapes = []
        for rows, cells in self._by_length():
            zeroed = cells.view(np.uint8) - np.uint8(ord("0"))  # what is no digit wraps around, or stays above 9
            np.multiply(zeroed, zeroed > 9, out=zeroed)
            for alike in _groups(zeroed.view(cells.dtype)):
                text = cleaned(cells[alike][:1].tobytes().translate(ZEROED).decode(errors="replace"))
                shapes.append(Shape(text, rows[alike], cells[alike].view(np.uint8).reshape(-1, cells.itemsize)))
        return sorted(shapes, key=lambda shape: shape.rows[0])

    def _by_length(self) -> Iterator[tuple[Indices, Any]]:
        shortest, longest = (min(int(length), LONGEST + 1) for length in (self.lengths.min(), self.lengths.max()))
        lengths = (self.lengths if longest <= LONGEST else np.minimum(self.lengths, longest)).astype(np.uint8)
        for length in range(shortest, longest + 1):
            if not (rows := np.flatnonzero(lengths == length)).size:
                continue
            if 0 < length <= LONGEST:
                windows: Any = np.ndarray(len(self.data) - length + 1, f"V{length}", self.data, strides=(1,))
                yield rows, windows[self.starts if shortest == longest else self.starts[rows]].view(f"S{length}")
            else:
                yield rows, np.full(len(rows), b"..." if length else b" ")


def _groups(cells: Any) -> Iterator[Any]:
    """An index for each set of equal cells."""
    if np.array_equal(cells[1:].view(np.uint8), cells[:-1].view(np.uint8)):
        yield slice(None)
        return
    left = np.arange(len(cells))
    for _ in range(FEW_SHAPES):  # quicker than sorting
        alike = cells == cells[0]
        yield left[alike]
        left, cells = left[~alike], cells[~alike]
        if not left.size:
            return
    order = np.argsort(cells, kind="stable")
    yield from np.split(left[order], np.flatnonzero(cells[order][1:] != cells[order][:-1]) + 1)


@dataclass(frozen=True, eq=False)
class CellGrid:
    """Rows count from 0 here, and from 1 in messages."""

    data: bytes
    bounds: Indices  # the byte before each cell, and the one after the last
    firsts: Indices  # into `bounds`, for each row
    widths: Indices

    @classmethod
    def cut(cls, data: bytes, marks: Indices, end_of_row: str) -> CellGrid:
        """`marks` are the places of the bytes that end a cell. The last one ends a row."""
        bounds = np.concatenate([[-1], marks])
        firsts = np.flatnonzero(np.frombuffer(data, np.uint8)[bounds] == ord(end_of_row))
        return cls(data, bounds, firsts[:-1], np.diff(firsts))

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]]) -> CellGrid:
        data = (NEXT_ROW.join(map(NEXT_CELL.join, rows)) + NEXT_ROW).encode(errors="replace")
        array = np.frombuffer(data, np.uint8)
        return cls.cut(data, np.flatnonzero((array == ord(NEXT_CELL)) | (array == ord(NEXT_ROW))), NEXT_ROW)

    def __len__(self) -> int:
        return len(self.firsts)

    @cached_property
    def sizes(self) -> Indices:
        """The bytes in each row's cells."""
        return np.diff(self.bounds[self.firsts], append=self.bounds[-1]) - self.widths

    def row(self, row: int) -> list[str]:
        return [cell.removesuffix(NATIVE) for cell in self.marked(row)]

    def marked(self, row: int) -> list[str]:
        """With `NATIVE` after a workbook's own numbers."""
        first = self.firsts[row]
        bounds = self.bounds[first : first + self.widths[row] + 1].tolist()
        cells = (self.data[bounds[at] + 1 : bounds[at + 1]] for at in range(len(bounds) - 1))
        return [cleaned(cell.decode(errors="replace")) for cell in cells]

    def column(self, rows: Indices, column: int) -> Cells:
        """A row that ends before the column has an empty cell in it."""
        width, first = self.widths[rows[0]], self.firsts[rows[0]]
        if (
            rows[-1] - rows[0] == len(rows) - 1
            and width > column
            and (self.widths[rows[0] : rows[-1] + 1] == width).all()
        ):
            bounds = self.bounds[first + column : first + column + len(rows) * width + 1]
            starts = bounds[: len(rows) * width : width] + 1
            return Cells(self.data, starts, bounds[1::width] - starts)
        is_there = self.widths[rows] > column
        at = self.firsts[rows] + column * is_there
        starts = self.bounds[at] + 1
        return Cells(self.data, starts, (self.bounds[at + 1] - starts) * is_there)
