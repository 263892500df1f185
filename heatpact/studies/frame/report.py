"""Makes the report of any result, and writes it beside the result's files."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from heatpact import __version__
from heatpact.cases.case import Case
from heatpact.output.folder.names import REPORT, earlier_report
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


def save_with_report(case: Case | None, result: StudyResult, folder: Path, **options: Any) -> bool:
    """Both or neither, with the options of `save`. False if a file of the user's has the report's name, and stays."""
    contents = result._contents(folder, **options)
    pictures = {name: contents.files[name] for name in sorted(contents.files) if name.endswith(".png")}
    sections = list(result._sections(pictures))

    def page() -> dict[str, bytes]:
        earlier = earlier_report(folder)
        return {} if earlier is None else {REPORT: page_of(case, sections, earlier).encode()}

    result._store(folder, contents, page)
    return earlier_report(folder) is not None


def page_of(case: Case | None, sections: Iterable[Section], earlier: str) -> str:
    """With what the `earlier` report says of other studies."""
    sections = list(sections)
    if case is None:
        return report_page("The region", "", sections, "", __version__)
    of_the_case = case_sections(case, with_systems=all(section.slot != "systems" for section in sections))
    return report_page(
        case.name, case.fingerprint, [*sections, *of_the_case], earlier, __version__, len(case.sites) > 1
    )
