"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.colours import party_colours
from heatpact.output.pages.frames import table_of
from heatpact.output.pages.page import Section, render_sections
from heatpact.output.pages.templating import template_of
from heatpact.studies.run.appraisal.parties import party_columns, shown_columns, site_titles
from heatpact.studies.run.views.rows import at_the_worst, lost_on_ties, tried, unfinished

if TYPE_CHECKING:
    from heatpact.studies.stress.result import Stress


def sections(result: Stress, plots: Mapping[str, bytes]) -> Iterator[Section]:
    summary = result.summary.reset_index()
    years = result.table.filter(
        ["contract", "scenario", "status", *shown_columns(result.table).values(), "gap", "reason"]
    )
    return render_sections(
        "stress",
        template_of(__file__),
        result=result,
        plots=plots,
        colours=party_colours(party_columns(result.table)),
        headline=_headline(result) + unfinished(result.table),
        ranges=summary.dropna(subset="lowest").to_dict("records"),
        spread=table_of(
            summary, result.currency, dict.fromkeys(("planned", "mean", "std", "lowest", "highest"), result.currency)
        ),
        years=table_of(years, result.currency, titles=site_titles(result.table, result.currency)),
    )


def _headline(result: Stress) -> str:
    sentences, solved = [], tried(result.table)
    lacks_a_plan = (solved["site_npv"].isna() & (solved["weight"] > 0)).any()
    if lacks_a_plan or (result.summary["chance_of_loss"] > 0).any():
        sentences.append("In some of the years tried, a party loses or has no plan.")
    if lost_on_ties(result.table.query("site_npv >= 0")):
        sentences.append(f"The gain hangs on a tie in the prices: {at_the_worst(result.table)}.")
    is_whole = len(solved) == len(result.table)
    return " ".join(sentences) or ("No party loses in any year tried." if is_whole else "No answer yet.")
