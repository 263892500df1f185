"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from heatpact.output.pages.frames import table_of
from heatpact.output.pages.page import Section, render_sections
from heatpact.output.pages.templating import template_of
from heatpact.studies.pareto.result import INTERRUPTED, Pareto


def sections(result: Pareto, plots: Mapping[str, bytes]) -> Iterator[Section]:
    per_unit = f"{result.currency}/{result.unit}"
    units = {"burden": f"{result.unit}/a", "abatement_cost": per_unit, "marginal_abatement_cost": per_unit}
    points = table_of(result.table[["status", "yearly_cost", *units, "gap"]], result.currency, units)
    values = {"result": result, "plots": plots, "points": points, "is_interrupted": INTERRUPTED in result.warnings}
    return render_sections("pareto", template_of(__file__), **values)
