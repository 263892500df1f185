"""The application.

Each command imports what it needs when it runs, so that help and bad input get a quick answer.
"""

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
