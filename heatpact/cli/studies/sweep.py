"""The command sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli import studies
from heatpact.cli.app import (
    CaseFile,
    Contracts,
    Gap,
    OutFolder,
    Plots,
    Scheduler,
    Solver,
    SolverOption,
    TimeLimit,
    Workers,
    app,
)
from heatpact.cli.exits import BAD_INPUT, FAILED, reporting_bad_cases, reporting_bad_folder, reporting_failures, stop
from heatpact.settings import DEFAULT_GAP, chosen_contracts

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS_SHOWN = 60
SET_HELP = "A value of the case and what to try for it: FIRST:LAST:STEP, or a list such as 3e5,4e5. May be repeated."


@app.command()
def sweep(
    case_file: CaseFile,
    settings: Annotated[list[str], typer.Option("--set", metavar="PATH=VALUES", help=SET_HELP)],
    out: OutFolder,
    contract: Contracts = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plots: Plots = True,
) -> None:
    """Solve the contracts at every combination of some values.

    A point that fails is a row with its reason. After Ctrl-C or a crash, the same command goes on where it stopped.

    Exit status: 0 if the sweep is complete and some row has a plan, 1 if the solver, the cluster or the writing
    failed, 2 for bad input, 3 if it was interrupted or no row has a plan.
    """
    from heatpact.studies.sweeps.axes import axes_of, split_setting

    studies.check_options(gap, time_limit, solver.value, workers, scheduler)
    for text in settings:
        if "=" not in text.lstrip()[1:]:
            stop(BAD_INPUT, f"--set {text} is not PATH=VALUES, as in --set contracts.flat.export_price=10:60:5")
    with reporting_bad_cases():
        case = heatpact.load(case_file)
        names = chosen_contracts(case, contract or None)
        axes = axes_of(case, [split_setting(case, text) for text in settings])

    from heatpact.cli.messages import description
    from heatpact.interruption import catching_ctrl_c
    from heatpact.studies.files import check_files
    from heatpact.studies.sweeps.result import TABLE, plot_files

    with reporting_bad_folder(out, BAD_INPUT):
        check_files(out, "sweep", [TABLE, *(plot_files(axes) if plots else ())])
    typer.echo(description(case), err=True)
    with reporting_failures(), reporting_bad_folder(out, FAILED), catching_ctrl_c() as interrupt:
        with studies.reporting_cluster(), studies.showing_tasks("rows", interrupt) as show:
            result = heatpact.sweep(
                case,
                {axis.name: axis.values for axis in axes},
                names,
                gap=gap,
                time_limit=time_limit,
                solver=solver.value,
                workers=workers,
                scheduler=scheduler,
                resume=out,
                progress=show,
                interrupt=interrupt,
            )
        table = result.table
        keeps_earlier = studies.is_void(table) and (out / TABLE).exists()
        try:
            if not keeps_earlier:
                result.save(out, plots=plots)
        finally:
            _print(table, [axis.name for axis in axes], result.reused)
    studies.finish(table, None if keeps_earlier else out / TABLE, "The same command goes on from here.")


def _print(table: pd.DataFrame, paths: list[str], reused: int) -> None:
    from actors.parameters import counted
    from heatpact.cli.studies import print_rows

    last_keys = [path.rpartition(".")[2] for path in paths]
    titles = {path: key if last_keys.count(key) == 1 else path for path, key in zip(paths, last_keys, strict=True)}
    if len(table) <= MOST_ROWS_SHOWN:
        print_rows(table, titles | {"contract": "Contract"})
    statuses = ", ".join(f"{count:,} {status}" for status, count in table["status"].value_counts().items())
    earlier = f" {reused:,} of them came from an earlier sweep." if reused else ""
    print(f"{counted(len(table), 'row')}: {statuses}.{earlier}")
