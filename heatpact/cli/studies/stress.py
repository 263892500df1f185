"""The command stress."""

from __future__ import annotations

import math
from pathlib import Path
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
from heatpact.studies.frame.options import DEFAULT_GAP

if TYPE_CHECKING:
    from heatpact.studies.stress.result import Stress

YEAR_HELP = "A CSV file whose columns replace series of the case. May be repeated, also with the same name."


@app.command()
def stress(
    case_file: CaseFile,
    out: OutFolder,
    year: Annotated[list[str] | None, typer.Option(metavar="[NAME=]FILE", help=YEAR_HELP)] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Try only this of the case's scenarios. May be repeated.")
    ] = None,
    sizes_from: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Hold the sizes of this earlier run, and do not choose them.")
    ] = None,
    contract: Contracts = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plots: Plots = True,
    report: Report = True,
) -> None:
    """Run a signed deal through other years, with its sizes held.

    The years are the case's scenarios and the files given with --year.

    Exit status: 0 if all years were tried and some row has a plan, 1 if the solver, the cluster or the writing
    failed, 2 for bad input, 3 if it was interrupted or no row has a plan.
    """

    studies.check_options(gap, time_limit, solver.value, workers, scheduler)
    with reporting_bad_cases():
        case = heatpact.load(case_file)
    try:
        signed = None if sizes_from is None else heatpact.load_result(sizes_from)
    except (OSError, ValueError) as error:
        stop(BAD_INPUT, str(error))

    from heatpact.cases.inputs import input_files
    from heatpact.cli.messages import description
    from heatpact.output.folder.writing import check_files
    from heatpact.studies.frame.interruption import catching_ctrl_c
    from heatpact.studies.stress.result import PLOT, SUMMARY, TABLE

    inputs = [*input_files(case), *(file for files in _files_by_year(year or []).values() for file in files)]
    with reporting_bad_folder(out, BAD_INPUT):
        check_files(out, "stress", [TABLE, SUMMARY, *([PLOT] if plots else [])], inputs)
    typer.echo(description(case), err=True)
    with reporting_bad_cases(), reporting_failures(), catching_ctrl_c() as interrupt:
        with studies.reporting_cluster(), studies.showing_tasks("solves", interrupt, "choosing the sizes") as show:
            result = heatpact.stress(
                case,
                contract or None,
                years=_files_by_year(year or []),
                scenarios=scenario or None,
                sizes_from=signed,
                gap=gap,
                time_limit=time_limit,
                solver=solver.value,
                workers=workers,
                scheduler=scheduler,
                progress=show,
                interrupt=interrupt,
            )
        keeps_earlier = studies.is_void(result.table) and (out / TABLE).exists()
        try:
            with reporting_bad_folder(out, FAILED):
                if not keeps_earlier:
                    result.save(out, plots=plots)
                    if report:
                        studies.add_report(case, result, out)
        finally:
            _print(result)
            studies.print_warnings(result.warnings)
    studies.finish(result.table, None if keeps_earlier else out)


def _files_by_year(options: list[str]) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    for text in options:
        name, _, file = text.partition("=")
        if not (name and file) or Path(text).is_file():
            name, file = Path(text).stem, text
        files.setdefault(name, []).append(Path(file).expanduser())  # no shell expands ~ after NAME=
    return files


def _print(result: Stress) -> None:
    from heatpact.cli.studies import euros, print_rows, print_table

    for year, series in result.replaced.items():
        print(f"{year} replaces: {', '.join(series)}")
    print_rows(result.table, {"contract": "Contract", "scenario": "Year"})
    summary = result.summary.reset_index()
    numbers = {f"{key.title()} NPV\nEUR": euros(summary[key]) for key in ("lowest", "mean", "highest")}
    chances = {"chance_of_loss": "Chance of\na loss", "chance_of_no_plan": "No\nplan"}
    for key, title in chances.items():
        if key == "chance_of_loss" or summary[key].any():
            numbers[title] = ["-" if math.isnan(share) else f"{100 * share:.3g} %" for share in summary[key]]
    print_table({"Contract": list(summary["contract"]), "Party": list(summary["party"])}, numbers)
    print("Each NPV takes all years of the contract to be like that one.")
    print("A chance is the share of the years tried, by their weights. It is no forecast.")
    for name, status in result.signed.items():
        if status in ("time_limit", "unproven"):
            print(f"The sizes for {name} are not proven within the gap: {status}.")
