"""Which rows of a sweep are a deal, and in which a site stays out. The answer and the map both go by these."""

from __future__ import annotations

from typing import TYPE_CHECKING

from heatpact.studies.run.appraisal.caveats import EURO, TRACE
from heatpact.studies.run.appraisal.parties import party_columns

if TYPE_CHECKING:
    import pandas as pd


def are_deals(rows: pd.DataFrame) -> pd.Series:
    """As in a run: heat is traded, no party loses, and together they gain."""
    npvs = rows[list(party_columns(rows).values())]
    return (_traded(rows) > TRACE) & (npvs.min(axis="columns") >= -EURO) & (npvs.sum(axis="columns") > EURO)


def idle_sites(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """For each of several sites, the rows with a plan in which it trades nothing."""
    sites = [name for name in party_columns(rows) if name not in ("site", "utility")]
    return {name: _traded(rows, f"sites.{name}.") <= TRACE for name in sites}


def _traded(rows: pd.DataFrame, prefix: str = "") -> pd.Series:
    return rows[f"{prefix}export_mwh"].astype(float) + rows[f"{prefix}import_mwh"].astype(float)
