"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from heatpact.output.pages.frames import table_of
from heatpact.output.pages.page import Section, render_sections
from heatpact.output.pages.templating import template_of
from heatpact.studies.run.appraisal.parties import shown_columns, site_titles
from heatpact.studies.sweep.answer import answer_of, swept_paths

if TYPE_CHECKING:
    from heatpact.studies.sweep.result import Sweep


def sections(result: Sweep, plots: Mapping[str, bytes]) -> Iterator[Section]:
    rows = result.table
    paths = swept_paths(rows)
    if "site_npv" in rows:
        figures = [*shown_columns(rows).values(), "export_mwh", "import_mwh"]
    else:  # of one party's plans
        figure = result.column().removeprefix("figures.")
        rows = rows.assign(**{figure: rows[result.column()]})
        figures = [] if figure == "yearly_cost" else [figure]
    columns = [*paths, "contract", "status", *figures, "yearly_cost", "gap", "reason"]
    shown = table_of(rows.filter(columns), result.currency, titles=site_titles(rows, result.currency))
    return render_sections(
        "sweep", template_of(__file__), result=result, plots=plots, answer=answer_of(result.table), rows=shown
    )
