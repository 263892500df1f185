"""The axes of a sweep in sweep.json, and back."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from heatpact.studies.sweep.axes import Axis


def entry_of(axis: Axis) -> dict[str, Any]:
    # JSON has no infinity.
    values = [cell if isinstance(cell, str) or math.isfinite(cell) else str(cell) for cell in axis.cells]
    return {"path": axis.name, "values": values, "unit": axis.unit, "held_at": values[axis.centre]}


def axes_from(entries: Iterable[Mapping[str, Any]]) -> tuple[Axis, ...]:
    axes = []
    for entry in entries:
        cells = [float(value) if value in ("inf", "-inf") else value for value in entry["values"]]
        axes.append(_axis(entry["path"], cells, entry["unit"], entry["values"].index(entry["held_at"])))
    return tuple(axes)


def axes_in_table(table: pd.DataFrame) -> tuple[Axis, ...]:
    """The first release stored only the table. It tells no units, and each axis is held at its middle value."""
    axes = []
    for path in itertools.takewhile(lambda column: column not in ("contract", "party"), table.columns):
        cells = [_number_if_any(cell) for cell in table[path].drop_duplicates().tolist()]
        axes.append(_axis(path, cells, "", (len(cells) - 1) // 2))
    return tuple(axes)


def _axis(path: str, cells: Sequence[float | str], unit: str, centre: int) -> Axis:
    return Axis(path, (path,), tuple(cells), tuple(cells), unit, centre)


def _number_if_any(cell: float | str) -> float | str:
    """A text that is written just as a number would be."""
    for kind in (int, float) if isinstance(cell, str) else ():
        with suppress(ValueError):
            if str(number := kind(cell)) == cell:
                return number
    return cell
