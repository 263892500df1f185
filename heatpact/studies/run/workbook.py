"""All tables of a result as one workbook."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from heatpact.output.xlsx import as_xlsx
from heatpact.studies.run.appraisal.caveats import all_warnings, several
from heatpact.studies.run.appraisal.joint import JOINT, joint_meaning
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.result import Result
from heatpact.studies.run.sites.words import rule_words

# These have one sheet for all contracts. The long ones have a sheet for each.
SHARED = ("key_figures", "sizes", "cash_flows", "yearly_figures", "flows", "books", "merit_order", "closures")


def workbook_of(result: Result) -> bytes:
    return as_xlsx(_sheets(result))


def _shares(contract: ContractResult) -> pd.DataFrame:
    figures = contract.figures
    core = pd.DataFrame.from_dict(figures["core"], orient="index", columns=["core_least", "core_most"])
    return pd.DataFrame(
        {"share": figures["shares"], **{rule: figures[rule] for rule in ("shapley", "nucleolus")}}
    ).join(core)


def _sheets(result: Result) -> Iterator[tuple[str, str, pd.DataFrame]]:
    contracts = result.contracts.values()
    yield "", "summary", result.summary.reset_index().assign(verdict=[contract.verdict or "" for contract in contracts])
    notes = [
        ("", "case", result.name),
        ("", "units", f"Money is in {result.currency}, heat in MW or MWh a year, prices in {result.currency}/MWh."),
    ]
    notes += [("", "warning", text) for text in result.warnings]
    notes += [("", JOINT, joint_meaning(contracts))] if JOINT in result.summary else []
    for contract in contracts:
        notes += [(contract.name, "verdict", contract.verdict_reason)] if contract.verdict_reason else []
        notes += [(contract.name, "sites", rule)] if several(contract) and (rule := rule_words(contract)) else []
        for party, euros in (contract.figures.get("backup_cost") or {}).items():
            notes.append((contract.name, "back-up", f"It costs the {party} {euros:z,.0f} {result.currency} of NPV."))
        notes += [(contract.name, "problem", text) for text in contract.problems]
        notes += [(contract.name, "warning", text) for text in all_warnings(contract)]
    yield "", "notes", pd.DataFrame(notes, columns=["contract", "kind", "text"])
    if sites := {contract.name: contract.sites for contract in contracts if contract._sites}:
        yield "", "sites", pd.concat(sites, names=["contract"]).reset_index()
    if shares := {contract.name: _shares(contract) for contract in contracts if "core" in contract.figures}:
        yield "", "shares", pd.concat(shares, names=["contract", "party"]).reset_index()
    for name in SHARED:
        if tables := {contract.name: contract.tables[name] for contract in contracts if name in contract.tables}:
            yield "", name, pd.concat(tables, names=["contract"]).reset_index("contract")
    for contract in (contract for contract in contracts if contract.has_plan):
        exchange, dispatch = contract.exchange.reset_index(), contract.dispatch
        flows = dispatch.set_axis([".".join(key) for key in dispatch.columns], axis="columns").reset_index(drop=True)
        yield contract.name, "exchange", exchange
        yield contract.name, "dispatch", pd.concat([exchange.filter(["year", "step", "time"]), flows], axis="columns")
