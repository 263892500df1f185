"""A table of a series file, and the columns in it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from actors.parameters.base import counted
from actors.time.timeline import choices
from heatpact.series.errors import SeriesError
from heatpact.series.numbers import NumberError, Numbers
from heatpact.series.tables.body import Body
from heatpact.series.tables.cells import CellGrid
from heatpact.series.tables.layout import DATE, EMPTY, NUMBER, Layout, kind_of, layout_of
from heatpact.series.units import BRACKETED, unit_spelt

PLACE = re.compile(r"(?i)(?:column )?([1-9]\d{0,3})")


@dataclass(eq=False)
class SeriesTable:
    file: str
    grid: CellGrid
    layout: Layout
    form: list[str]  # words for how it is stored
    where: tuple[tuple[str, str], ...] = ()
    has_year: bool = True  # or else its dates lie in a year that stands in
    has_month_labels: bool = False  # of which its dates were made
    titles: tuple[str, ...] = ()  # that the file has above it, but the grid has not
    aliases: Mapping[str, str] = field(default_factory=dict)  # other names of its columns
    n_left: int = 0  # the columns of the tables to its left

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
                raise SeriesError(self.file, f"is never {wanted!r}. {some_choices(wanted, texts)}", self.names[index])
            body.keep(body.rows[np.sort(np.concatenate([texts[text] for text in found]))])
        return body

    @cached_property
    def preamble(self) -> list[list[str]]:
        return [cells for row in range(self.layout.header or 0) if any(cells := self.grid.row(row))]

    @property
    def title_lines(self) -> list[str]:
        """Above the names, without the rows that say something of each column."""
        per_column = [cells for cells in map(self.grid.row, self.layout.labels) if any(cells[1:])]
        return [*self.titles, *(" ".join(filter(None, cells)) for cells in self.preamble if cells not in per_column)]

    @property
    def legend(self) -> list[str]:
        """The lines above and below the table."""
        return [" ".join(filter(None, cells)) for cells in (*self.preamble, *map(self.grid.row, self.body.footer))]

    @cached_property
    def blocks(self) -> list[SeriesTable]:
        """Tables that stand side by side, each with its own times under the same name."""
        dated = [column for column, kind in enumerate(self.layout.kinds[: len(self.names)]) if kind == DATE]
        firsts = [column for column in dated if self.names[column] == self.names[dated[0]]]
        if not 2 <= len(firsts) <= 50 or {NUMBER, EMPTY}.isdisjoint(self.layout.kinds[firsts[0] : firsts[1]]):
            return [self]
        rows, blocks = list(map(self.grid.row, range(len(self.grid)))), []
        for first, end in zip([0, *firsts[1:]], [*firsts[1:], len(self.names)], strict=True):
            if layout := layout_of(grid := CellGrid.of(cells[first:end] for cells in rows)):
                form, titles = [*self.form, f"columns {first + 1} to {end}"], tuple(self.title_lines)
                blocks.append(SeriesTable(self.file, grid, layout, form, titles=titles, n_left=first))
        return blocks or [self]

    def block(self, columns: list[str]) -> SeriesTable:
        """The one that has any of these columns. Of a meter's days and its quarter-hours, the finer one."""
        if len(self.blocks) == 1:
            return self.blocks[0]
        fitting = [block for block in self.blocks if any(map(block.matches, columns))] or self.blocks
        fitting = [block for block in fitting if any(map(block.has_numbers, range(len(block.names))))] or fitting
        *others, finest = sorted(fitting, key=lambda block: len(block.body.rows))
        if any(other.names != finest.names or 2 * len(other.body.rows) > len(finest.body.rows) for other in others):
            valued = [column for column, kind in enumerate(self.layout.kinds[: len(self.names)]) if kind == NUMBER]
            names = ", ".join(f"{self.names[column]} ({column + 1})" for column in valued)
            cure = f"Choose one by its name or its place, as in `column: {valued[-1] + 1}`."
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

    def has_numbers(self, column: int) -> bool:
        return any(kind_of(shape.text) == NUMBER for shape in self.body.cells(column).shapes)

    def _under_headings(self, column: int) -> list[str]:
        """Its name after a heading that spans several columns, and that heading itself."""
        above = (self.grid.row(row)[: column + 1] for row in self.layout.labels if row < (self.layout.header or 0))
        headings = [next(filter(None, reversed(cells)), "") for cells in above]
        if self.layout.kinds[column : column + 1] != NUMBER or DATE not in self.layout.kinds:
            return []
        return [
            *headings,
            *(
                heading + name
                for heading in headings
                for name in (self.names[column], *_without_unit(self.names[column]))
            ),
        ]

    def matches(self, name: str) -> list[int]:
        """Exactly, or else in any letter case and spacing, without its unit, by other header rows or by place."""
        place = PLACE.fullmatch(name.strip())
        name = next((own for alias, own in self.aliases.items() if folded(alias) == folded(name)), name)
        dated = [column for column, kind in enumerate(self.layout.kinds) if kind == DATE]
        spellings: Iterable[Callable[[int], bool]] = (
            lambda column: self.names[column] == name,
            lambda column: folded(self.names[column]) == folded(name),
            lambda column: folded(name) in map(folded, _without_unit(self.names[column])),
            # Without dates, the row that is taken for the names may be a damaged step below the true ones.
            lambda column: column not in dated and bool(dated) and folded(name) in map(folded, self.labels(column)),
            lambda column: folded(name) in map(folded, self._under_headings(column)),
            lambda column: place is not None and int(place[1]) == self.n_left + column + 1,
        )
        columns = range(len(self.names) if name.strip() or name in self.names else 0)
        return next(filter(None, (list(filter(is_it, columns)) for is_it in spellings)), [])

    def index_of(self, name: str) -> int:
        if not (found := self.matches(name)):
            cure, header = some_choices(name, self.names), self.layout.header
            if header and folded(name) in map(folded, self.grid.row(header - 1)):
                cure = f"Row {header} has it, but row {header + 1} holds only text. Correct or remove that row."
            elif self.form[0] == "Windows-1252" and not "".join(self.names).isascii():
                cure += " If its letters look wrong, give its code page, as in `encoding: cp1250`."
            raise SeriesError(self.file, f"has no column {name!r}. {cure}")
        if len(found) > 1:
            found = list(filter(self.has_numbers, found)) or found
        if len(found) > 1:
            rivals = dict.fromkeys(self.names[column] for column in found)
            places = " or ".join(f"`column: {self.n_left + column + 1}`" for column in found[:10])
            cure = f"Choose from: {', '.join(rivals)}." if len(rivals) == len(found) else f"Give its place: {places}."
            raise SeriesError(self.file, f"has more than one column {name!r}. {cure}")
        return found[0]

    def counts_rows(self, column: int) -> bool:
        cells = self.body.cells(column)
        if cells.text(0) not in ("0", "1") or (numbers := Numbers(cells)).is_text.any():
            return False
        try:
            return bool((np.diff(numbers.values("point")) == 1).all())
        except NumberError:
            return False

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


def some_choices(wrong: str, known: Iterable[str]) -> str:
    return choices(wrong, [name[:200] for name in known if name][:60])
