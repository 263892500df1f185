"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.pages.frames import table_of
from heatpact.output.pages.page import Section, render_sections
from heatpact.output.pages.table import Table
from heatpact.output.pages.templating import template_of
from heatpact.studies.screen.result import WHAT_A_RANGE_HOLDS

if TYPE_CHECKING:
    from heatpact.studies.screen.result import Screening


MOST_PAIRS, MOST_PROBLEMS = 100, 20


def sections(result: Screening, plots: Mapping[str, bytes]) -> Iterator[Section]:
    headline, _, rest = result.answer.partition(". ")
    return render_sections(
        "screen",
        template_of(__file__),
        name=result.name,
        headline=headline.rstrip(".") + ".",
        rest=rest,
        problems=result.problems[:MOST_PROBLEMS],
        pairs=_chosen_pairs(result),
        on_the_ranges=WHAT_A_RANGE_HOLDS,
        plots_of_pairs={name: png for name, png in plots.items() if "pairs" in name},
        totals=_totals(result),
        plots_of_towns={name: png for name, png in plots.items() if "pairs" not in name},
        largest_gap=max((*result.towns["gap"].dropna(), *result.pairs["gap"].dropna()), default=None),
    )


def _chosen_pairs(result: Screening) -> Table | None:
    pairs = result.pairs[result.pairs["chosen"]].head(MOST_PAIRS)
    if pairs.empty:
        return None
    shown = pairs[
        ["scenario", "source_name", "town_name", "total_npv", "floor_price", "ceiling_price", "export_mwh", "pipe_m"]
    ]
    return table_of(
        shown.rename(columns={"source_name": "source", "town_name": "town", "pipe_m": "pipe"}),
        result.currency,
        {"pipe": "m"},
    )


def _totals(result: Screening) -> Table:
    energies = ["heat_mwh", "power_drawn_mwh", "power_made_mwh"]
    totals = result.totals.filter(["scenario", "by", "group", "towns", "heat_cost", *energies])
    return table_of(
        totals, result.currency, {"heat_cost": f"{result.currency}/MWh"} | dict.fromkeys(energies, f"MWh{result.span}")
    )
