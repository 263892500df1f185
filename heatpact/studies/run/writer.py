"""Saves a run together with its plots, its report and its term sheets.

It is made before the solves, and so imports nothing with pandas until it needs it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from heatpact.output.folder.names import REPORT, earlier_report
from heatpact.studies.run.file_names import ACCOUNTS, BRIEFING, TERM_SHEET, TERM_SHEET_DOCX, site_folders

if TYPE_CHECKING:
    from heatpact.cases.case import Case
    from heatpact.output.charts.drawer import Drawer
    from heatpact.studies.run.contract_result import ContractResult
    from heatpact.studies.run.result import Result


@dataclass
class RunWriter:
    case: Case
    drawer: Drawer
    plots: bool
    workbook: bool
    report: bool
    disclose: bool
    _plans: int = 0  # so far

    def order_charts(self, contract: ContractResult) -> None:
        """For each contract as soon as it is solved."""
        if not contract.has_plan or not (self.plots or self.report):
            return

        from heatpact.studies.run.plots.catalogue import MOST_IN_DETAIL, files_of_contract, in_detail
        from heatpact.studies.run.sites.single import as_two_parties, shown_case

        files, shown = files_of_contract(contract) if self.plots else {}, as_two_parties(contract)
        details = in_detail(shown_case(self.case), shown) if self.report and self._plans <= MOST_IN_DETAIL else {}
        self.drawer.order(pngs=files.values(), svgs=filter(None, details.values()))
        self._plans += 1

    def save(self, result: Result, folder: Path) -> bool:
        """False if a file of the user's has the report's name, and so stays."""
        if self.plots and self.report and self._plans:
            from heatpact.studies.run.plots.npv import npv_chart

            self.drawer.order(pngs=[npv_chart(result)], svgs=[npv_chart(result)])
        files = result._table_files(folder, self.workbook)  # first, as no other process can help with them
        if self.workbook:
            files |= self._accounts(result)
        if self.report:
            files |= self._pages(result, folder)
        if self.plots:
            files |= result._pictures(self.drawer)
        result._write(folder, files)
        return not self.report or REPORT in files

    def _sites(self, result: Result) -> Iterator[tuple[ContractResult, str | None, str]]:
        """Each site under each contract that has a plan, with its folder. That of a case with `site` has no name."""
        for name, inner in result._folders().items():
            yield from ((result[name], site, f"{inner}/{own}") for site, own in site_folders(self.case.sites).items())
            if not self.case.sites:
                yield result[name], None, inner

    def _accounts(self, result: Result) -> dict[str, bytes]:
        from heatpact.studies.run.finance.result import financial_case

        case, files = self.case, {}
        for contract, site, inner in self._sites(result):
            if (case.site if site is None else case.sites[site]).finance is not None:
                files[f"{inner}/{ACCOUNTS['site']}"] = financial_case(case, contract, site or "site").workbook()
        for name, inner in result._folders().items() if "utility" in case.system.financed else ():
            files[f"{inner}/{ACCOUNTS['utility']}"] = financial_case(case, result[name], "utility").workbook()
        return files

    def _pages(self, result: Result, folder: Path) -> dict[str, bytes]:
        from heatpact.studies.frame.report import page_of
        from heatpact.studies.run.briefing.page import briefing
        from heatpact.studies.run.term_sheet.document import term_sheet, term_sheet_docx
        from heatpact.studies.run.views.deal import run_sections

        case, pages = self.case, {}
        for contract, site, inner in self._sites(result):
            pages[f"{inner}/{TERM_SHEET}"] = term_sheet(case, contract, site, disclose=self.disclose).encode()
            pages[f"{inner}/{TERM_SHEET_DOCX}"] = term_sheet_docx(case, contract, site, disclose=self.disclose)
            if site is not None:
                pages[f"{inner}/{BRIEFING}"] = briefing(case, contract, site).encode()
        if (earlier := earlier_report(folder)) is not None:
            pages[REPORT] = page_of(self.case, run_sections(self.case, result, self.drawer), earlier).encode()
        return pages
