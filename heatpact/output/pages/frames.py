"""A DataFrame as a table, with titles in words and their units."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

import pandas as pd

from heatpact.output.numbers import is_missing, number, percent, rounded
from heatpact.output.pages.markup import Markup, table

UNITS = {"npv": "EUR", "regret": "EUR", "bound": "EUR", "mwh": "MWh/a", "price": "EUR/MWh", "yearly_cost": "EUR/a"}
SHARES = ("gap", "lost_share", "chance_of_loss", "chance_of_no_plan")


def frame(rows: pd.DataFrame, units: Mapping[str, str] | None = None) -> Markup:
    """Its leading columns of text are set left. A column that is empty throughout is left out."""
    names = [name for name in rows.columns if not all(is_missing(cell) or cell == "" for cell in rows[name])]
    words = next((n for n, name in enumerate(names) if rows[name].dtype.kind == "f" and "." not in name), 1)
    cells = [[_cell(name, row[name]) for name in names] for row in rows.to_dict("records")]
    return table([_title(name, units or {}) for name in names], cells, words=max(words, 1))


def _title(name: str, units: Mapping[str, str]) -> str:
    if "." in name:  # a path in the case
        return name
    unit = units.get(name) or next((own for end, own in UNITS.items() if name.endswith(end)), None)
    words = name.removesuffix("_mwh").replace("_", " ").capitalize().replace("npv", "NPV").replace("Npv", "NPV")
    return f"{words}, {unit}" if unit else words


def _cell(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return "–" if value is None else str(value)
    if name in SHARES:
        return percent(float(value), 2 if name == "gap" else 1)
    return f"{value:.12g}" if "." in name else number(float(value), 2) if name == "price" else rounded(float(value))
