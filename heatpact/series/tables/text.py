"""Cuts a text file into cells."""

from __future__ import annotations

import codecs
import csv
import re

import numpy as np

from bilevel.files.decoding import decode
from heatpact.series.errors import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, SeriesError, check_limit
from heatpact.series.tables.cells import NEXT_CELL, NEXT_ROW, CellGrid
from heatpact.series.tables.layout import SAMPLE_ROWS, Layout, layout_of
from heatpact.series.tables.months import with_dated_months

SAMPLE_BYTES, CHUNK = 400_000, 250_000
ENCODING_NAMES = {"cp1252": "Windows-1252"}
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
# Blanks may also stand within a name, or between a date and its time.
BLANKS = (r"\s{2,}|\t", r"\s+", r"(?<!\s)\s+(?!\s|\d\d?:\d\d|[AP]M\b)")
ONE_COLUMN = NEXT_CELL


def read_text(data: bytes, file: str, code_page: str | None = None) -> tuple[CellGrid, Layout | None, list[str]]:
    """The cells, their layout, and words for the encoding and the separator."""
    check_limit(file, _count(data, "\n") or _count(data, "\r"), MOST_ROWS, "rows")
    data, encoding = as_utf8(data, file, code_page)
    head = _head(data)
    separator, layout = _separator(head, file, len(head) == len(data))
    if len(data) > MOST_CELLS:
        check_limit(file, _count(data, " " if separator in BLANKS else separator), MOST_CELLS, "cells")
    grid = _grid(data, separator)
    words = "one column" if separator == ONE_COLUMN else SEPARATORS.get(separator, "blanks")
    # A quote or a long row may make the first rows of the whole differ from those of its head.
    is_same = b'"' not in data and (len(head) == len(data) or head.count(b"\n") > SAMPLE_ROWS)
    return grid, layout if is_same else layout_of(grid), [encoding, words]


def _count(data: bytes, char: str) -> int:
    array = np.frombuffer(data, np.uint8)
    return sum(int(np.count_nonzero(array[at : at + CHUNK] == ord(char))) for at in range(0, len(array), CHUNK))


def _head(data: bytes) -> bytes:
    """The sample that the separator is found from. It ends with a whole character and a line feed."""
    head = data[:SAMPLE_BYTES].decode(errors="ignore").encode()
    return head if head.endswith(b"\n") else head + b"\n"


def _recoded(data: bytes, code_page: str | None) -> tuple[bytes, str]:
    text, encoding = decode(data, code_page or "cp1252")
    if encoding == "utf_8":  # which saves a copy of a large file
        return data.removeprefix(codecs.BOM_UTF8), "UTF-8"
    return text.encode(), ENCODING_NAMES.get(encoding, encoding.upper().replace("_", "-"))


def as_utf8(data: bytes, file: str, code_page: str | None = None) -> tuple[bytes, str]:
    """With a line feed at the end of each row, and the name of the encoding that it had."""
    data, encoding = _recoded(data, code_page)
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data:
        raise SeriesError(file, "is neither text nor an xlsx workbook. Save it as CSV or xlsx.")
    if b"\r" in data:
        array = np.frombuffer(data, np.uint8)
        if (array[np.flatnonzero(array[:-1] == 13) + 1] != 10).any():
            data = re.sub(rb"\r\r\n|\r\n?", b"\n", data)
    return data if data.endswith(b"\n") else data + b"\n", encoding


def _separator(head: bytes, file: str, is_short: bool) -> tuple[str, Layout | None]:
    """The one under which the column names fit the rows, and most of the text is numbers and times."""
    head = b"\n".join(head.split(b"\n", SAMPLE_ROWS)[:SAMPLE_ROWS]) + b"\n"
    best, best_layout, best_rank = ONE_COLUMN, None, (False, False, 0)
    for separator in (*(mark for mark in SEPARATORS if mark.encode() in head), ONE_COLUMN, *BLANKS):
        if separator == ONE_COLUMN and best_rank[0]:
            break
        grid = _grid(head, separator)
        check_limit(file, int(grid.widths.max()), MOST_COLUMNS, "columns")
        dated = with_dated_months(grid) if is_short else None
        if layout := layout_of(dated.grid if dated else grid):
            is_split = len(layout.kinds) > 1
            rank = (layout.names_fit and is_split, layout.names_fit, layout.recognised)
            if rank > best_rank and (is_split or separator == ONE_COLUMN):
                best, best_layout, best_rank = separator, layout_of(grid) if dated else layout, rank
    check_limit(file, head.index(b"\n"), SAMPLE_BYTES // 2, "bytes in its first row")
    return best, best_layout


def _grid(data: bytes, separator: str) -> CellGrid:
    if separator in BLANKS:
        split = re.compile(separator).split
        return CellGrid.of(split(line.strip().removeprefix("#").lstrip()) for line in _lines(data))
    array = np.frombuffer(data, np.uint8)
    chunks = ((at, array[at : at + CHUNK]) for at in range(0, len(array), CHUNK))  # each stays in the cache
    marks = np.concatenate([np.flatnonzero((chunk == ord(separator)) | (chunk == 10)) + at for at, chunk in chunks])
    if b'"' in data:
        quotes = np.flatnonzero(array == 34)
        opening, closing = quotes[::2], quotes[1::2]
        if len(quotes) % 2 or not (
            np.isin(array[opening - 1], list(f'{separator}\n" ='.encode())).all()
            and np.isin(array[closing + 1], list(f'{separator}\r\n" '.encode())).all()
        ):  # a stray quote must not swallow the rows below it
            return CellGrid.of(_cells_of(line, separator) for line in _lines(data))
        marks = marks[np.searchsorted(quotes, marks) & 1 == 0]
    return CellGrid.cut(data, marks, "\n")


def _lines(data: bytes) -> list[str]:
    return data.decode().replace(NEXT_ROW, "?").replace(NEXT_CELL, "?").split("\n")[:-1]


def _cells_of(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return line.split(separator)
