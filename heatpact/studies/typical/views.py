"""The study's sections of a report, which a notebook shows too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from actors.parameters.base import counted
from heatpact.output.pages.frames import table_of
from heatpact.output.pages.page import Section, render_sections
from heatpact.output.pages.templating import template_of
from heatpact.output.words import listed
from heatpact.studies.run.appraisal.parties import site_columns
from heatpact.studies.typical.result import TypicalPeriods, compared


def unchecked(result: TypicalPeriods) -> str:
    """Says for which contracts the check on the full year was cut short."""
    rows = [] if result.check is None else result.check.to_dict("records")
    names = [f"“{row['contract']}”" for row in rows if "interrupted" in (row["status"], row["typical_status"])]
    return f"The check on the full year was interrupted, and is not finished for {listed(names)}." if names else ""


def sections(result: TypicalPeriods, plots: Mapping[str, bytes]) -> Iterator[Section]:
    check = None
    if result.check is not None:
        titles: dict[str, str] = {}
        for site, npv in site_columns(result.check).items():
            words = {npv: "NPV", f"typical_{npv}": "typical NPV", f"{npv}_error": "NPV error"}
            titles |= {column: f"{site} {said}, {result.currency}" for column, said in words.items()}
        check = table_of(compared(result.check), result.currency, titles=titles)
    return render_sections(
        "typical",
        template_of(__file__),
        result=result,
        plots=plots,
        count=counted(len(result.periods), "period"),
        check=check,
        unchecked=unchecked(result),
        periods=table_of(result.periods.drop(columns="members"), result.currency),
    )
