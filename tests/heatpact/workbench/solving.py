"""Jobs that are done in this process, which saves the seconds that a new one takes to start."""

from contextlib import chdir
from types import SimpleNamespace
from unittest.mock import patch

from typer.testing import CliRunner

from heatpact.cli import app
from heatpact.workbench.jobs import processes
from heatpact.workbench.jobs.freezing import FROZEN
from heatpact.workbench.server import create_app
from tests.heatpact.workbench.asking import HERE, asking_through, ended


def _done_here(order, folder):
    quick = ["--no-plots", *["--no-workbook"] * (order.command == "run")]
    with chdir(folder / FROZEN):
        ending = CliRunner().invoke(app, [order.command, order.frozen.case, "--out=..", *order.arguments, *quick])
    (folder / "log.txt").write_text(ending.output, encoding="utf-8")
    return SimpleNamespace(pid=0, returncode=ending.exit_code, poll=lambda: ending.exit_code)


def asking(project):
    """As the fixture `ask`, for any project's folder."""
    return asking_through(create_app(project.parent, app).test_client(), HERE | {"project": project.name})


def solved(ask, command="run", options=None, route="jobs", body=None, **query):
    """Gives the name of the result."""
    with patch.object(processes, "_process", _done_here):
        started = ask(route, {"command": command, "options": options or {}, **(body or {})}, **query).json
    assert "result" in started, started
    ended(ask, started["result"])
    return started["result"]


def rewrite(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")
