"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.numbers import money, rounded
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import bullets, pictures
from heatpact.output.pages.page import Section, section

if TYPE_CHECKING:
    from heatpact.studies.pareto.solve import Pareto


def sections(result: Pareto, plots: Mapping[str, bytes]) -> Iterator[Section]:
    first, last = result.table.iloc[0], result.table.iloc[-1]
    headline = f"The cheapest plan also has the least {result.burden}."
    if len(result.table) > 1:
        cut = f"from {rounded(first['burden'])} to {rounded(last['burden'], result.unit)} a year"
        extra = money(last["yearly_cost"] - first["yearly_cost"])
        headline = f"The {result.party} can cut its {result.burden} {cut}, for {extra} a year."
    yield section("pareto", "answer", headline, bullets(result.warnings, "warnings"))
    units = {"burden": f"{result.unit}/a"} | dict.fromkeys(
        ("abatement_cost", "marginal_abatement_cost"), f"EUR/{result.unit}"
    )
    rows = result.table[["status", "yearly_cost", *units, "gap"]]
    yield section("pareto", "study", "The trade-off", pictures(plots), frame(rows, units))
