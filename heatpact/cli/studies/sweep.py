"""The command sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

import heatpact
from heatpact.cli.endings import is_void, stop_for_rows
from heatpact.cli.exits import BAD_INPUT, FAILED, reporting_bad_folder, stop
from heatpact.cli.options import (
    CaseFile,
    Contracts,
    Party,
)
from heatpact.cli.study_command import StudyCommand, study_command
from heatpact.cli.tables import key_cells, print_rows, print_table, print_warnings, readables
from heatpact.output.shell_words import HOW_TO_GO_ON
from heatpact.studies.frame.options import chosen_contracts

if TYPE_CHECKING:
    from heatpact.studies.sweep.result import Sweep

MOST_ROWS_SHOWN = 60
SET_HELP = "A value of the case and what to try for it: FIRST:LAST:STEP, or a list such as 3e5,4e5. May be repeated."


@study_command("sweep", parallel=True)
def sweep(
    command: StudyCommand,
    case_file: CaseFile,
    settings: Annotated[list[str], typer.Option("--set", metavar="PATH=VALUES", help=SET_HELP)],
    contract: Contracts = None,
    party: Annotated[Party | None, typer.Option(help="Plan this party alone, in place of any contracts.")] = None,
    show: Annotated[str | None, typer.Option(metavar="COLUMN", help="For plans: the figure to print and plot.")] = None,
) -> None:
    """Solve the contracts, or plan one party, at every combination of some values.

    A point that fails is a row with its reason. After Ctrl-C or a crash, the same command goes on where it stopped.

    Exit status: 0 if the sweep is complete and some row has a plan, 1 if the solver, the cluster or the writing
    failed, 2 for bad input, 3 if it was interrupted or no row has a plan.
    """
    from heatpact.studies.sweep.axes import axes_of, split_setting
    from heatpact.studies.sweep.solve import planned_party

    for text in settings:
        if "=" not in text.lstrip()[1:]:
            stop(BAD_INPUT, f"--set {text} is not PATH=VALUES, as in --set contracts.flat.export_price=10:60:5")
    if party and contract:
        stop(BAD_INPUT, "--party plans one party alone, so it cannot go with --contract.")
    case = command.load(case_file)
    planned = planned_party(case, contract or None, party.value if party else None)
    names = None if planned else chosen_contracts(case, contract or None)
    axes = axes_of(case, [split_setting(case, text) for text in settings])
    if show is not None and planned is None:
        stop(BAD_INPUT, "--show is for a sweep of plans. Add --party, or leave it out.")

    from heatpact.studies.sweep.result import SUMMARY, TABLE, plot_files

    values = {axis.name: axis.values for axis in axes}
    with (
        command.solving([SUMMARY, TABLE, *plot_files(axes)], counts="rows") as options,
        reporting_bad_folder(command.out, FAILED),  # for the journal
    ):
        result = heatpact.sweep(case, values, names, party=planned, resume=command.out, **options)
    slip = None
    try:
        result = result._showing(show)
    except KeyError as error:  # which columns there are shows only in the plans
        slip = error.args[0]
    table = result.table
    command.save(result, show=lambda sweep: _print(sweep, list(values)), spare=TABLE if is_void(table) else None)
    stop_for_rows(table, HOW_TO_GO_ON)
    if slip:
        stop(BAD_INPUT, f"--show: {slip} The rows are kept, so the corrected command will be quick.")


def _print(result: Sweep, paths: list[str]) -> None:
    from actors.parameters.base import counted

    table, titles = result.table, {path: _shortest_ending(path, paths) for path in paths}
    if len(table) <= MOST_ROWS_SHOWN and result.party:
        columns = {
            result.column(): result.column().removeprefix("figures."),
            "yearly_cost": f"Cost\n{result.currency}/a",
        }
        print_table(key_cells(table, titles), {title: readables(table[key]) for key, title in columns.items()})
    elif len(table) <= MOST_ROWS_SHOWN:
        print_rows(table, titles | {"contract": "Contract"}, result.currency)
    statuses = ", ".join(f"{count:,} {status}" for status, count in table["status"].value_counts().items())
    earlier = f" {result.reused:,} of them came from an earlier sweep." if result.reused else ""
    print(f"{counted(len(table), 'row')}: {statuses}.{earlier}")
    print_warnings(result.warnings)


def _shortest_ending(path: str, paths: list[str]) -> str:
    keys, others = path.split("."), [f".{other}" for other in paths if other != path]
    endings = (".".join(keys[-count:]) for count in range(1, len(keys)))
    return next((ending for ending in endings if not any(other.endswith(f".{ending}") for other in others)), path)
