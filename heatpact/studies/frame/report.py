"""Makes the report of any result, and writes it beside the result's files."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from heatpact import __version__
from heatpact.cases.case import Case
from heatpact.output.folder.atomic_replace import opened, write_whole
from heatpact.output.folder.names import REPORT, earlier_report, inside
from heatpact.output.pages.page import Section, report_page
from heatpact.studies.frame.assumptions import case_sections
from heatpact.studies.frame.options import check_case
from heatpact.studies.frame.result import StudyResult


def report(case: Case | None, *results: StudyResult) -> str:
    """The private report on a run, on studies or on both, as one HTML page that needs no other file.

    A screening has no one case, and takes None.
    """
    if case is not None or not results or any(getattr(result, "_NEEDS_A_CASE", True) for result in results):
        check_case(case)
    sections: list[Section] = []
    for result in results:
        if not isinstance(result, StudyResult):
            raise TypeError(f"report takes the results of run and of the studies, not a {type(result).__name__}.")
        sections += result._report_sections(case)
    return page_of(case, sections, "")


def add_to_report(case: Case | None, result: StudyResult, folder: Path) -> bool:
    """Once the study is saved there. False if a file of the user's has the report's name, and so stays."""
    pictures = [name for name in result._manifest().listed(folder) if name.endswith(".png")]
    sections = list(result._sections({name: inside(folder, name).read_bytes() for name in pictures}))
    with opened(folder):
        if (earlier := earlier_report(folder)) is not None:
            write_whole(folder / REPORT, page_of(case, sections, earlier).encode())
    return earlier is not None


def page_of(case: Case | None, sections: Iterable[Section], earlier: str) -> str:
    """With what the `earlier` report says of other studies."""
    sections = list(sections)
    if case is None:
        return report_page("The region", "", sections, "", __version__)
    of_the_case = case_sections(case, with_systems=all(section.slot != "systems" for section in sections))
    return report_page(
        case.name, case.fingerprint, [*sections, *of_the_case], earlier, __version__, len(case.sites) > 1
    )
