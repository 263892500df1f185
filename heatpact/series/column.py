"""One column of a file: its numbers, its unit and its times, in the order of its rows."""

from __future__ import annotations

from dataclasses import dataclass, replace

from bilevel.arrays import Floats, Indices
from heatpact.series.errors import SeriesError
from heatpact.series.times.stated import Times


@dataclass(frozen=True, eq=False)
class Column:
    """A series that a case gives by its values has no file and no rows."""

    values: Floats  # NaN where one is missing
    times: Times | None = None
    file: str = ""
    name: str = ""
    unit: str | None = None
    rows: Indices | None = None  # as a spreadsheet numbers them
    marks: tuple[tuple[int, str], ...] = ()  # the first cell of each run of missing values, by its index
    groups: tuple[tuple[str, tuple[str, ...]], ...] = ()  # columns whose texts tell rows of the same time apart
    is_plain: bool = False  # plain CSV with plain numbers, read without any key
    notes: tuple[str, ...] = ()
    is_running_total: bool = False  # by its looks, where no key says whether it is one
    doubts: tuple[str, ...] = ()  # whether its numbers are what they are taken for
    unit_doubt: str = ""
    gap_cause: str = ""  # of values that are missing though no cell is empty

    def place(self, index: int) -> str:
        return f"in step {index + 1}" if self.rows is None else f"in row {self.rows[index]}"

    def cut(self, first: int, end: int) -> Column:
        """These rows of a column with times. So few do not tell which end of a step their stamps mark."""
        assert self.times is not None
        arrays = {key: getattr(self.times, key) for key in ("wall", "offsets", "lengths")}
        arrays = {key: None if array is None else array[first:end] for key, array in arrays.items()}
        times = replace(self.times, **arrays, at_end=bool(self.times.at_end), iso_texts=None)
        marks = tuple((index - first, text) for index, text in self.marks)
        rows = None if self.rows is None else self.rows[first:end]
        return replace(self, values=self.values[first:end], times=times, rows=rows, marks=marks)

    def error(self, cause: str) -> SeriesError:
        return SeriesError(self.file, cause, self.name if self.file else None)

    def time_error(self, index: int, cause: str) -> SeriesError:
        assert self.times is not None
        if self.rows is None:
            return SeriesError("", f"has a timestamp {self.place(index)} that is {self.times.text(index)}, {cause}")
        return SeriesError(self.file, f"{self.place(index)} is {self.times.text(index)}, {cause}", self.times.title)
