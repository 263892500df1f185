"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.numbers import money, rounded
from heatpact.output.pages.frames import frame
from heatpact.output.pages.markup import bullets, pictures, tag
from heatpact.output.pages.page import Section, section

if TYPE_CHECKING:
    from heatpact.studies.regret.result import Regret


def sections(result: Regret, plots: Mapping[str, bytes]) -> Iterator[Section]:
    lines = []
    for name, row in result.summary.iterrows():
        built = result.designs[result.designs["contract"] == name].query("design == 'minimax' and size > 1e-6")
        sizes = ", ".join(f"{own['component']} {rounded(own['size'], own['unit'])}" for own in built.to_dict("records"))
        words = (
            row["reason"]
            or f"build {sizes or 'nothing'}. It never falls more than {money(row['largest_regret'])} short of the best."
        )
        lines.append(tag("p", f"Under “{name}”: {words}"))
    yield section(
        "regret", "answer", "The design that is least regretted.", bullets(result.warnings, "warnings"), lines
    )
    tables = frame(result.summary.reset_index()), frame(result.designs), frame(result.table)
    yield section("regret", "study", "Every design in every scenario", pictures(plots), tables)
