"""Tables as CSV, and back to the last bit."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# A spreadsheet takes such a cell for a formula unless an apostrophe leads it. Reading takes exactly one off again.
FORMULA = re.compile(r"'*\s*[=+\-@]")
GUARDED = re.compile(f"^'({FORMULA.pattern})")
LEADING_ZERO = r"0\d"  # 007 is a name, since no number is written so
# A spreadsheet in another locale cuts a cell at these, and the csv module sees no need to quote them.
OTHER_SEPARATORS = re.compile(r"[;\t\r]")


def as_csv(table: pd.DataFrame) -> bytes:
    """Without the index. Numbers keep every digit, a gap is empty, and no text can be taken for a formula."""
    return (_lines(pd.DataFrame([list(table.columns)])) + _lines(table)).encode()


def read_csv(path: Path, types: Mapping[str, Any]) -> pd.DataFrame:
    """What `as_csv` wrote. A column that has no type here gets the one that its cells suggest.

    Raises `ValueError` for text in a column of numbers.
    """
    # Left to itself, pandas takes a component called NA for a gap, and some of its versions misread the last digit.
    cells = pd.read_csv(path, dtype=object, na_filter=False)
    columns = {}
    for title, column in cells.items():
        name = GUARDED.sub(r"\1", str(title))
        try:
            columns[name] = _typed(column, types[name]) if name in types else _inferred(column)
        except ValueError:
            raise ValueError(f"the column {name!r} of {path} holds text where numbers belong") from None
    return pd.DataFrame(columns)


def as_given(cells: pd.Series) -> pd.Series:
    """Texts without the apostrophe that guards them."""
    return cells.str.replace(GUARDED, r"\1", regex=True).astype(str)


def _lines(table: pd.DataFrame) -> str:
    cells, needs_quotes = table.astype(object), False  # Python's floats are written faster than numpy's
    for position, kind in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            column = cells.iloc[:, position]
            texts = {cell for cell in column.unique() if isinstance(cell, str)}
            needs_quotes |= any(map(OTHER_SEPARATORS.search, texts))
            if any(map(FORMULA.match, texts)):
                cells.iloc[:, position] = np.array([_guarded(cell) for cell in column], dtype=object)
    quoting: Any = csv.QUOTE_NONNUMERIC if needs_quotes else csv.QUOTE_MINIMAL
    return cells.to_csv(index=False, header=False, quoting=quoting, lineterminator="\n")


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def _typed(column: pd.Series, kind: Any) -> Any:
    if kind is str:
        return as_given(column)
    return np.where(column == "", "nan", column.to_numpy()).astype(kind)


def _inferred(column: pd.Series) -> Any:
    if len(column) and column.isin(("True", "False")).all():
        return column == "True"
    if not column.str.match(LEADING_ZERO).any():
        for kind in (np.int64, float):
            with suppress(ValueError, OverflowError):
                return _typed(column, kind)
    return as_given(column).mask(column == "")
