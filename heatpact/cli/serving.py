"""The command serve."""

from __future__ import annotations

import signal
import webbrowser
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from heatpact.cli.app import app
from heatpact.cli.exits import BAD_INPUT, stop


@app.command()
def serve(
    folder: Annotated[Path, typer.Argument(help="A project, or a folder of projects. It is made if need be.")] = Path(),
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free one.")] = 8750,
    browser: Annotated[bool, typer.Option("--open", help="Open it in the browser.")] = False,
) -> None:
    """Start the workbench, for this machine only. Ctrl-C ends it."""
    if not all(map(find_spec, ("flask", "waitress", "plotly"))):
        stop(BAD_INPUT, 'The workbench is an extra. Install it with: pip install "heatpact[workbench]"')

    from heatpact.workbench.guards import HOST
    from heatpact.workbench.server import create_app, listening

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        stop(BAD_INPUT, f"{folder} cannot be the projects' folder: {error.strerror}.")
    try:
        server = listening(workbench := create_app(folder, app), port)
    except OSError as error:
        stop(BAD_INPUT, f"Port {port} cannot be used: {error.strerror}. Choose another --port.")
    address = f"http://{HOST}:{server.effective_port}/"
    print(f"The workbench is at {address}, with the projects in {folder.resolve()}. Ctrl-C ends it.", flush=True)
    if browser:
        webbrowser.open(address)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        server.run()
    finally:
        workbench.config["jobs"].stop_all()
