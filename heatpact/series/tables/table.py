"""Opens a series file, and finds its table and the columns in it."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from actors.parameters import counted
from actors.timeline import choices
from heatpact.series.errors import MOST_BYTES, SeriesError, check_limit
from heatpact.series.keys import Keys
from heatpact.series.tables.body import Body
from heatpact.series.tables.cells import Grid
from heatpact.series.tables.layout import DATE, NUMBER, SAMPLE_ROWS, Layout, layout_of
from heatpact.series.tables.text import read_text
from heatpact.series.units import BRACKETED, unit_spelt

OLD_WORKBOOK = bytes.fromhex("d0cf11e0")


@dataclass(eq=False)
class Table:
    file: str
    grid: Grid
    layout: Layout
    form: list[str]  # words for how it is stored
    where: tuple[tuple[str, str], ...] = ()

    @cached_property
    def names(self) -> list[str]:
        if self.layout.header is None:
            return [f"column {number + 1}" for number in range(len(self.layout.kinds))]
        names = self.grid.row(self.layout.header)
        return names + [""] * (max(self.layout.kinds.rfind(NUMBER), 0) + 1 - len(names)) * self.form[0].startswith(
            "xlsx"
        )

    @cached_property
    def body(self) -> Body:
        body = Body(self.file, self.grid, self.layout, self.names)
        for name, wanted in self.where:
            texts = body.cells(index := self.index_of(name)).distinct()
            found = [text for text in texts if text == wanted] or [t for t in texts if folded(t) == folded(wanted)]
            if not found:
                raise SeriesError(self.file, f"is never {wanted!r}. {_choices(wanted, texts)}", self.names[index])
            body.keep(body.rows[np.sort(np.concatenate([texts[text] for text in found]))])
        return body

    @cached_property
    def preamble(self) -> list[list[str]]:
        return [cells for row in range(self.layout.header or 0) if any(cells := self.grid.row(row))]

    @property
    def legend(self) -> list[str]:
        """The lines above and below the table."""
        return [" ".join(filter(None, cells)) for cells in (*self.preamble, *map(self.grid.row, self.body.footer))]

    @cached_property
    def blocks(self) -> list[Table]:
        """Tables that stand side by side, each with its own times under the same name."""
        dated = [column for column, kind in enumerate(self.layout.kinds[: len(self.names)]) if kind == DATE]
        firsts = [column for column in dated if self.names[column] == self.names[dated[0]]]
        if len(firsts) < 2 or NUMBER not in self.layout.kinds[firsts[0] : firsts[1]] or len(firsts) > 50:
            return [self]
        rows, blocks = list(map(self.grid.row, range(len(self.grid)))), []
        for first, end in zip([0, *firsts[1:]], [*firsts[1:], len(self.names)], strict=True):
            if layout := layout_of(grid := Grid.of(cells[first:end] for cells in rows)):
                blocks.append(Table(self.file, grid, layout, [*self.form, f"columns {first + 1} to {end}"]))
        return blocks or [self]

    def block(self, columns: list[str]) -> Table:
        """The one that has any of these columns. Of a meter's days and its quarter-hours, the finer one."""
        if len(self.blocks) == 1:
            return self.blocks[0]
        fitting = [block for block in self.blocks if any(map(block.matches, columns))] or self.blocks
        *others, finest = sorted(fitting, key=lambda block: len(block.body.rows))
        if any(own.names != finest.names or 2 * len(own.body.rows) > len(finest.body.rows) for own in others):
            names = ", ".join(name for name, kind in zip(self.names, self.layout.kinds, strict=False) if kind == NUMBER)
            cure = "Name a `column` that only one of them has, or rename one."
            raise SeriesError(self.file, f"has several tables side by side, with the columns {names}. {cure}")
        return finest

    @property
    def is_plain(self) -> bool:
        """Comma-separated UTF-8, with nothing but the names and the steps."""
        is_bare = not (self.preamble or self.layout.labels or self.body.footer or self.body.n_passed_over)
        is_csv = self.form in (["UTF-8", "commas"], ["UTF-8", "one column"])
        return is_bare and is_csv and self.layout.header is not None

    def labels(self, column: int) -> list[str]:
        """What the further header rows say of it. A lone unit among them is that of the only values."""
        rows, is_alone = list(map(self.grid.row, self.layout.labels)), self.layout.kinds.count(NUMBER) == 1
        lone = [text for cells in rows if is_alone and unit_spelt(text := "".join(cells))]
        return ["".join(cells[column : column + 1]) for cells in rows] + lone

    def matches(self, name: str) -> list[int]:
        """Exactly, or else in any letter case and spacing, or else without its unit, or by another header row."""
        spellings: Iterable[Callable[[int], bool]] = (
            lambda column: self.names[column] == name,
            lambda column: folded(self.names[column]) == folded(name),
            lambda column: folded(name) in map(folded, _without_unit(self.names[column])),
            # Without dates, the row that is taken for the names may be a damaged step below the true ones.
            lambda column: DATE in self.layout.kinds and folded(name) in map(folded, self.labels(column)),
        )
        columns = range(len(self.names) if name.strip() or name in self.names else 0)
        return next(filter(None, (list(filter(is_it, columns)) for is_it in spellings)), [])

    def index_of(self, name: str) -> int:
        if not (found := self.matches(name)):
            raise SeriesError(self.file, f"has no column {name!r}. {_choices(name, self.names)}")
        if len(found) > 1:
            rivals = dict.fromkeys(self.names[column] for column in found)
            cure = f"Choose from: {', '.join(rivals)}." if len(rivals) > 1 else "Rename all but one."
            raise SeriesError(self.file, f"has more than one column {name!r}. {cure}")
        return found[0]

    def description(self) -> str:
        header = "no column names" if self.layout.header is None else f"names in row {self.layout.header + 1}"
        rows = self.body.rows
        parts = [*self.form, header, f"steps in rows {rows[0] + 1:,} to {rows[-1] + 1:,}"]
        parts += (f"only those where {name} is {text}" for name, text in self.where)
        if passed := self.body.n_passed_over + len(self.body.footer):
            parts.append(f"{counted(passed, 'row')} of totals or remarks left out")
        return ", ".join(parts)


def folded(name: str) -> str:
    return re.sub(r"[\s_#]+", "", unicodedata.normalize("NFKC", name).casefold())


def _without_unit(name: str) -> list[str]:
    return [BRACKETED.sub("", name), *(name[: match.start()] for match in BRACKETED.finditer(name))]


def _choices(wrong: str, known: Iterable[str]) -> str:
    return choices(wrong, [name[:200] for name in known if name][:60])


class SeriesFile:
    """A file that is read once, however many of its columns are used."""

    def __init__(self, path: Path) -> None:
        self.name = str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
        data, self._workbook = _contents(path, self.name), None
        self._tables: dict[str | None, Table | None] = {}
        self._selections: dict[tuple[Table, tuple[tuple[str, str], ...]], Table] = {}
        if data.startswith(b"PK\x03\x04"):
            from heatpact.series.tables.workbook import Workbook

            self._workbook = Workbook(data, self.name)
        else:
            self._tables[None] = self._text_table(data)

    def table(self, keys: Keys, columns: Iterable[str] = ()) -> Table:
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
        selected = Table(table.file, table.grid, table.layout, table.form, keys.where)
        return self._selections.setdefault((table, keys.where), selected)

    def _text_table(self, data: bytes) -> Table | None:
        grid, layout, form = read_text(data, self.name)
        return Table(self.name, grid, layout, form) if layout else None

    def _sheet_table(self, sheet: str, most_rows: int | None = None) -> Table | None:
        assert self._workbook is not None
        grid, table = self._workbook.grid(sheet, most_rows), None
        if layout := layout_of(grid):
            table = Table(self.name, grid, layout, [])
        elif grid.widths.max() == 1:  # a CSV file that was opened with the wrong separator
            table = self._text_table(grid.data.replace(b"\x1e", b"\n"))
        if table:
            table.form = ["xlsx", f"sheet {sheet!r}"]
        return table

    def _sheet(self, wanted: str | None, columns: list[str]) -> str | None:
        if (book := self._workbook) is None:
            if wanted is not None:
                raise SeriesError(self.name, "is no workbook, and so has no sheets. Leave `sheet` out.")
            return None
        if wanted is not None:
            if not (
                found := [n for n in book.names if n == wanted]
                or [n for n in book.names if folded(n) == folded(wanted)]
            ):
                raise SeriesError(self.name, f"has no sheet {wanted!r}. {_choices(wanted, book.names)}")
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


def _contents(path: Path, name: str) -> bytes:
    try:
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
