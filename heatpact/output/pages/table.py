"""The content of a page's table, which the macro `table` sets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class PartyLabel:
    """Words behind a dot of a party's colour. By default they are its name."""

    party: str
    words: str | None = None
    colour: str | None = None  # of one of several sites


Cell = str | PartyLabel | list[str]  # a list has a line for each item


@dataclass(frozen=True)
class Table:
    """Without rows it is false, and nothing is shown. Without titles it has no head."""

    titles: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    words: int = 1  # so many columns are set left, and the others right

    def __bool__(self) -> bool:
        return bool(self.rows)
