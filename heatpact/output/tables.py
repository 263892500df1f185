"""Writes result tables as CSV, and reads them back to the last bit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_json

from heatpact.output.folder.names import APPRAISALS, MERIT_ORDER
from heatpact.studies.run.appraisal.merit import MERIT_TYPES
from heatpact.studies.run.appraisal.tables import APPRAISAL_TYPES
from heatpact.studies.run.tables import COLUMNS, FLOW_KEY, STEP_INDEX

# A spreadsheet takes such a cell for a formula unless an apostrophe leads it. Reading takes exactly one off again.
FORMULA = re.compile(r"'*\s*[=+\-@]")
NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
STEP_TYPES = {"scenario": str, "time": str} | dict.fromkeys(("year", "step", "period"), np.int64)
EXCHANGE_TYPES = dict.fromkeys(("weight", "hours", "export_mw", "import_mw", "export_price", "import_price"), float)


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    exchange, dispatch = tables["exchange"].reset_index(), tables["dispatch"]
    columns = {name: _cells(exchange[name]) for name in exchange.columns}
    steps = {name: columns[name] for name in (*STEP_INDEX, "time") if name in columns}
    flows = [".".join(key) for key in dispatch.columns]
    _write(folder / "exchange.csv", columns, columns.values())
    _write(folder / "dispatch.csv", [*steps, *flows], [*steps.values(), _joined_numbers(dispatch)])
    for name, types in COLUMNS.items():
        _write(folder / f"{name}.csv", types, [_cells(tables[name][column]) for column in types])
    for name in (*APPRAISALS, MERIT_ORDER):
        if (table := tables.get(name)) is not None:
            _write(folder / f"{name}.csv", table.columns, [_cells(table[column]) for column in table.columns])


def read_tables(folder: Path, with_appraisals: bool) -> dict[str, pd.DataFrame]:
    tables = {name: _read(folder / f"{name}.csv", types) for name, types in COLUMNS.items()}
    tables |= {name: _read(folder / f"{name}.csv", APPRAISAL_TYPES) for name in APPRAISALS if with_appraisals}
    if (file := folder / f"{MERIT_ORDER}.csv").exists():
        tables[MERIT_ORDER] = _read(file, MERIT_TYPES)
    exchange = _read(folder / "exchange.csv", STEP_TYPES | EXCHANGE_TYPES).set_index(STEP_INDEX)
    keys = list(tables["flows"][FLOW_KEY].drop_duplicates().itertuples(index=False, name=None))
    flows = [".".join(key) for key in keys]
    dispatch = _read(folder / "dispatch.csv", STEP_TYPES | dict.fromkeys(flows, float)).set_index(STEP_INDEX)
    dispatch = dispatch[flows].set_axis(pd.MultiIndex.from_tuples(keys, names=FLOW_KEY), axis="columns")
    return {"exchange": exchange, "dispatch": dispatch, **tables}


def _cells(column: pd.Series) -> list[str]:
    if column.dtype.kind in "if":
        return to_json(column.tolist()).decode()[1:-1].replace("NaN", "").split(",") if len(column) else []
    texts = column.tolist()
    cells = {text: text_cell(text) for text in set(texts)}
    return [cells[text] for text in texts]


def _joined_numbers(table: pd.DataFrame) -> list[str]:
    """Each row as one text. The JSON encoder gives the same shortest digits as the csv module, several times faster."""
    return to_json(table.to_numpy().tolist()).decode()[2:-2].split("],[")


def text_cell(text: str) -> str:
    """Quoted where CSV needs it, and never a formula to a spreadsheet."""
    if FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


def as_given(cells: pd.Series) -> pd.Series:
    """Texts without the apostrophe that `text_cell` has put before them."""
    return cells.str.replace(f"^'({FORMULA.pattern})", r"\1", regex=True).astype(str)


def _write(path: Path, header: Iterable[str], columns: Iterable[Sequence[str]]) -> None:
    lines = [",".join(map(text_cell, header)), *map(",".join, zip(*columns, strict=True)), ""]
    path.write_bytes("\n".join(lines).encode())


def _read(path: Path, types: Mapping[str, Any]) -> pd.DataFrame:
    """Columns that have no type here are floats, or else text: a later version may add either kind."""
    # Left to itself, pandas takes a component called NA for a gap, and some of its versions misread the last digit.
    cells = pd.read_csv(path, dtype=object, na_filter=False)
    columns: dict[str, Any] = {}
    for name, column in ((name, cells[name]) for name in cells.columns):
        name = re.sub(f"^'({FORMULA.pattern})", r"\1", name)
        try:
            columns[name] = _typed(column, types.get(name, float))
        except ValueError:
            if name in types:
                raise ValueError(f"the column {name!r} of {path} holds text where numbers belong") from None
            columns[name] = _typed(column, str)
    return pd.DataFrame(columns)


def _typed(column: pd.Series, kind: Any) -> Any:
    if kind is str:
        return as_given(column)
    return np.where(column == "", "nan", column.to_numpy()).astype(kind)
