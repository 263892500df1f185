"""Tables as CSV, and back to the last bit."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# A spreadsheet takes such a cell for a formula unless an apostrophe leads it. Reading takes exactly one off again.
FORMULA = re.compile(r"'*\s*[=+\-@]")
# A spreadsheet in another locale cuts a cell at these, and the csv module sees no need to quote them.
OTHER_SEPARATORS = re.compile(r"[;\t\r]")
LEADING_ZERO = re.compile(r"0\d")  # 007 is a name, since no number is written so


def as_csv(table: pd.DataFrame) -> bytes:
    """Without the index. Numbers keep every digit, a gap is empty, and no text can be taken for a formula."""
    header = [pd.Series([name], dtype=object) for name in table.columns]
    return (_lines(header) + _lines([column for _, column in table.items()])).encode()


def read_csv(path: Path, types: Mapping[str, Any]) -> pd.DataFrame:
    """What `as_csv` wrote. A column that has no type here gets the one that its cells suggest.

    Raises `ValueError` for text in a column of numbers.
    """
    # Left to itself, pandas takes a component called NA for a gap, and some of its versions misread the last digit.
    table = pd.read_csv(path, dtype=object, na_filter=False)
    columns = {}
    for title, cells in zip(table.columns, table.to_numpy().T, strict=True):
        name = _unguarded(title)
        try:
            columns[name] = _typed(cells, types[name]) if name in types else _inferred(cells)
        except ValueError:
            raise ValueError(f"the column {name!r} of {path} holds text where numbers belong") from None
    return pd.DataFrame(columns)


def as_given(cells: Iterable[str]) -> pd.Series:
    """Texts without the apostrophe that guards them."""
    return pd.Series(list(map(_unguarded, cells)), dtype=str)


def _lines(columns: Sequence[pd.Series]) -> str:
    """Written by the csv module, which takes half as long as `to_csv` for a year of hours."""
    cells, needs_quotes = [], False
    for column in columns:
        values = column.tolist()
        if column.hasnans:
            values = [None if is_gap else value for value, is_gap in zip(values, column.isna(), strict=True)]
        if column.dtype.kind not in "fib":
            texts = {value for value in values if isinstance(value, str)}
            needs_quotes |= any(map(OTHER_SEPARATORS.search, texts))
            values = list(map(_guarded, values)) if any(map(FORMULA.match, texts)) else values
        cells.append(values)
    text = io.StringIO()
    quoting: Any = csv.QUOTE_NONNUMERIC if needs_quotes else csv.QUOTE_MINIMAL
    csv.writer(text, quoting=quoting, lineterminator="\n").writerows(zip(*cells, strict=True))
    return text.getvalue()


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def _typed(cells: np.ndarray, kind: Any) -> Any:
    return as_given(cells) if kind is str else np.where(cells == "", "nan", cells).astype(kind)


def _inferred(cells: np.ndarray) -> Any:
    distinct = set(cells)
    if distinct and distinct <= {"True", "False"}:
        return cells == "True"
    if not any(map(LEADING_ZERO.match, distinct)):
        for kind in (np.int64, float):
            with suppress(ValueError, OverflowError):
                return _typed(cells, kind)
    return as_given(cells).mask(cells == "")
