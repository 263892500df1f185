"""The papers of a run that leave the house: term sheets, and each party's briefing and accounts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from heatpact.output.folder.names import inside, safe_names
from heatpact.studies.run.briefing.page import briefing
from heatpact.studies.run.briefing.settings import HEADROOM
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.file_names import TERM_SHEET, site_folders
from heatpact.studies.run.finance.result import financial_case
from heatpact.studies.run.finance.views import accounts_html
from heatpact.studies.run.term_sheet.document import term_sheet, term_sheet_docx
from heatpact.workbench.projects.folders import RefusalError
from heatpact.workbench.results.reading import Results

GAINS = b"Expected gains"  # the article that `disclose` adds, in every release


class Paper(NamedTuple):
    name: str
    content: bytes


def parties_of(contract: ContractResult) -> list[str]:
    sites = list(contract._sites or ["site"])
    return sites if contract.utility_npv is None else [*sites, "utility"]


def term_sheets(results: Results) -> Iterator[dict[str, Any]]:
    """For each contract and site: the formats that can be handed over, and those that show the gains."""
    has_case = results.source().case is not None
    for name, contract in results.the_run().items():
        for site in (contract._sites or [None]) if contract.has_plan else ():
            stored = [kind for kind in ("html", "docx") if _stored(results, name, site, kind) is not None]
            disclosed = stored if _is_disclosed(results, name, site) else []
            clean = ["html", "docx"] if has_case else [kind for kind in stored if kind not in disclosed]
            yield {"contract": name, "site": site, "formats": clean, "disclosed": disclosed}


def _stored(results: Results, contract: str, site: str | None, kind: str) -> bytes | None:
    folder = results.summary["contracts"][contract]["folder"]
    inner = [] if site is None else [site_folders(results.the_run()[contract]._sites or ())[site]]
    name = "/".join((folder, *inner, TERM_SHEET.replace("html", kind)))
    return inside(results.folder, name).read_bytes() if name in results.files else None


def _is_disclosed(results: Results, contract: str, site: str | None) -> bool:
    """Of a docx file without its HTML twin that is not known, so it counts as disclosed."""
    return GAINS in (_stored(results, contract, site, "html") or GAINS)


def sheet(results: Results, contract: str, site: str | None, kind: str, with_gains: bool) -> Paper:
    """The stored one. Where that shows gains that are not asked for, one without them is made."""
    title = _file_name(contract, site, "term sheet with gains" if with_gains else "term sheet", kind)
    content = _stored(results, contract, site, kind)
    if content is not None and _is_disclosed(results, contract, site) == with_gains:
        return Paper(title, content)
    if with_gains:
        raise RefusalError("This run has no such term sheet.")
    given = results.the_case(), results.the_run()[contract], site
    return Paper(title, term_sheet(*given).encode() if kind == "html" else term_sheet_docx(*given))


def briefing_of(results: Results, contract: str, party: str, headroom: float = HEADROOM) -> Paper:
    page = briefing(results.the_case(), results.the_run()[contract], party, headroom=headroom)
    return Paper(_file_name(contract, None, f"briefing for {party} only", "html"), page.encode())


def workbook_of(results: Results, contract: str, party: str) -> Paper:
    accounts = financial_case(results.the_case(), results.the_run()[contract], party)
    return Paper(_file_name(contract, None, f"accounts for {party} only", "xlsx"), accounts.workbook())


def accounts_view(results: Results, contract: str, party: str) -> dict[str, Any]:
    accounts = financial_case(results.the_case(), results.the_run()[contract], party)
    return {"html": accounts_html(accounts), "warnings": accounts.warnings, "headroom": f"{100 * HEADROOM:g} %"}


def _file_name(contract: str, site: str | None, what: str, kind: str) -> str:
    stem = " ".join(filter(None, (contract, site, what)))
    return f"{safe_names([stem])[stem]}.{kind}"
