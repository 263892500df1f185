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


def tried(rows: pd.DataFrame) -> pd.DataFrame:
    """Without those that an interrupt has cut short, or left unsolved."""
    return rows[rows["status"] != "interrupted"]


def unfinished(rows: pd.DataFrame) -> str:
    solved, of_all, words = tried(rows), f"of {counted(len(rows), 'row')}", ""
    if left := len(rows) - len(solved):
        words += f" The study was interrupted, with {left:,} {of_all} not solved."
    if unproven := solved["status"].isin(ENDINGS).sum():
        words += f" In {unproven:,} {of_all} the search ended without a proof."
    return words


def lost_on_ties(rows: pd.DataFrame) -> int:
    return sum(map(loses_on_a_tie, rows.to_dict("records")))
