"""The exit status of a study whose table has a row for each solve."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

import typer

from heatpact.cli.exits import BAD_INPUT, FAILED, NO_PLAN, stop

if TYPE_CHECKING:
    import pandas as pd

MOST_REASONS = 5
BAD_STATUSES = ("invalid", "unbounded", "refused")


def is_void(rows: pd.DataFrame) -> bool:
    """Bad input, a failure or Ctrl-C before any plan is no reason to lose what an earlier study found."""
    return bool(((rows["reason"] != "") & rows["status"].isin((*BAD_STATUSES, "failed", "interrupted"))).all())


def stop_for_rows(rows: pd.DataFrame, after_interrupt: str = "") -> None:
    """Says why rows have failed, and stops if the study was interrupted or no row has a plan."""
    reasons = rows.loc[(rows["reason"] != "") & (rows["status"] != "interrupted"), "reason"].value_counts(sort=False)
    for reason, count in reasons.head(MOST_REASONS).items():
        typer.echo(f"No plan in {count:,} of the rows: {reason}", err=True)
    if len(reasons) > MOST_REASONS:
        typer.echo("The column 'reason' has the others.", err=True)
    if (rows["status"] == "interrupted").any():
        stop(NO_PLAN, f"Interrupted. {after_interrupt}".strip())
    if (rows["reason"] != "").all():
        stop_without_a_plan(rows["status"], "No row has a plan.")


def stop_without_a_plan(statuses: pd.Series, message: str) -> NoReturn:
    is_bad, has_failed = statuses.isin(BAD_STATUSES).all(), (statuses == "failed").any()
    stop(BAD_INPUT if is_bad else FAILED if has_failed else NO_PLAN, message)
