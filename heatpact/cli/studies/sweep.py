"""The command sweep."""

from __future__ import annotations

import math
from dataclasses import replace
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
    Report,
    Scheduler,
    Solver,
    SolverOption,
    TimeLimit,
    Workers,
    app,
)
from heatpact.cli.exits import BAD_INPUT, FAILED, reporting_bad_cases, reporting_bad_folder, reporting_failures, stop
from heatpact.cli.planning import Party
from heatpact.studies.frame.options import DEFAULT_GAP, chosen_contracts

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.studies.sweep.result import Sweep

MOST_ROWS_SHOWN = 60
SET_HELP = "A value of the case and what to try for it: FIRST:LAST:STEP, or a list such as 3e5,4e5. May be repeated."


@app.command()
def sweep(
    case_file: CaseFile,
    settings: Annotated[list[str], typer.Option("--set", metavar="PATH=VALUES", help=SET_HELP)],
    out: OutFolder,
    contract: Contracts = None,
    party: Annotated[Party | None, typer.Option(help="Plan this party alone, in place of any contracts.")] = None,
    show: Annotated[str | None, typer.Option(metavar="COLUMN", help="For plans: the figure to print and plot.")] = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plots: Plots = True,
    report: Report = True,
) -> None:
    """Solve the contracts, or plan one party, at every combination of some values.

    A point that fails is a row with its reason. After Ctrl-C or a crash, the same command goes on where it stopped.

    Exit status: 0 if the sweep is complete and some row has a plan, 1 if the solver, the cluster or the writing
    failed, 2 for bad input, 3 if it was interrupted or no row has a plan.
    """
    from heatpact.studies.sweep.axes import axes_of, split_setting
    from heatpact.studies.sweep.solve import planned_party

    studies.check_options(gap, time_limit, solver.value, workers, scheduler)
    for text in settings:
        if "=" not in text.lstrip()[1:]:
            stop(BAD_INPUT, f"--set {text} is not PATH=VALUES, as in --set contracts.flat.export_price=10:60:5")
    if party and contract:
        stop(BAD_INPUT, "--party plans one party alone, so it cannot go with --contract.")
    with reporting_bad_cases():
        case = heatpact.load(case_file)
        planned = planned_party(case, contract or None, party.value if party else None)
        names = None if planned else chosen_contracts(case, contract or None)
        axes = axes_of(case, [split_setting(case, text) for text in settings])
    if show is not None and planned is None:
        stop(BAD_INPUT, "--show is for a sweep of plans. Add --party, or leave it out.")

    from heatpact.cases.inputs import input_files
    from heatpact.cli.messages import description
    from heatpact.output.folder.writing import check_files
    from heatpact.studies.frame.interruption import catching_ctrl_c
    from heatpact.studies.sweep.result import TABLE, plot_files

    with reporting_bad_folder(out, BAD_INPUT):
        check_files(out, "sweep", [TABLE, *(plot_files(axes) if plots else ())], input_files(case))
    typer.echo(description(case), err=True)
    with reporting_failures(), reporting_bad_folder(out, FAILED), catching_ctrl_c() as interrupt:
        with studies.reporting_cluster(), studies.showing_tasks("rows", interrupt) as progress:
            result = heatpact.sweep(
                case,
                {axis.name: axis.values for axis in axes},
                names,
                party=planned,
                gap=gap,
                time_limit=time_limit,
                solver=solver.value,
                workers=workers,
                scheduler=scheduler,
                resume=out,
                progress=progress,
                interrupt=interrupt,
            )
        table, (column, slip) = result.table, _shown(result, show)
        judged = table.assign(site_npv=table["yearly_cost"]) if planned else table  # a row with one has a plan
        keeps_earlier = studies.is_void(judged) and (out / TABLE).exists()
        try:
            if not keeps_earlier:
                result.save(out, plots=plots, of=column)
                if report:
                    studies.add_report(case, replace(result, _shown=column), out)
        finally:
            _print(table, [axis.name for axis in axes], result.reused, column)
            studies.print_warnings(result.warnings)
    studies.finish(judged, None if keeps_earlier else out / TABLE, "The same command goes on from here.")
    if slip:
        stop(BAD_INPUT, f"--show: {slip} The rows are kept, so the corrected command will be quick.")


def _shown(result: Sweep, name: str | None) -> tuple[str | None, str | None]:
    """The column to show, and what is wrong with the name. Which there are shows only in the plans."""
    try:
        return (result.column(name) if result.party else None), None
    except KeyError as error:
        return result.column(), error.args[0]


def _print(table: pd.DataFrame, paths: list[str], reused: int, column: str | None) -> None:
    from actors.parameters.base import counted
    from heatpact.cli.studies import print_rows

    titles = {path: _shortest_ending(path, paths) for path in paths}
    if len(table) <= MOST_ROWS_SHOWN and column is not None:
        _print_plans(table, titles, column)
    elif len(table) <= MOST_ROWS_SHOWN:
        print_rows(table, titles | {"contract": "Contract"})
    statuses = ", ".join(f"{count:,} {status}" for status, count in table["status"].value_counts().items())
    earlier = f" {reused:,} of them came from an earlier sweep." if reused else ""
    print(f"{counted(len(table), 'row')}: {statuses}.{earlier}")


def _shortest_ending(path: str, paths: list[str]) -> str:
    keys, others = path.split("."), [f".{other}" for other in paths if other != path]
    endings = (".".join(keys[-count:]) for count in range(1, len(keys)))
    return next((own for own in endings if not any(other.endswith(f".{own}") for other in others)), path)


def _print_plans(table: pd.DataFrame, titles: dict[str, str], column: str) -> None:
    from heatpact.studies.run.rows import readable

    texts = {title: [c if isinstance(c, str) else f"{c:.12g}" for c in table[path]] for path, title in titles.items()}
    columns = {column: column.removeprefix("figures.")} | {"yearly_cost": "Cost\nEUR/a"}
    numbers = {title: ["-" if math.isnan(n) else readable(n) for n in table[key]] for key, title in columns.items()}
    studies.print_table(texts | {"Status": list(table["status"])}, numbers)
