"""The contracts side by side, in tables that each fit 80 columns."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Column, Table

from heatpact.cli.messages import percent, whole

if TYPE_CHECKING:
    from heatpact.results.result import ContractResult, Result


def print_comparison(result: Result) -> None:
    gains = _table("Model", "Site NPV\nEUR", "Utility NPV\nEUR", "Total NPV\nEUR")
    plans = _table("Status", "Gap", "Export\nMWh/a", "Import\nMWh/a")
    plans.add_column("The site builds", overflow="fold")
    for name, contract in result.contracts.items():
        gains.add_row(name, contract.model, *map(whole, (contract.site_npv, contract.utility_npv, contract.total_npv)))
        energies = map(whole, (contract.export_mwh, contract.import_mwh))
        plans.add_row(name, contract.status, percent(contract.gap), *energies, _built(contract))
    console = Console(markup=False, emoji=False, highlight=False)  # names are text
    console.print("", gains, "", plans, "")
    if planned := [contract for contract in result.contracts.values() if contract.verdict]:
        console.print(_returns(planned), "")
    for contract in result.contracts.values():
        if caveat := _price_caveat(contract):
            console.print(f"Note on {contract.name}: {caveat}", end="\n\n")
        if cost := contract.figures.get("backup_cost"):
            shares = " and ".join(f"the {party} {whole(euros)} EUR" for party, euros in cost.items())
            console.print(f"Back-up under {contract.name}: it costs {shares} of NPV.", end="\n\n")
        if contract.verdict in ("stop", "revise"):
            console.print(f"Verdict on {contract.name}: {contract.verdict}. {contract.verdict_reason}", end="\n\n")
        for warning in contract.warnings:
            console.print(f"Warning on {contract.name}: {warning}", end="\n\n")


def _table(word: str, *numbers: str) -> Table:
    columns = [Column("Contract", overflow="fold"), Column(word, no_wrap=True)]
    columns += [Column(title, justify="right", no_wrap=True) for title in numbers]
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def _returns(contracts: list[ContractResult]) -> Table:
    table = _table("Verdict", "Site\nIRR", "Site\npayback", "Utility\nIRR", "Utility\npayback", "CO2 saved\nt in all")
    for contract in contracts:
        figures, cells = contract.key_figures, []
        for party in ("site", "utility"):
            irr, years = (figures[key].get(party, math.nan) for key in ("irr", "payback_years"))
            cells += ["-" if math.isnan(irr) else "> 999 %" if irr > 9.99 else f"{100 * irr:z.1f} %"]
            cells += ["-" if math.isnan(years) else f"{years:.1f} a"]
        table.add_row(contract.name, contract.verdict, *cells, whole(figures["co2_saved_t"].iloc[-1]))
    return table


def _price_caveat(contract: ContractResult) -> str | None:
    """A coordinated NPV counts the best of several valid prices, and that can be most of it."""
    if "site_npv_at_worst_prices" not in contract.figures or contract.site_npv is None:
        return None
    if (worst := contract.figures["site_npv_at_worst_prices"]) is None:
        risk = (
            f"In {_steps(contract.figures['steps_without_worst_price'])} the utility can take or give no more heat, "
            "so any price worse for the site would be valid too."
        )
    elif contract.site_npv - worst > max(0.01 * abs(contract.site_npv), 1.0):
        risk = f"At the worst ones, the site's NPV would be {whole(worst)} EUR."
    else:
        return None
    return (
        f"where several prices are valid, the best for the site was counted. {risk} "
        "To keep the plan clear of such steps, give the contract a 'margin' in MW."
    )


def _steps(steps: list[int]) -> str:
    if not steps:
        return "some steps"
    return f"step {steps[0]}" + (f" and {len(steps) - 1:,} more" if len(steps) > 1 else "")


def _built(contract: ContractResult) -> str:
    if not contract.has_plan:
        return "-"
    built = (row for row in contract.sizes.to_dict("records") if row["party"] == "site" and row["size"] > 1e-6)
    return "\n".join(f"{row['component']} {row['size']:,.2f} {row['unit']}" for row in built) or "nothing"
