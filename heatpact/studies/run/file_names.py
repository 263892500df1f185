"""The names of the files and folders that a run writes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from heatpact.output.folder.names import REPORT, is_plain_name, safe_names

if TYPE_CHECKING:
    from heatpact.cases.case import Case

SUMMARY, NPV_PLOT, WORKBOOK = "summary.json", "npv.png", "summary.xlsx"
TERM_SHEETS = TERM_SHEET, TERM_SHEET_DOCX = "term-sheet.html", "term-sheet.docx"
MERIT_ORDER = "merit_order"
CLOSURES = "closures"  # only with a hazard of closure, or an exit fee
ACCOUNTS = {party: f"accounts-{party}.xlsx" for party in ("site", "utility")}  # of those that have a `finance`
APPRAISALS = ("cash_flows", "key_figures", "yearly_figures")  # the tables that earlier results lack
TABLES = ("exchange", "dispatch", "flows", "sizes", "books", *APPRAISALS, MERIT_ORDER, CLOSURES)
TABLE_FILES = tuple(f"{name}.csv" for name in TABLES)
SITE_PLOT, BRIEFING = "dispatch_site.png", "briefing-site.html"
PLOT_FILES = ("exchange.png", "duration.png", SITE_PLOT, "dispatch_utility.png", "cash_flows.png")
OF_A_CONTRACT = (*TABLE_FILES, *PLOT_FILES, *ACCOUNTS.values(), *TERM_SHEETS)
OF_A_SITE = (SITE_PLOT, *TERM_SHEETS, BRIEFING, ACCOUNTS["site"])


def contract_folders(contracts: Iterable[str]) -> dict[str, str]:
    return safe_names(contracts, reserved=(SUMMARY, NPV_PLOT, WORKBOOK, REPORT))


def site_folders(sites: Iterable[str]) -> dict[str, str]:
    """Within a contract's."""
    return safe_names(sites, reserved=OF_A_CONTRACT)


def site_files(report: bool, has_accounts: bool) -> list[str]:
    """Those in the folder of one of a case's `sites`."""
    return [SITE_PLOT, *([*TERM_SHEETS, BRIEFING] if report else ()), *[ACCOUNTS["site"]] * has_accounts]


def planned_files(case: Case, contracts: Iterable[str], workbook: bool, report: bool) -> list[str]:
    """All that a run of these contracts may write, if it draws plots."""
    inner = [*TABLE_FILES, *PLOT_FILES, *(TERM_SHEETS if report else ())]
    inner += [ACCOUNTS[party] for party in case.system.financed if workbook]
    if case.sites:
        inner = [file for file in inner if file not in OF_A_SITE]
        for name, folder in site_folders(case.sites).items():
            has_accounts = workbook and case.sites[name].finance is not None
            inner += [f"{folder}/{file}" for file in site_files(report, has_accounts)]
    files = [f"{folder}/{file}" for folder in contract_folders(contracts).values() for file in inner]
    return [*files, NPV_PLOT, *([WORKBOOK] if workbook else [])]


def is_result_file(name: object) -> bool:
    """Whether a run could have written this. An edited summary must not get any other file deleted."""
    *folders, file = str(name).split("/")
    known = {0: (NPV_PLOT, WORKBOOK, REPORT), 1: OF_A_CONTRACT, 2: OF_A_SITE}.get(len(folders), ())
    return file in known and all(map(is_plain_name, folders))
