"""Finds a table's column names and first step among the first rows of a file."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile

from heatpact.series.numbers import is_missing, spellings
from heatpact.series.tables.cells import LONGEST, CellGrid
from heatpact.series.times.spelling import interval_spelt
from heatpact.series.times.titles import is_time_title
from heatpact.series.units import is_unit_cell

SAMPLE_ROWS = 300
EMPTY, NUMBER, DATE, CLOCK, TEXT = " ", "n", "d", "c", "t"
ZEROED = str.maketrans("123456789", "0" * 9)
RULE = re.compile(r"(?=.*[-=*_#~]{3})[-=*_#~+:\s]*")
TOTAL = re.compile(
    r"(grand |sub|zwischen|tages|monats|jahres)?(totals?|sum|summen?|gesamt\w*|insgesamt|ergebnis|mean|average|avg"
    r"|mittel(wert)?|durchschnitt|min(imum)?|max(imum)?|count|anzahl|median|h(ö|oe)chstwert|tiefstwert"
    r"|(annual|yearly|monthly|daily) (total|sum|mean|average)|i ?alt|(års)?gennemsnit|maks(imum)?)\b.{0,40}",
    re.IGNORECASE,
)


def kind_of(cell: str) -> str:
    return _kind(cell.translate(ZEROED)) if len(cell) <= LONGEST else TEXT


@lru_cache(maxsize=4096)
def _kind(shape: str) -> str:
    if is_missing(shape):
        return EMPTY
    if spelt := interval_spelt(shape):
        return DATE if "year" in spelt[0] or "first" in spelt[0] else CLOCK
    return NUMBER if spellings(shape) else TEXT


def is_rule(cells: list[str], usual: str) -> bool:
    """Such as ------. In a lone column, a short one marks a missing value."""
    is_hole = len(cells) == len(usual) and all(map(is_missing, cells)) and DATE not in usual
    return RULE.fullmatch(" ".join(cells)[:500]) is not None and not is_hole


def is_total(cells: list[str]) -> bool:
    return any(TOTAL.fullmatch(cell) for cell in cells)


@dataclass(frozen=True)
class Layout:
    header: int | None  # the row of the column names
    first: int  # the first row that may be a step
    labels: tuple[int, ...]  # further rows that say something of each column, such as its unit
    kinds: str  # what each column usually holds
    names_fit: bool
    recognised: int  # how many characters are in numbers and times


def layout_of(grid: CellGrid) -> Layout | None:
    """None where the first rows have neither numbers nor times."""
    rows = [grid.row(row) for row in range(min(len(grid), SAMPLE_ROWS))]
    kinds = ["".join(map(kind_of, cells)) for cells in rows]
    # A preamble may well have more rows than a short table, but it has fewer values in each.
    votes = Counter[str]()
    for row, row_kinds in enumerate(kinds):
        if weight := row_kinds.count(NUMBER) + row_kinds.count(CLOCK) + 2 * row_kinds.count(DATE):
            votes[row_kinds] += weight * (4 if DATE in row_kinds and NUMBER in row_kinds else 1) * (SAMPLE_ROWS + row)
    if not votes:
        return None
    usual = votes.most_common(1)[0][0]
    anchor = kinds.index(usual)
    while anchor and DATE in usual and _is_step(kinds[anchor - 1], usual) and NUMBER in kinds[anchor - 1]:
        anchor -= 1
    alike = [row_kinds.ljust(len(usual)) for row_kinds in kinds[anchor:] if _is_step(row_kinds, usual)]
    usual = "".join(_commonest([row_kinds[column] for row_kinds in alike]) for column in range(len(usual)))
    above = [row for row in range(anchor) if any(rows[row]) and not is_rule(rows[row], usual)]
    first = anchor
    if DATE not in usual:  # a step may have a word in a column that mostly has numbers
        wordy = list(takewhile(lambda row: NUMBER in kinds[row] and len(kinds[row]) == len(usual), reversed(above)))
        if (rest := above[: len(above) - len(wordy)]) and _filled(rows[rest[-1]]) == len(usual) > 1:
            above = rest
    while above and _is_step(kinds[above[-1]], usual) and not _has_time_title(rows[above[-1]]):
        if DATE not in usual and len(above) == 1 and NUMBER in kinds[above[0]] and TEXT in kinds[above[0]]:
            break  # some of the names are numbers, such as years
        first = above.pop()
    header, labels = _header(rows, kinds, above, usual)
    if header is None and DATE not in usual:  # the names are numbers, or are missing
        header = first
    if header is not None:
        first = max([header, *labels]) + 1
        first += first < anchor and is_rule(rows[first], usual)
    used = max(column + 1 for column, cell in enumerate(rows[anchor]) if cell)
    fits = header is not None and used <= len(rows[header]) and _filled(rows[header]) <= len(usual) + 2
    if header is None:
        fits = not above and TEXT not in usual
    values = (zip(rows[row], kinds[row], strict=True) for row in range(anchor, len(rows)))
    recognised = sum(len(cell) for pairs in values for cell, kind in pairs if kind not in (TEXT, EMPTY))
    return Layout(header, first, labels, usual, fits, recognised)


def _commonest(kinds: list[str]) -> str:
    return Counter([kind for kind in kinds if kind != EMPTY] or [EMPTY]).most_common(1)[0][0]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_step(kinds: str, usual: str) -> bool:
    if DATE in usual:
        return kinds[usual.index(DATE) :].startswith(DATE)
    return len(kinds) >= len(usual.rstrip()) and all(
        found != TEXT for found, kind in zip(kinds, usual, strict=False) if kind in (NUMBER, CLOCK)
    )


def _has_time_title(cells: list[str]) -> bool:
    return any(map(is_time_title, cells))


def _header(
    rows: list[list[str]], kinds: list[str], above: list[int], usual: str
) -> tuple[int | None, tuple[int, ...]]:
    """The row that names most columns, among those just above the steps, and the other rows that label them."""
    if not above:
        return None, ()
    valued = [column for column, kind in enumerate(usual) if kind == NUMBER] or range(len(usual))

    def texts(row: int) -> int:
        return sum(
            bool(cell) and kind != NUMBER for cell, kind in zip(rows[row], kinds[row][: len(usual)], strict=False)
        )

    def is_units(row: int) -> bool:
        cells = [rows[row][column] for column in valued if column < len(rows[row]) and rows[row][column]]
        return bool(cells) and all(is_unit_cell(cell) or cell == "-" for cell in cells)

    near = [row for row in above[-8:] if any(rows[row][column:][:1] not in ([], [""]) for column in valued)]
    if not near:  # titles alone
        return (None if DATE in usual else above[-1]), ()
    named = [row for row in near if not is_units(row)]
    # Units are the names only where no row just above them has names.
    close = [row for row in named if row >= near[-1] - 3 and _filled(rows[row]) >= _filled(rows[near[-1]]) - 1]
    close = [row for row in close if all(any(rows[between]) for between in range(row, near[-1]))]
    if is_units(near[-1]) and _has_time_title(rows[near[-1]]):
        close = [row for row in close if _has_time_title(rows[row])]
    header = near[-1]
    if close and (is_units(header) or texts(header) < texts(max(close, key=texts))):
        header = max(reversed(close), key=lambda row: (_has_time_title(rows[row]), texts(row)))
        if _has_time_title(rows[near[-1]]) and not is_units(near[-1]):
            header = near[-1]
    below = [row for row in near if row > header and (is_units(row) or (DATE in usual and NUMBER not in kinds[row]))]
    upper = [row for row in reversed(above) if header - 4 <= row < header and len(rows[row]) == len(rows[header])]
    return header, (*below, *upper)
