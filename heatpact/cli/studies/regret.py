"""The command regret."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli import studies
from heatpact.cli.app import (
    CaseFile,
    Contracts,
    OutFolder,
    Plots,
    Report,
    Scheduler,
    Solver,
    SolverOption,
    TimeLimit,
    Workers,
    app,
)
from heatpact.cli.exits import BAD_INPUT, FAILED, NO_PLAN, UNTOUCHED, reporting_bad_cases, reporting_bad_folder, stop

if TYPE_CHECKING:
    from heatpact.studies.regret.result import Regret


@app.command()
def regret(
    case_file: CaseFile,
    out: OutFolder,
    contract: Contracts = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Compare only these scenarios. May be repeated.")
    ] = None,
    gap: Annotated[float, typer.Option(metavar="G", help="Stop once the regret is proven within this share.")] = 0.01,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plots: Plots = True,
    report: Report = True,
) -> None:
    """Find the site's design whose largest regret over the case's scenarios is least.

    Exit status: 0 if every contract has such a design, 1 if the solver or the writing failed, 2 for bad input or a
    refused contract, 3 if a contract has none or the study was interrupted.
    """
    studies.check_options(gap, time_limit, solver.value, workers, scheduler)
    with reporting_bad_cases():
        case = heatpact.load(case_file)

    from heatpact.studies.regret.result import FILES, SUMMARY

    with studies.searching(case, out, "regret", FILES) as watching:
        result = heatpact.regret(
            case,
            contract or None,
            scenarios=scenario or None,
            gap=gap,
            time_limit=time_limit,
            solver=solver.value,
            workers=workers,
            scheduler=scheduler,
            **watching,
        )
    summary = result.summary
    for name in summary.index[summary["reason"] == ""]:
        _print(result, name)
    studies.print_warnings(result.warnings)
    keeps_earlier = result.table.empty and (out / SUMMARY).exists()
    with reporting_bad_folder(out, FAILED):
        if not keeps_earlier:
            result.save(out, plots=plots)
            if report:
                studies.add_report(case, result, out)
    print(UNTOUCHED if keeps_earlier else f"Results are in {out}", flush=True)
    if len(lacking := summary[summary["reason"] != ""]):
        is_bad, has_failed = lacking["status"].isin(studies.BAD_STATUSES).any(), (lacking["status"] == "failed").any()
        reasons = "\n".join(
            f"The contract {name!r} has no result. {reason}" for name, reason in lacking["reason"].items()
        )
        stop(FAILED if has_failed else BAD_INPUT if is_bad else NO_PLAN, reasons)
    if watching["interrupt"].is_set():
        stop(NO_PLAN, "Interrupted.")


def _print(result: Regret, contract: str) -> None:
    from heatpact.cli.messages import percent

    npvs, designs = result.matrix(contract, "npv"), result.designs[result.designs["contract"] == contract]
    built = designs[designs["size"] > 0]
    texts = (built["component"] + built["size"].map(" {:.3g} ".format).astype(str) + built["unit"]).groupby(
        built["design"]
    )
    lists = texts.agg("\n".join).reindex(npvs.index, fill_value="nothing")
    numbers = {
        "Lowest NPV\nEUR": npvs.min(axis="columns", skipna=False),
        "Largest regret\nEUR": result.matrix(contract).max(axis="columns", skipna=False),
    }
    columns = {f"{contract}: design": list(npvs.index), "The site builds": list(lists)}
    studies.print_table(columns, {title: studies.euros(own) for title, own in numbers.items()})
    status, gap = result.summary["status"][contract], result.summary["gap"][contract]
    print(f"{contract}: {status}, with a gap of {percent(None if math.isnan(gap) else gap)} on the largest regret.")
    if status == "unproven":
        print("With a --time-limit, the search goes on for that long.")
