"""The answer, and the contracts side by side, in tables that each fit 80 columns."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Column, Table

from heatpact.output.numbers import gap_percent, whole
from heatpact.output.pages.table import PartyLabel
from heatpact.studies.run.answer import Answer, answer_of, shown_result
from heatpact.studies.run.appraisal.caveats import is_unsettled, search_caveat, several
from heatpact.studies.run.appraisal.joint import JOINT, joint_npv_of
from heatpact.studies.run.appraisal.return_words import missing_returns
from heatpact.studies.run.appraisal.verdict import site_verdicts
from heatpact.studies.run.replay.result import outcome_of
from heatpact.studies.run.sites import overview
from heatpact.studies.run.sites.words import rule_words

if TYPE_CHECKING:
    from heatpact.cases.case import Case
    from heatpact.studies.run.contract_result import ContractResult
    from heatpact.studies.run.result import Result


def print_comparison(result: Result, case: Case) -> None:
    console = Console(markup=False, emoji=False, highlight=False)  # names are text
    _print_answer(console, answer_of(result, case))
    result, site = shown_result(result), "All sites" if len(case.sites) > 1 else "Site NPV"
    has_two_rates = any(JOINT in contract.figures for contract in result.values())
    gains = _table(
        "Model",
        f"{site}\n{result.currency}",
        f"Utility NPV\n{result.currency}",
        f"{'Joint' if has_two_rates else 'Total'} NPV\n{result.currency}",
    )
    plans = _table("Status", "Gap", "Export\nMWh/a", "Import\nMWh/a")
    plans.add_column("The sites build" if len(case.sites) > 1 else "The site builds", overflow="fold")
    for name, contract in result.contracts.items():
        npvs = (contract.site_npv, contract.utility_npv, joint_npv_of(contract))
        gains.add_row(name, contract.model, *map(whole, npvs))
        energies = map(whole, (contract.export_mwh, contract.import_mwh))
        plans.add_row(name, contract.status, gap_percent(contract.gap), *energies, _built(contract))
    console.print(gains, "")
    if any(contract.replay for contract in result.values()):
        console.print(_replays(result), "")
    console.print(plans, "")
    if planned := [contract for contract in result.contracts.values() if contract.verdict]:
        console.print(_returns_by_party(planned) if len(case.sites) > 1 else _returns(planned), "")
    for contract in filter(several, result.values()):
        _print_sites(console, contract)
    for contract in result.contracts.values():
        if cost := contract.figures.get("backup_cost"):
            shares = " and ".join(f"the {party} {whole(euros)} {result.currency}" for party, euros in cost.items())
            console.print(f"Back-up under {contract.name}: it costs {shares} of NPV.", end="\n\n")
        if contract.verdict in ("stop", "revise"):
            console.print(f"Verdict on {contract.name}: {contract.verdict}. {contract.verdict_reason}", end="\n\n")


def _print_answer(console: Console, answer: Answer) -> None:
    """Why a contract has no plan goes to stderr, at the end."""
    paragraphs = [
        [answer.headline, *answer.caveats],
        [f"{what}: {words}" for what, words in answer.terms],
        [f"{card.title}: {card.figure}{card.remark and ', '}{card.remark}" for card in answer.cards],
        [answer.remarks, answer.basis],
        [f"Warning: {warning}" for warning in answer.warnings],
    ]
    console.print()
    for lines in paragraphs:
        if text := "\n".join(filter(None, lines)):
            console.print(text, end="\n\n")


def _print_sites(console: Console, contract: ContractResult) -> None:
    rule = search_caveat(contract) if is_unsettled(contract) else rule_words(contract)
    console.print(f"The sites under {contract.name}. {rule}".strip(), end="\n\n")
    for content in filter(None, (overview.each_site(contract), overview.shares(contract))):
        first, *titles = (str(title).replace(", ", "\n") for title in content.titles)
        columns = [Column(first, overflow="fold"), *(Column(title, justify="right", no_wrap=True) for title in titles)]
        table = _plain_table(columns)
        for row in content.rows:
            cells = (cell.words or cell.party if isinstance(cell, PartyLabel) else str(cell) for cell in row)
            table.add_row(*cells)
        console.print(table, "")
    for verdict in site_verdicts(several(contract)):
        console.print(verdict, end="\n\n")


def _table(word: str, *numbers: str) -> Table:
    columns = [Column("Contract", overflow="fold"), Column(word, no_wrap=True)]
    columns += [Column(title, justify="right", no_wrap=True) for title in numbers]
    return _plain_table(columns)


def _plain_table(columns: list[Column]) -> Table:
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def _replays(result: Result) -> Table:
    site = "All sites" if any(map(several, result.values())) else "Site NPV"
    table = _table("On the whole series", f"{site}\n{result.currency}", f"Utility NPV\n{result.currency}")
    for name, contract in result.items():
        if replay := contract.replay:
            table.add_row(name, outcome_of(replay), whole(replay.site_npv), whole(replay.utility_npv))
    return table


def _returns(contracts: list[ContractResult]) -> Table:
    table = _table("Verdict", "Site\nIRR", "Site\npayback", "Utility\nIRR", "Utility\npayback", "CO2 saved\nt in all")
    for contract in contracts:
        cells = [cell for party in ("site", "utility") for cell in _irr_and_payback(contract, party)]
        table.add_row(contract.name, contract.verdict, *cells, whole(contract.key_figures["co2_saved_t"].iloc[-1]))
    return table


def _returns_by_party(contracts: list[ContractResult]) -> Table:
    table = _table("Verdict")
    table.add_column("Party", overflow="fold")
    for title in ("IRR", "Payback", "CO2 saved\nt in all"):
        table.add_column(title, justify="right", no_wrap=True)
    for contract in contracts:
        for place, (party, co2) in enumerate(contract.key_figures["co2_saved_t"].items()):
            head = ("", "") if place else (contract.name, contract.verdict)
            table.add_row(*head, str(party), *_irr_and_payback(contract, str(party)), whole(co2))
    return table


def _irr_and_payback(contract: ContractResult, party: str) -> list[str]:
    if reason := missing_returns(contract).get(party):
        return [reason] * 2
    irr, years = (contract.key_figures[key].get(party, math.nan) for key in ("irr", "payback_years"))
    rate = "-" if math.isnan(irr) else "> 999 %" if irr > 9.99 else f"{100 * irr:z.1f} %"
    return [rate, "-" if math.isnan(years) else f"{years:.1f} a"]


def _built(contract: ContractResult) -> str:
    if not contract.has_plan:
        return "-"
    lines = []
    for row in contract.sizes.query("party != 'utility' and size > 1e-6").to_dict("records"):
        owner = f"{row['party']}: " if several(contract) else ""
        lines.append(f"{owner}{row['component']} {row['size']:,.2f} {row['unit']}")
    return "\n".join(lines) or "nothing"
