"""Saves a run together with its report and its term sheets."""

from __future__ import annotations

from pathlib import Path

from heatpact.cases.case import Case
from heatpact.output.folder.names import REPORT, earlier_report
from heatpact.studies.frame.report import page_of
from heatpact.studies.run.file_names import TERM_SHEET
from heatpact.studies.run.result import Result
from heatpact.studies.run.views.term_sheet import term_sheet


def save_with_pages(case: Case, result: Result, folder: Path, plots: bool, workbook: bool, disclose: bool) -> bool:
    """False if a file of the user's has the report's name, and so stays."""
    pages = {
        f"{inner}/{TERM_SHEET}": term_sheet(case, result[name], disclose=disclose).encode()
        for name, inner in result._folders().items()
    }
    if (earlier := earlier_report(folder)) is not None:
        pages[REPORT] = page_of(case, result._report_sections(case), earlier).encode()
    result._save(folder, plots, workbook, pages)
    return earlier is not None
