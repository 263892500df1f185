"""The command screen."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli.endings import stop_without_a_plan
from heatpact.cli.exits import BAD_INPUT, FAILED, NO_PLAN, UNTOUCHED, reporting_bad_folder, stop
from heatpact.cli.options import (
    Names,
)
from heatpact.cli.study_command import StudyCommand, study_command
from heatpact.cli.tables import print_table
from heatpact.output.numbers import readable
from heatpact.output.shell_words import HOW_TO_GO_ON

if TYPE_CHECKING:
    from heatpact.studies.screen.result import Screening

MOST_PROBLEMS, MOST_PAIRS = 20, 10


@study_command("screen", parallel=True)
def screen(
    command: StudyCommand,
    towns: Annotated[Path, typer.Argument(metavar="TOWNS", help="A CSV or xlsx table with a row for each town.")],
    template: Annotated[Path, typer.Option(metavar="CASE", help="The case that each row fills.")],
    sources: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of sources of waste heat.")] = None,
    nodes: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of the power grid's nodes.")] = None,
    town: Annotated[Names, typer.Option(metavar="ID", help="Plan only this town. May be repeated.")] = None,
    scenario: Annotated[Names, typer.Option(metavar="NAME", help="Only this one, or base. May be repeated.")] = None,
    with_range: Annotated[bool, typer.Option("--range", help="Search each chosen pair's bargaining range.")] = False,
    all_cases: Annotated[bool, typer.Option("--all-cases", help="Write a case file for every town and pair.")] = False,
    show: Annotated[str | None, typer.Option(metavar="COLUMN", help="The figure to rank and map.")] = None,
) -> None:
    """Plan every town of a region, and pair sources of waste heat with their networks.

    A bad row is reported, and the others go on. After Ctrl-C or a crash, the same command goes on where it stopped.

    The exit status is as for sweep.
    """
    from heatpact.output.folder.manifest import Manifest
    from heatpact.output.folder.overwrite_check import check_inner_folder
    from heatpact.studies.screen.case_files import CASES, NETWORKS
    from heatpact.studies.screen.result import FILES

    out, inputs = command.out, [file for file in (towns, template, sources, nodes) if file is not None]
    for inner in filter(Path.is_dir, (out / CASES, out / NETWORKS)):
        with reporting_bad_folder(out, BAD_INPUT):
            check_inner_folder(inner, Manifest("screen"), (), inputs)
    with command.solving(FILES, inputs) as options, reporting_bad_folder(out, FAILED):  # for the journal
        result = heatpact.screen(
            towns,
            template,
            sources=sources,
            nodes=nodes,
            only=town or None,
            scenarios=scenario or None,
            with_range=with_range,
            resume=out,
            **options,
        )
    if result.towns["heat_mwh"].isna().all():
        _print(result)
        stop_without_a_plan(result.towns["status"], f"No town has a plan. {UNTOUCHED}")
    try:
        command.save(result, show=_print, of=show, all_cases=all_cases)
    except ValueError as error:
        stop(BAD_INPUT, f"--show: {error} The rows are kept, so the corrected command will be quick.")
    if result.interrupted:
        stop(NO_PLAN, f"Interrupted. {HOW_TO_GO_ON}")


def _print(result: Screening) -> None:
    from heatpact.studies.screen.result import WHAT_A_RANGE_HOLDS

    for problem in result.problems[:MOST_PROBLEMS]:
        typer.echo(problem, err=True)
    if len(result.problems) > MOST_PROBLEMS:
        typer.echo(f"{len(result.problems) - MOST_PROBLEMS:,} more rows are bad. screen.json lists all.", err=True)
    if warned := [text for text in result.towns["warnings"] if text]:
        typer.echo(f"Warning: {len(warned):,} of the rows have warnings. The first: {warned[0]}", err=True)
    if len(totals := result.totals.query("group == ''")):
        titles = {"towns": "Towns", "heat_mwh": f"Heat\nMWh{result.span}", "heat_cost": f"Cost\n{result.currency}/MWh"}
        titles |= {
            "power_drawn_mwh": f"Power drawn\nMWh{result.span}",
            "power_made_mwh": f"Power made\nMWh{result.span}",
        }
        numbers = {title: list(map(readable, totals[key])) for key, title in titles.items() if key in totals}
        print_table({"Scenario": list(totals["scenario"])}, numbers)
    pairs = result.pairs[result.pairs["chosen"] & (result.pairs["scenario"] == result.scenarios[0])].head(MOST_PAIRS)
    if len(pairs):
        titles = {
            "total_npv": f"Joint NPV\n{result.currency}",
            "floor_price": f"From\n{result.currency}/MWh",
            "ceiling_price": f"To\n{result.currency}/MWh",
        }
        numbers = {title: list(map(readable, pairs[key])) for key, title in titles.items()}
        print_table({"Source": list(pairs["source_name"]), "Town": list(pairs["town_name"])}, numbers)
        print(WHAT_A_RANGE_HOLDS)
    print(result.answer + (f" {result.reused:,} solves came from an earlier screening." if result.reused else ""))
