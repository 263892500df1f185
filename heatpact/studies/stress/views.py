"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.numbers import money, percent
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import bullets, party, pictures, tag
from heatpact.output.pages.page import Section, section
from heatpact.studies.run.appraisal.joint import npv_columns
from heatpact.studies.run.views.rows import AT_THE_WORST, lost_on_ties, unfinished

if TYPE_CHECKING:
    from heatpact.studies.stress.result import Stress


def sections(result: Stress, plots: Mapping[str, bytes]) -> Iterator[Section]:
    summary = result.summary.reset_index()
    risks = summary[(summary["chance_of_loss"] > 0) | (summary["chance_of_no_plan"] > 0)].to_dict("records")
    headline = (
        "In some of the years tried, a party loses or has no plan." if risks else "No party loses in any year tried."
    )
    if lost_on_ties(result.table.query("site_npv >= 0")):
        tie = f"The gain hangs on a tie in the prices: {AT_THE_WORST}."
        headline = f"{headline} {tie}" if risks else tie
    headline += unfinished(result.table)
    lines = [
        tag(
            "p",
            party(row["party"]),
            f" under “{row['contract']}”: from {money(row['lowest'])} to {money(row['highest'])}, ",
            f"with a chance of a loss of {percent(row['chance_of_loss'], 0)}.",
        )
        for row in summary.dropna(subset="lowest").to_dict("records")
    ]
    yield section("stress", "answer", headline, bullets(result.warnings, "warnings"), lines)
    rows = result.table.filter(["contract", "scenario", "status", *npv_columns(result.table).values(), "gap", "reason"])
    spread = frame(summary, dict.fromkeys(("planned", "mean", "std", "lowest", "highest"), "EUR"))
    yield section("stress", "study", "The signed deal in other years", pictures(plots), spread, frame(rows))
