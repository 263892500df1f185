"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.numbers import money, rounded
from heatpact.output.pages.frames import table_of
from heatpact.output.pages.page import Section, render_sections
from heatpact.output.pages.templating import template_of
from heatpact.studies.run.appraisal.caveats import ENDINGS

if TYPE_CHECKING:
    from heatpact.studies.regret.result import Regret


def sections(result: Regret, plots: Mapping[str, bytes]) -> Iterator[Section]:
    advice = {str(name): row["reason"] or _advice(result, str(name)) for name, row in result.summary.iterrows()}
    tables = [
        table_of(frame, result.currency) for frame in (result.summary.reset_index(), result.designs, result.table)
    ]
    values = {"headline": _headline(result), "advice": advice, "tables": tables}
    return render_sections("regret", template_of(__file__), result=result, plots=plots, **values)


def _headline(result: Regret) -> str:
    ending = next((ENDINGS[status] for status in result.summary["status"] if status in ENDINGS), None)
    if ending is None:
        return "The design that is least regretted."
    return f"The search {ending}, so a design with less regret may exist."


def _advice(result: Regret, contract: str) -> str:
    built = result.designs[result.designs["contract"] == contract].query("design == 'minimax' and size > 1e-6")
    sizes = ", ".join(f"{row['component']} {rounded(row['size'], row['unit'])}" for row in built.to_dict("records"))
    regret = money(result.summary["largest_regret"][contract], result.currency)
    return f"build {sizes or 'nothing'}. It never falls more than {regret} short of the best."
