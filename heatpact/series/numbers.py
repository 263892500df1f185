"""Reads a column of numbers, with a decimal point or a decimal comma."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from actors.parameters.numbers import LARGEST, SPELT_NUMBER
from bilevel.arrays import Floats, Mask
from heatpact.series.errors import shown
from heatpact.series.keys import DecimalMark
from heatpact.series.tables.cells import NATIVE, Cells, Shape
from heatpact.series.units import unit_spelt

MISSING = re.compile(
    r"|[-–—.?*]{1,3}|[:…]|n[/.]?[aev]\.?|k\. ?a\.?|nan|nat|<na>|null|none|nil|missing|no data|fehlt|keine? \w+|#\S+",
    re.IGNORECASE,
)
# Weather services and loggers write these for a missing value.
SENTINELS = (-999, -999.9, -999.99, -9900, -9999, -9999.9, -99999)
EXACT_DIGITS = 15  # so many, divided by a power of ten, give the same float as their text


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"0{{1,3}}(?:[{thousands}'\u2019\s]000)+|0*"
    return re.compile(
        rf"(?P<before>[€$£]|EUR)? ?(?P<sign>[-+−–(]?) ?€?(?=[{decimal}]?0)"
        rf"(?P<whole>{whole})(?:[{decimal}](?P<part>0*))?"
        r"(?:[eE](?P<power_sign>[-+]?)(?P<power>0{1,3}))?(?P<last>[-)]?)\s?(?P<after>[^\s0.,:/()-].{0,15})?"
    )


PATTERNS: dict[DecimalMark, re.Pattern[str]] = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
PLAIN = re.compile(r"[-+−]?(0+\.?0*|\.0+)([eE][-+]?0+)?")


class NumberError(ValueError):
    def __init__(self, index: int, cure: str) -> None:
        super().__init__(index, cure)
        self.index, self.cure = index, cure


def is_missing(cell: str) -> bool:
    return MISSING.fullmatch(cell) is not None


@lru_cache(maxsize=4096)
def spellings(shape: str) -> dict[DecimalMark, re.Match[str]]:
    """The decimal marks under which a cell with zeros for digits is a number."""
    if shape.endswith(NATIVE):
        native = PATTERNS["point"].fullmatch(shape[:-1])
        return {"point": native, "comma": native} if native else {}
    matches = {mark: match for mark, pattern in PATTERNS.items() if (match := pattern.fullmatch(shape))}
    return {
        mark: match
        for mark, match in matches.items()
        if (match["sign"] == "(") == (match["last"] == ")")
        and not (match["sign"] and match["last"] == "-")
        and (not match["after"] or unit_spelt(match["after"]))
    }


class Numbers:
    """The cells of a column, sorted into numbers, marks of a missing value, and other text."""

    def __init__(self, cells: Cells, missing: Sequence[str] = ()) -> None:
        self.cells, self.shapes = cells, list[Shape]()
        self.is_text: Mask = np.zeros(len(cells), bool)
        self._is_marked: Mask = np.zeros(len(cells), bool)
        self._marked_numbers = [float(mark) for mark in missing if SPELT_NUMBER.fullmatch(mark)]
        for mark in missing:
            self._is_marked |= cells.equal(mark)
        for shape in cells.shapes:
            if self._is_marked[shape.rows[0]] and self._is_marked[shape.rows].all():
                continue
            if spellings(shape.text):
                self.shapes.append(shape)
            elif not is_missing(shape.text):
                self.is_text[shape.rows] = True

    @property
    def are_plain(self) -> bool:
        return all(PLAIN.fullmatch(shape.text) for shape in self.shapes)

    def unit(self) -> str | None:
        """The one that is written in the cells."""
        found = None
        for shape in self.shapes:
            match = next(iter(spellings(shape.text).values()))
            if unit := unit_spelt(match["after"] or match["before"] or ""):
                if found not in (None, unit):
                    raise NumberError(shape.rows[0], f"The rows above are in {found}. Give all in one unit.")
                found = unit
        return found

    def proven_mark(self) -> DecimalMark | None:
        """The mark of most cells that can be read in one way only."""
        votes = dict.fromkeys(PATTERNS, 0)
        for shape in self.shapes:
            if len(marks := spellings(shape.text)) == 1:
                votes[next(iter(marks))] += len(shape.rows)
            elif _is_open(shape) and not shape.number(0, shape.text.index("0") + 1).all():  # 0,125 has no thousands
                votes["comma" if marks["comma"]["part"] else "point"] += len(shape.rows)
        return max(votes, key=votes.__getitem__) if any(votes.values()) else None

    def mark(self, elsewhere: Callable[[], DecimalMark | None]) -> DecimalMark:
        """`elsewhere` tells what the rest of the file uses. Raises `NumberError` where nothing settles it."""
        if (mark := self.proven_mark()) or not (unsettled := list(filter(_is_open, self.shapes))):
            return mark or "point"
        if mark := elsewhere():
            return mark
        text = self.cells.text(unsettled[0].rows[0])
        cure = f"That may be {text.replace(',', '.')} or {re.sub('[.,]', '', text)}."
        raise NumberError(unsettled[0].rows[0], f"{cure} Give `decimal: comma` or `decimal: point`.")

    def values(self, mark: DecimalMark, largest: float = LARGEST) -> Floats:
        """NaN where a value is missing. Raises `NumberError` for any other cell that is no finite number."""
        values, is_wrong = np.full(len(self.cells), np.nan), self.is_text.copy()
        for shape in self.shapes:
            if match := spellings(shape.text).get(mark):
                values[shape.rows] = _values(shape, match)
            else:
                is_wrong[shape.rows] = True
        if self._is_marked.any() or self._marked_numbers:
            values[self._is_marked | np.isin(values, self._marked_numbers)] = np.nan
        if (wrong := np.flatnonzero((is_wrong | (abs(values) > largest)) & ~self._is_marked)).size:
            text = self.cells.text(wrong[0])
            cure = f"It must be a finite number. If it marks a missing value, give `missing: [{shown(text)}]`."
            if is_wrong[wrong[0]] and not self.is_text[wrong[0]]:
                cure = (
                    f"That is no number with a decimal {mark}, by which the column is read. Use one mark in all rows."
                )
            raise NumberError(wrong[0], cure)
        return values


def sentinels_in(values: Floats) -> Mask:
    """Such a number is a value where others of the column come near it."""
    if not (is_low := values < -500).any():
        return is_low
    found = np.isin(values, SENTINELS)
    return found if (found == is_low).all() else np.zeros_like(found)


def _is_open(shape: Shape) -> bool:
    marks = spellings(shape.text)
    return len(marks) == 2 and marks["point"]["part"] != marks["comma"]["part"]


def _values(shape: Shape, match: re.Match[str]) -> Floats:
    start, end = match.start("whole"), max(match.end("whole"), match.end("part"))
    decimals = len(match["part"] or "")
    if match["power"] or shape.text.count("0", start, end) > EXACT_DIGITS:
        parts = [shape.digits(*match.span("whole")), ord("."), shape.digits(match.end("whole"), end)]
        if match["power"]:
            parts += [ord("e"), ord(match["power_sign"] or "+"), shape.digits(*match.span("power"))]
        blocks = [np.full((len(shape.rows), 1), part, np.uint8) if isinstance(part, int) else part for part in parts]
        text = np.ascontiguousarray(np.hstack(blocks))
        values = np.fromiter(map(float, text.view(f"S{text.shape[1]}").ravel().tolist()), float, len(text))
    else:
        values = shape.number(start, end) / 10.0**decimals
    return -values if match["sign"] not in ("", "+") or match["last"] else values
