"""The parties of a study's table, and the columns that hold their NPVs."""

from __future__ import annotations

from itertools import dropwhile
from typing import TYPE_CHECKING

from heatpact.studies.run.appraisal.joint import npv_columns

if TYPE_CHECKING:
    import pandas as pd


def site_columns(rows: pd.DataFrame) -> dict[str, str]:
    """By the name of each entry of `sites`. The table of a case with `site` has none."""
    figures = dropwhile(lambda column: column != "status", rows.columns)  # a swept path may look like one
    found = {
        column.removeprefix("sites.").removesuffix(".npv"): column
        for column in figures
        if column.startswith("sites.") and column.endswith(".npv")
    }
    # Such as sites.mill.sizes.npv. No site's name begins with another's and a dot.
    return {name: column for name, column in found.items() if not name.startswith(tuple(f"{n}." for n in found))}


def party_columns(rows: pd.DataFrame) -> dict[str, str]:
    """Of the site, or of each of several, and then of the utility. A sum of sites would hide one that loses."""
    sites = site_columns(rows)
    return (sites if len(sites) > 1 else {"site": "site_npv"}) | {"utility": "utility_npv"}


def shown_columns(rows: pd.DataFrame) -> dict[str, str]:
    return party_columns(rows) | {"total": npv_columns(rows)["total"]}


def site_titles(rows: pd.DataFrame, currency: str) -> dict[str, str]:
    """For a page's table."""
    return {column: f"{name} NPV, {currency}" for name, column in site_columns(rows).items()}
