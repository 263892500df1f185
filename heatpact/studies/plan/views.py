"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.numbers import percent, rounded
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import note, pictures, table, tag
from heatpact.output.pages.page import Section, section

if TYPE_CHECKING:
    from heatpact.studies.plan.result import SupplyPlan


def sections(result: SupplyPlan, plots: Mapping[str, bytes]) -> Iterator[Section]:
    from heatpact.studies.plan.reports.costs import titled

    proof = f"It is {result.status.replace('_', ' ')}" + (
        "." if result.gap is None else f", with a proven gap of {percent(result.gap, 2)}."
    )
    yield section("plan", "answer", result.answer, tag("p", proof), [note(own) for own in result.warnings])
    figures = table(("Figure", "Value"), [(title, rounded(own)) for title, own in titled(result.figures).items()])
    plants = [
        (row["item"], rounded(row["heat_mwh"]), percent(row["share"], 1), rounded(row["levelised_cost"]))
        for row in result.tables["heat"].query("heat_mwh > 0").to_dict("records")
    ]
    heat = table(("Heat from", "MWh/a", "Share", "Levelised cost, EUR/MWh"), plants) if plants else None
    yield section("plan", "study", f"The {result.party}'s plan", heat, figures, pictures(plots))
    if len(built := result.sizes.query("size > 1e-6")):
        yield section(
            "plan", "built", f"What the {result.party} builds alone", frame(built[["component", "unit", "size"]])
        )
    yield section(
        "plan", "proof", "Certificate of the plan", tag("p", f"Passed: {', '.join(result.certificate['checks'])}.")
    )
