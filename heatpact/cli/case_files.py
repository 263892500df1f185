"""The commands init, check and schema."""

from pathlib import Path
from typing import Annotated

import typer

import heatpact
from heatpact.cli.app import app
from heatpact.cli.exits import (
    BAD_INPUT,
    reporting_bad_cases,
    stop,
)
from heatpact.cli.options import CaseFile
from heatpact.cli.quoting import quote
from heatpact.studies.frame.options import chosen_contracts


@app.command()
def init(
    path: Annotated[Path, typer.Argument(help="The file to write, or a folder for it.")] = Path("case.yaml"),
) -> None:
    """Write a commented starter case. No file is ever overwritten."""
    from importlib.resources import files

    try:
        if path.is_dir() or not (path.suffix or path.exists()):
            path /= "case.yaml"
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb")
        try:
            with file:
                file.write(files("heatpact.cli").joinpath("starter.yaml").read_bytes())
        except BaseException:  # such as a full disk. What is left would stand in the way of the next try.
            path.unlink()
            raise
    except FileExistsError as error:
        stop(BAD_INPUT, f"{error.filename} exists already. Give another path: heatpact init PATH")
    except OSError as error:
        stop(BAD_INPUT, f"{path} cannot be written: {error.strerror}.")
    print(f"Wrote {path}. Run it with: heatpact run {quote(str(path))} --out out")


@app.command()
def check(case_file: CaseFile) -> None:
    """Check a case and its series files without solving it."""
    from heatpact.cases.description import description
    from heatpact.cases.series_notes import describe_series
    from heatpact.cases.sites import refusals_of
    from heatpact.cli.messages import why_no_plans

    with reporting_bad_cases():
        case = heatpact.load(case_file)
        names = chosen_contracts(case, None) if case.station or case.sites else []
    print(description(case), *describe_series(case), sep="\n")
    refusals = {name: refusals_of(case, name) for name in names}
    if refused := [(name, "refused", problems) for name, problems in refusals.items() if problems]:
        stop(BAD_INPUT, why_no_plans(refused))
    print("No faults found.")


@app.command()
def schema() -> None:
    """Print the JSON Schema of a case file, for editors."""
    from heatpact.cases.schema import schema_text

    print(schema_text(), end="")
