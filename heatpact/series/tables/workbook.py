"""Reads the sheets of an xlsx workbook as cells of text."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from typing import IO, Any

from heatpact.series.errors import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, MOST_UNPACKED_BYTES, SeriesError, check_limit
from heatpact.series.tables.cells import NATIVE, NEXT_CELL, NEXT_ROW, CellGrid

MOST_PARTS, CHUNK = 10_000, 2_000_000


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        check_limit(file, data.count(b"PK\x01\x02"), MOST_PARTS, "parts")
        with self._reading():
            archive = zipfile.ZipFile(io.BytesIO(data))
            unpacked = sum(part.file_size for part in archive.infolist())
            check_limit(file, unpacked, MOST_UNPACKED_BYTES, "bytes when unpacked")
            if "[Content_Types].xml" not in archive.namelist():
                raise SeriesError(file, "is an archive, but no xlsx workbook. Unpack it, or save it as CSV or xlsx.")
            if any(b"<!DOCTYPE" in archive.open(part).read(4096) for part in archive.infolist()):
                raise SeriesError(file, "declares XML entities, which no spreadsheet does. Save it again as xlsx.")
            for part in archive.infolist():
                if part.file_size > CHUNK:
                    self._check_size(archive.open(part))
            import openpyxl

            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)
        self.visible = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]

    def _check_size(self, part: IO[bytes]) -> None:
        """By counting the tags of a sheet, since parsing one that is too large would take minutes."""
        chunk, n_rows, n_cells = part.read(CHUNK), 0, 0
        if not (root := re.search(rb"<(\w+:)?worksheet\b", chunk[:4096])):
            return
        row, cell, end = (tag % (root[1] or b"") for tag in (b"<%brow", b"<%bc", b"</%bsheetData"))
        while chunk:
            rows, cells = chunk.count(row), chunk.count(cell)
            check_limit(self.file, n_rows := n_rows + rows, MOST_ROWS, "rows")
            check_limit(self.file, n_cells := n_cells + cells, MOST_CELLS, "cells")
            check_limit(self.file, 0 if rows or end in chunk else cells, MOST_COLUMNS, "columns")
            chunk = b"" if end in chunk else part.read(CHUNK)

    def grid(self, name: str, most_rows: int | None = None) -> CellGrid:
        rows, n_cells = list[list[str]](), 0
        with self._reading():
            sheet = self._sheets[name]
            sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
            empty: list[str] = []
            for row in sheet.iter_rows(max_row=most_rows, values_only=True):
                cells = list(map(_text, row)) if row else empty
                while cells and not cells[-1]:
                    cells.pop()
                rows.append(cells)
                n_cells += len(row)
                if row or len(rows) > MOST_ROWS:
                    check_limit(self.file, len(rows), MOST_ROWS, "rows")
                    check_limit(self.file, len(cells), MOST_COLUMNS, "columns")
                    check_limit(self.file, n_cells, MOST_CELLS, "cells")
        while rows and not rows[-1]:
            rows.pop()
        width = max(map(len, rows), default=0)
        check_limit(self.file, width * len(rows), MOST_CELLS, "cells")
        return CellGrid.of(row + [""] * (width - len(row)) for row in rows)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
                yield
        except SeriesError:
            raise
        except Exception:  # a damaged part surfaces as almost any error of zipfile, zlib, expat or openpyxl
            raise SeriesError(self.file, "is a damaged workbook. Save it again as xlsx, or as CSV.") from None


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value!r}{NATIVE}"
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    elif isinstance(value, datetime) and value < datetime(1900, 1, 2):  # how a time of 24:00 is stored
        value = value - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):  # sums of fractions of a day fall just short of the second
        return (value + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    return str(value).replace(NEXT_CELL, " ").replace(NEXT_ROW, " ")
