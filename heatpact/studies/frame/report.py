"""Makes the report of any result, and writes it beside the result's files."""

from __future__ import annotations

import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from heatpact.cases.case import Case
from heatpact.output.folder.atomic_replace import opened
from heatpact.output.folder.names import REPORT, earlier_report
from heatpact.output.folder.writing import listed_files, write_whole
from heatpact.output.pages.page import Section, report_page
from heatpact.studies.frame.assumptions import case_sections
from heatpact.studies.frame.options import check_case
from heatpact.studies.run.result import Result
from heatpact.studies.run.storage import save_result
from heatpact.studies.run.views.deal import run_sections
from heatpact.studies.run.views.term_sheet import term_sheet

# By the name of the result's class: the command, the study's folder and the function in its views.
STUDIES = {
    "BargainingRange": ("range", "bargaining", "range_sections"),
    "Tariff": ("tariff", "bargaining", "tariff_sections"),
    "Sweep": ("sweep", "sweep", "sections"),
    "Stress": ("stress", "stress", "sections"),
    "Regret": ("regret", "regret", "sections"),
    "TypicalPeriods": ("typical", "typical", "sections"),
    "SupplyPlan": ("plan", "plan", "sections"),
    "Pareto": ("pareto", "pareto", "sections"),
    "Screening": ("screen", "screen", "sections"),
}


def report(case: Case | None, *results: Any) -> str:
    """The private briefing on a run, on studies or on both, as one HTML page that needs no other file.

    A screening has no one case, and takes None.
    """
    if not (case is None and results and all(type(own).__name__ == "Screening" for own in results)):
        check_case(case)
    sections: list[Section] = []
    for result in results:
        if isinstance(result, Result):
            if case is None or result.fingerprint != case.fingerprint:
                raise ValueError("The result is of another case. Give the case that was run.")
            sections += run_sections(case, result)
        elif type(result).__name__ in STUDIES:
            with tempfile.TemporaryDirectory() as scratch:
                result.save(scratch, **({} if type(result).__name__ == "Tariff" else {"plots": True}))
                sections += _study_sections(result, Path(scratch))
        else:
            raise TypeError(f"report takes the results of run and of the studies, not a {type(result).__name__}.")
    return _page(case, sections, "")


def save_run(case: Case, result: Result, folder: Path, plots: bool, workbook: bool, disclose: bool) -> bool:
    """With its report and its term sheets. False if a file of the user's has the report's name, and so stays."""
    earlier = earlier_report(folder)
    page = None if earlier is None else _page(case, list(run_sections(case, result)), earlier)
    sheets = {name: term_sheet(case, own, disclose=disclose) for name, own in result.items() if own.has_plan}
    save_result(result, folder, plots, workbook, sheets, page)
    return page is not None


def add_study(case: Case | None, result: Any, folder: Path) -> bool:
    """Once the study is saved there. False if a file of the user's has the report's name, and so stays."""
    sections = _study_sections(result, folder)
    with opened(folder):
        if (earlier := earlier_report(folder)) is not None:
            write_whole(folder / REPORT, _page(case, sections, earlier).encode())
    return earlier is not None


def _study_sections(result: Any, folder: Path) -> list[Section]:
    study, package, function = STUDIES[type(result).__name__]
    sections_of = getattr(import_module(f"heatpact.studies.{package}.views"), function)
    plots = {name: (folder / name).read_bytes() for name in listed_files(folder, study) if name.endswith(".png")}
    return list(sections_of(result, plots))


def _page(case: Case | None, sections: list[Section], earlier: str) -> str:
    if case is None:
        return report_page("The region", "", sections, "")
    of_the_case = case_sections(case, with_systems=all(own.slot != "systems" for own in sections))
    return report_page(case.name, case.fingerprint, [*sections, *of_the_case], earlier)
