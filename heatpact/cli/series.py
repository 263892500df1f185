"""The command series."""

from __future__ import annotations

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from heatpact.cli.app import app
from heatpact.cli.exits import BAD_INPUT, stop
from heatpact.cli.quoting import quote

EARLIER_PLOT = b"Software\0Matplotlib"  # in the head of every PNG that this command has written


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


class Order(StrEnum):
    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


class Stamps(StrEnum):
    start = "start"
    end = "end"
    none = "none"


def _text(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


@app.command()
def series(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV, text, xlsx, EPW or TMY3 file.", show_default=False)
    ],
    column: Annotated[str | None, _text("NAME", "The column of values, or its place. By default the first.")] = None,
    timezone: Annotated[str | None, _text("ZONE", "The clock that the file is on, such as Europe/Berlin.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    plot: Annotated[Path | None, _text("PNG", "Draw the series into this file.")] = None,
    sheet: Annotated[str | None, _text("NAME", "The sheet of a workbook.")] = None,
    where: Annotated[list[str] | None, _text("COLUMN=TEXT", "Read only these rows. May be repeated.")] = None,
    decimal: Annotated[Decimal | None, typer.Option(help="Settles numbers such as 1.234.")] = None,
    date_order: Annotated[Order | None, typer.Option(help="Settles dates such as 01/02/2024.")] = None,
    stamps: Annotated[
        Stamps | None, typer.Option(help="Which end of its step a stamp marks. none ignores them.")
    ] = None,
    missing: Annotated[list[str] | None, _text("TEXT", "Marks a missing value. May be repeated.")] = None,
    encoding: Annotated[str | None, _text("NAME", "The code page, such as cp1250, if it is not Unicode.")] = None,
    running_total: Annotated[
        bool | None, typer.Option(help="Whether it holds a meter's readings, read by differences.", show_default=False)
    ] = None,
) -> None:
    """Show how a series file is read, in its own unit.

    Exit status: 0 if it can be read, even with missing values, and 2 if not.
    """
    import json

    from heatpact.series.errors import SeriesError
    from heatpact.series.files import Files
    from heatpact.series.keys import Keys
    from heatpact.series.reading import Reading

    if wrong := [text for text in where or () if "=" not in text]:
        stop(BAD_INPUT, f"--where is {wrong[0]!r}. Write it as COLUMN=TEXT, such as PriceArea=DK2.")
    pairs = tuple((text.partition("=")[0], text.partition("=")[2]) for text in where or ())
    chosen: list[Any] = [option and option.value for option in (decimal, date_order, stamps)]
    keys = Keys(
        sheet,
        pairs,
        chosen[0],
        tuple(missing) if missing else None,
        chosen[1],
        chosen[2],
        timezone,
        encoding,
        running_total,
    )
    files, path = Files(), file.absolute()
    try:
        names = files.value_columns(files.table(path, keys, []), keys) if column is None else []
        reading = Reading.of(files, path, names[0] if len(names) > 1 else column, keys)
    except SeriesError as error:
        stop(BAD_INPUT, _with_options(str(error)))
    if plot:
        _draw(reading, plot)
    if as_json:
        print(json.dumps(reading.summary(), indent=2))
        return
    lines = reading.lines() | ({"others": f"{', '.join(names[1:])}. Choose with --column."} if names[1:] else {})
    for label, text in lines.items():
        print(f"{label:<8}{_with_options(text) if label == 'warning' else text}")


def _draw(reading: Any, target: Path) -> None:
    from heatpact.series.plot import write_series_plot

    if target.suffix.lower() != ".png":  # which also keeps the series file from being overwritten
        stop(BAD_INPUT, f"--plot is {target}. Give a file name that ends in .png.")
    try:
        if target.is_file() and EARLIER_PLOT not in target.read_bytes()[:200]:
            stop(BAD_INPUT, f"{target} is in the way, and is no earlier plot. Move it, or choose another --plot.")
        write_series_plot(reading, target)
    except OSError as error:
        stop(BAD_INPUT, f"{target} cannot be written: {error.strerror}. Choose another --plot.")


def _with_options(message: str) -> str:
    """The keys of a case, as the options of this command."""

    def option(key: re.Match[str]) -> str:
        if key[1] == "running_total":
            return "--no-running-total" if key[2] == "false" else "--running-total"
        value = {"where": (key[2] or "")[1:-1].replace(": ", "=", 1), "missing": (key[2] or "")[2:-2]}.get(
            key[1], key[2]
        )
        return f"--{key[1].replace('_', '-')}{'' if value is None else f' {quote(value)}'}"

    keys = "column|timezone|sheet|where|decimal|date_order|stamps|missing|encoding|running_total"
    return re.sub(rf"`({keys})(?:: ([^`]*))?`", option, message.replace(" and time.step_hours", ""))
