"""A row of a study's table: what came of one solve, as plain values."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

Row = dict[str, Any]
SERIES = "[series]"  # a row may carry one array, under this name that no column has
WAS_INTERRUPTED = "study was interrupted"  # some stored results tell it only by these words in their warnings
WHY = {
    "interrupted": f"The {WAS_INTERRUPTED}.",
    "time_limit": "No plan was found within the time limit.",
    "unproven": "The search ended without a proof.",
}


def failure(status: str, reason: str | None = None) -> Row:
    return {"status": status, "reason": " ".join((reason or WHY.get(status, "There is no plan.")).splitlines())}


def has_plan(row: Row) -> bool:
    return not row.get("reason")


def cells_of(row: Row) -> Row:
    """In a table, a row's warnings are one line."""
    return {"reason": ""} | row | ({"warnings": " ".join(row["warnings"].splitlines())} if "warnings" in row else {})


def flat(entry: Mapping[str, Any]) -> Row:
    row: Row = {}
    for key, value in entry.items():
        if isinstance(value, Mapping):
            row |= {f"{key}.{inner}": item for inner, item in flat(value).items()}
        elif isinstance(value, Real):
            row[key] = float(value) + 0.0 if math.isfinite(value) else None  # without negative zeros
        else:
            row[key] = json.dumps(np.asarray(value).tolist()) if isinstance(value, list | tuple) else value
    return row
