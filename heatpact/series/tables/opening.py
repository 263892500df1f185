"""Opens a series file, and chooses the table in it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from heatpact.series.confinement import is_allowed
from heatpact.series.errors import MOST_BYTES, SeriesError, check_limit
from heatpact.series.keys import Keys
from heatpact.series.tables.cells import CellGrid
from heatpact.series.tables.layout import DATE, SAMPLE_ROWS, Layout, layout_of
from heatpact.series.tables.months import with_dated_months
from heatpact.series.tables.table import SeriesTable, folded, some_choices
from heatpact.series.tables.text import as_utf8, read_text
from heatpact.series.tables.weather import weather_table

OLD_WORKBOOK = bytes.fromhex("d0cf11e0")


class SeriesFile:
    """A file that is read once, however many of its columns are used."""

    def __init__(self, path: Path, code_page: str | None = None) -> None:
        self.name = str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
        data, self._workbook = file_contents(path, self.name), None
        self._tables: dict[str | None, SeriesTable | None] = {}
        self._selections: dict[tuple[SeriesTable, tuple[tuple[str, str], ...]], SeriesTable] = {}
        if data.startswith(b"PK\x03\x04"):
            from heatpact.series.tables.workbook import Workbook

            self._workbook = Workbook(data, self.name)
        else:
            self._tables[None] = self._weather_table(data) or self._text_table(data, code_page)

    def table(self, keys: Keys, columns: Iterable[str] = ()) -> SeriesTable:
        """In a workbook, that of the one sheet that has any of these columns."""
        sheet = self._sheet(keys.sheet, columns := list(columns))
        if sheet not in self._tables:
            self._tables[sheet] = self._sheet_table(str(sheet))
        if (table := self._tables[sheet]) is None:
            cure = f"A table needs a row of column names, and values within its first {SAMPLE_ROWS} rows."
            raise SeriesError(self.name, f"has no rows with numbers. {cure}")
        table = table.block(columns)
        if not keys.where:
            return table
        selected = replace(table, where=keys.where)
        return self._selections.setdefault((table, keys.where), selected)

    def _weather_table(self, data: bytes) -> SeriesTable | None:
        if not re.search(rb"LOCATION,|Date \(MM/DD/YYYY\),", data[:1000].replace(b"\0", b"")):
            return None
        return weather_table(as_utf8(data, self.name)[0], self.name)

    def _text_table(self, data: bytes, code_page: str | None = None) -> SeriesTable | None:
        return self._table_of(*read_text(data, self.name, code_page))

    def _table_of(self, grid: CellGrid, layout: Layout | None, form: list[str]) -> SeriesTable | None:
        if (dated := with_dated_months(grid)) and (by_month := layout_of(dated.grid)) and DATE in by_month.kinds:
            table = SeriesTable(self.name, dated.grid, by_month, [*form, *dated.words], titles=dated.titles)
            return replace(table, has_year=dated.has_year, has_month_labels=True)
        return SeriesTable(self.name, grid, layout, form) if layout else None

    def _sheet_table(self, sheet: str, most_rows: int | None = None) -> SeriesTable | None:
        assert self._workbook is not None
        grid, form = self._workbook.grid(sheet, most_rows), ["xlsx", f"sheet {sheet!r}"]
        if (layout := layout_of(grid)) or grid.widths.max() > 1:
            return self._table_of(grid, layout, form)
        table = self._text_table(grid.data.replace(b"\x1e", b"\n"))  # a CSV file opened with the wrong separator
        return table and replace(table, form=form)

    def _sheet(self, wanted: str | None, columns: list[str]) -> str | None:
        if (book := self._workbook) is None:
            if wanted is not None:
                raise SeriesError(self.name, "is no workbook, and so has no sheets. Leave `sheet` out.")
            return None
        if wanted is not None:
            alike = [name for name in book.names if folded(name) == folded(wanted)]
            found = [wanted] if wanted in book.names else alike
            if not found:
                raise SeriesError(self.name, f"has no sheet {wanted!r}. {some_choices(wanted, book.names)}")
            return found[0]
        if len(names := book.visible or book.names) == 1:
            return names[0]
        heads = {name: head for name in names if (head := self._sheet_table(name, SAMPLE_ROWS))}
        if not heads:
            raise SeriesError(self.name, "has no sheet with numbers. Export it again, with values.")
        fitting = [name for name, head in heads.items() if any(map(head.matches, columns))]
        if not fitting:  # a cover sheet has a few numbers too
            most = max(head.layout.recognised for head in heads.values())
            fitting = [name for name, head in heads.items() if head.layout.recognised > most / 4]
        if len(fitting) > 1:
            cure = f"Choose one, as in `sheet: {fitting[0]}`."
            raise SeriesError(self.name, f"has a table in each of the sheets {', '.join(fitting[:60])}. {cure}")
        return fitting[0]


def file_contents(path: Path, name: str) -> bytes:
    try:
        if not is_allowed(path):
            raise SeriesError(name, "lies outside the project's folder. Upload it to the project.")
        if path.exists() and not path.is_file():
            raise SeriesError(name, "is not a file. Check the path.")
        check_limit(name, path.stat().st_size, MOST_BYTES, "bytes")
        data = path.read_bytes()
    except SeriesError:
        raise
    except FileNotFoundError:
        raise SeriesError(name, "does not exist. Check the path: in a case it is relative to the case file.") from None
    except OSError as error:
        raise SeriesError(name, f"cannot be opened: {error.strerror}.") from None
    except ValueError:
        raise SeriesError(repr(name), "is no possible path. Check it.") from None
    if data.startswith(OLD_WORKBOOK):
        raise SeriesError(name, "is an xls workbook, or has a password. Save it as xlsx or CSV, without one.")
    if re.match(rb"(?i)\s*(<(!doctype|html|\?xml|table)|[\[{]\s*[\[{\"])", data[:200].removeprefix(codecs.BOM_UTF8)):
        raise SeriesError(name, "holds HTML, XML or JSON, and no table. Download it as CSV or xlsx.")
    return data
