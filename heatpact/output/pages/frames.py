"""A DataFrame as a page's table, with titles in words and their units."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

import pandas as pd

from actors.parameters.units.currencies import in_currency
from heatpact.output.numbers import MISSING, is_missing, number, percent, rounded
from heatpact.output.pages.table import Table

# By the ending of a column's name.
UNITS = {"npv": "EUR", "regret": "EUR", "bound": "EUR", "mwh": "MWh/a", "price": "EUR/MWh", "yearly_cost": "EUR/a"}
SHARES = ("gap", "lost_share", "chance_of_loss", "chance_of_no_plan")


def table_of(
    frame: pd.DataFrame, currency: str, units: Mapping[str, str] | None = None, titles: Mapping[str, str] | None = None
) -> Table:
    """The columns before its first figures are set left. A column that is empty throughout is left out.

    `titles` are for columns of figures whose names hold a user's text.
    """
    plain = {name: f"figure {number}" for number, name in enumerate(titles or {})}
    frame, given = frame.rename(columns=plain), {plain[name]: title for name, title in (titles or {}).items()}
    names = [name for name in frame.columns if not all(is_missing(cell) or cell == "" for cell in frame[name])]
    figures = [index for index, name in enumerate(names) if frame[name].dtype.kind == "f" and not _is_path(name)]
    rows = [[_cell(name, row[name]) for name in names] for row in frame.to_dict("records")]
    headings = [given.get(name) or _title(name, currency, units or {}) for name in names]
    return Table(headings, rows, words=max(min(figures, default=1), 1))


def _is_path(name: str) -> bool:
    """To a value in the case, which keeps its spelling and all its digits."""
    return "." in name


def _title(name: str, currency: str, units: Mapping[str, str]) -> str:
    if _is_path(name):
        return name
    unit = units.get(name) or next(
        (in_currency(unit, currency) for ending, unit in UNITS.items() if name.endswith(ending)), None
    )
    words = name.removesuffix("_mwh").replace("_", " ").capitalize().replace("npv", "NPV").replace("Npv", "NPV")
    return f"{words}, {unit}" if unit else words


def _cell(name: str, value: Any) -> str:
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if name in SHARES:
        return percent(float(value), 2 if name == "gap" else 1)
    if _is_path(name):
        return f"{value:.12g}"
    return number(float(value), 2) if name == "price" else rounded(float(value))
