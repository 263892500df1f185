"""What can be wrong with a series file, and how large one may be."""

from __future__ import annotations

MOST_BYTES = 128_000_000
MOST_UNPACKED_BYTES = 256_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 30_000_000


class SeriesError(ValueError):
    """A series cannot be read. The message names the file, the column and row if the fault has them, and the cure."""

    def __init__(self, file: str, cause: str, column: str | None = None) -> None:
        super().__init__(file, cause, column)
        self.file, self.cause, self.column = file, cause, column

    def __str__(self) -> str:
        if self.column is None:
            return f"{self.file} {self.cause}"
        return f"In {self.file}, column {self.column!r} {self.cause}"

    @property
    def predicate(self) -> str:
        """The message as it follows the name of a series."""
        if not self.file:
            return self.cause
        subject = "which" if self.column is None else f"where column {self.column!r}"
        return f"reads {self.file}, {subject} {self.cause}"


def check_limit(file: str, found: int, most: int, what: str) -> None:
    if found > most:
        raise SeriesError(file, f"has more than {most:,} {what}, which is the limit. Export only what the case needs.")


def shown(cell: str) -> str:
    """A cell as a message quotes it."""
    return repr(cell if len(cell) <= 60 else f"{cell[:57]}...") if cell else "empty"
