"""The application, and the options that several commands share.

Each command imports what it needs when it runs, so that help and bad input get a quick answer.
"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import heatpact

app = typer.Typer(
    help="What a factory and a district-heating utility each gain from a heat contract.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file, in YAML.", show_default=False)]


class Solver(StrEnum):
    highs = "highs"
    gurobi = "gurobi"


OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results. Earlier ones are replaced.")]
Contracts = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Run only this contract. May be repeated.")]
Gap = Annotated[float, typer.Option(metavar="G", help="Stop once the NPV is proven within this share of the best.")]
SolverOption = Annotated[Solver, typer.Option(help="gurobi needs the package gurobipy.")]
Plots = Annotated[bool, typer.Option(help="Write the figures as PNG.")]
Report = Annotated[bool, typer.Option(help="Write report.html.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="The wall time for each solve. By default no limit.")
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Solve in N processes on this machine, with Dask.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on the workers of this Dask scheduler.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"heatpact {heatpact.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass
