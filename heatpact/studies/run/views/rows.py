"""Words for the studies whose table has a row for each solve."""

from __future__ import annotations

from typing import TYPE_CHECKING

from actors.parameters.base import counted
from heatpact.studies.run.appraisal.caveats import ENDINGS
from heatpact.studies.run.appraisal.parties import site_columns
from heatpact.studies.run.study_caveats import loses_on_a_tie

if TYPE_CHECKING:
    import pandas as pd


def at_the_worst(rows: pd.DataFrame) -> str:
    return f"{'a' if len(site_columns(rows)) > 1 else 'the'} site loses at the worst valid prices"


def unfinished(rows: pd.DataFrame) -> str:
    count = rows["status"].isin(ENDINGS).sum()
    return f" In {count:,} of {counted(len(rows), 'row')} the search ended without a proof." if count else ""


def lost_on_ties(rows: pd.DataFrame) -> int:
    return sum(map(loses_on_a_tie, rows.to_dict("records")))
