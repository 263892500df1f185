"""The command screen."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli import studies
from heatpact.cli.app import Gap, OutFolder, Plots, Report, Scheduler, Solver, SolverOption, TimeLimit, Workers, app
from heatpact.cli.exits import BAD_INPUT, FAILED, NO_PLAN, UNTOUCHED, reporting_bad_folder, reporting_failures, stop
from heatpact.studies.frame.options import DEFAULT_GAP

if TYPE_CHECKING:
    from heatpact.studies.screen.result import Screening

MOST_PROBLEMS, MOST_PAIRS = 20, 10
Names = list[str] | None


@app.command()
def screen(
    towns: Annotated[Path, typer.Argument(metavar="TOWNS", help="A CSV or xlsx table with a row for each town.")],
    template: Annotated[Path, typer.Option(metavar="CASE", help="The case that each row fills.")],
    out: OutFolder,
    sources: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of sources of waste heat.")] = None,
    nodes: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of the power grid's nodes.")] = None,
    town: Annotated[Names, typer.Option(metavar="ID", help="Plan only this town. May be repeated.")] = None,
    scenario: Annotated[Names, typer.Option(metavar="NAME", help="Only this one, or base. May be repeated.")] = None,
    with_range: Annotated[bool, typer.Option("--range", help="Search each chosen pair's bargaining range.")] = False,
    all_cases: Annotated[bool, typer.Option("--all-cases", help="Write a case file for every town and pair.")] = False,
    show: Annotated[str | None, typer.Option(metavar="COLUMN", help="The figure to rank and map.")] = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = None,
    solver: SolverOption = Solver.highs,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plots: Plots = True,
    report: Report = True,
) -> None:
    """Plan every town of a region, and pair sources of waste heat with their networks.

    A bad row is reported, and the others go on. After Ctrl-C or a crash, the same command goes on where it stopped.

    The exit status is as for sweep.
    """
    from heatpact.output.folder.writing import check_files
    from heatpact.studies.frame.interruption import catching_ctrl_c
    from heatpact.studies.screen.result import CASES, FILES

    studies.check_options(gap, time_limit, solver.value, workers, scheduler)
    with reporting_bad_folder(out, BAD_INPUT):
        inputs = [file for file in (towns, template, sources, nodes) if file is not None]
        check_files(out, "screen", FILES, inputs)
        if (out / CASES).is_dir():
            check_files(out / CASES, "screen", (), inputs)
    with reporting_failures(), reporting_bad_folder(out, FAILED), catching_ctrl_c() as interrupt:
        try:
            with studies.reporting_cluster(), studies.showing_tasks("solves", interrupt) as progress:
                result = heatpact.screen(
                    *(towns, template),
                    sources=sources,
                    nodes=nodes,
                    only=town or None,
                    scenarios=scenario or None,
                    with_range=with_range,
                    gap=gap,
                    time_limit=time_limit,
                    solver=solver.value,
                    workers=workers,
                    scheduler=scheduler,
                    resume=out,
                    progress=progress,
                    interrupt=interrupt,
                )
        except ValueError as error:
            stop(BAD_INPUT, str(error))
        _print(result)
        if result.towns["heat_mwh"].isna().all():
            studies.stop_without_a_plan(result.towns["status"], f"No town has a plan. {UNTOUCHED}")
        try:
            result.save(out, plots=plots, of=show, all_cases=all_cases)
        except ValueError as error:
            stop(BAD_INPUT, f"--show: {error} The rows are kept, so the corrected command will be quick.")
        if report:
            studies.add_report(None, result, out)
    print(f"Results are in {out}", flush=True)
    if result.interrupted:
        stop(NO_PLAN, "Interrupted. The same command goes on from here.")


def _print(result: Screening) -> None:
    from heatpact.studies.run.rows import readable

    for problem in result.problems[:MOST_PROBLEMS]:
        typer.echo(problem, err=True)
    if len(result.problems) > MOST_PROBLEMS:
        typer.echo(f"{len(result.problems) - MOST_PROBLEMS:,} more rows are bad. screen.json lists all.", err=True)
    if warned := [own for own in result.towns["warnings"] if own]:
        typer.echo(f"Warning: {len(warned):,} of the rows have warnings. The first: {warned[0]}", err=True)
    if len(totals := result.totals.query("group == ''")):
        titles = {"towns": "Towns", "heat_mwh": f"Heat\nMWh{result.span}", "heat_cost": "Cost\nEUR/MWh"}
        titles |= {
            "power_drawn_mwh": f"Power drawn\nMWh{result.span}",
            "power_made_mwh": f"Power made\nMWh{result.span}",
        }
        numbers = {title: list(map(readable, totals[key])) for key, title in titles.items() if key in totals}
        studies.print_table({"Scenario": list(totals["scenario"])}, numbers)
    pairs = result.pairs[result.pairs["chosen"] & (result.pairs["scenario"] == result.scenarios[0])].head(MOST_PAIRS)
    if len(pairs):
        titles = {"total_npv": "Joint NPV\nEUR", "floor_price": "From\nEUR/MWh", "ceiling_price": "To\nEUR/MWh"}
        numbers = {title: list(map(readable, pairs[key])) for key, title in titles.items()}
        studies.print_table({"Source": list(pairs["source_name"]), "Town": list(pairs["town_name"])}, numbers)
    print(result.answer + (f" {result.reused:,} solves came from an earlier screening." if result.reused else ""))
