"""Runs a command in a process of its own. All that is known of it afterwards is in its folder of results."""

from __future__ import annotations

import json
import math
import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from heatpact.cases.writing import case_text
from heatpact.output.folder.atomic_replace import write_whole
from heatpact.output.json_text import as_json
from heatpact.series.confinement import VARIABLE
from heatpact.studies.frame import cancelling
from heatpact.workbench.editing.cases import loaded, within
from heatpact.workbench.projects.folders import JOB, RESULTS, Project, RefusalError

FORMAT, CASE, LOG, CANCEL = 1, "case.yaml", "log.txt", ".heatpact-cancel"
MOST_AT_ONCE, LOG_BYTES = 4, 20_000
UP = "../../"
# These speak of the solved copy and of its folder, which the user has not named.
FOR_A_SHELL = re.compile(
    rf"^{re.escape(CASE)}:\d+: |^Results are in .*\n?| The same command goes on.*|{re.escape(UP)}", re.MULTILINE
)
ON_WINDOWS = sys.platform == "win32"


@dataclass
class _Running:
    process: subprocess.Popen[bytes]
    began: float = field(default_factory=time.monotonic)
    cancels: int = 0


@dataclass
class Jobs:
    commands: Mapping[str, Any]  # that may be run, with their options
    _running: dict[Path, _Running] = field(default_factory=dict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def start(self, project: Project, case: str, command: str, options: Mapping[str, Any]) -> str:
        """It solves a copy of the case, which stays with the results. Raises `CaseError`."""
        arguments, checked = (
            list(_arguments(project, self.commands, command, options)),
            loaded(project, project.case_path(case)),
        )
        with self._lock:
            if len(self._running) >= MOST_AT_ONCE:
                raise RefusalError(f"{MOST_AT_ONCE} solves are running. Wait for one, or cancel it.")
            (results := project.path(RESULTS)).mkdir(exist_ok=True)
            numbers = [int(found[0]) for entry in results.iterdir() if (found := re.match(r"[0-9]+", entry.name))]
            (folder := results / f"{max(numbers, default=0) + 1:03d}-{command}").mkdir()
            write_whole(folder / CASE, case_text(checked, folder, f"{case} as it was solved.").encode())
            job = {"format": FORMAT, "case": case, "command": command, "options": arguments}
            write_whole(folder / JOB, as_json(job))
            with (folder / LOG).open("wb") as log:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "heatpact", command, CASE, "--out=.", *arguments],
                    cwd=folder,
                    env=os.environ | _environment(project) | {cancelling.VARIABLE: CANCEL},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
            self._running[folder] = _Running(process)
        threading.Thread(target=self._watch, args=(folder, job), daemon=True).start()
        return project.name_of(folder)

    def _watch(self, folder: Path, job: dict[str, Any]) -> None:
        running, listens_from, is_asked = self._running[folder], math.inf, False
        while running.process.poll() is None:
            if listens_from == math.inf and _log(folder):  # it describes its case, and then attends to Ctrl-C
                listens_from = time.monotonic() + 1
            if running.cancels > 1 or (running.cancels and listens_from == math.inf):
                running.process.kill()
            elif running.cancels and not is_asked and time.monotonic() > listens_from:
                _interrupt(running.process, folder)  # only once, since a second would lose its best plan
                is_asked = True
            time.sleep(0.1)
        ending = {"exit": running.process.returncode, "cancelled": running.cancels > 0}
        with self._lock, suppress(OSError):  # on Windows, a file cannot be replaced while it is being read
            write_whole(folder / JOB, as_json(job | ending))
            (folder / CANCEL).unlink(missing_ok=True)
        del self._running[folder]

    def cancel(self, folder: Path) -> None:
        """The first time it keeps its best plan, and the second time it is killed."""
        if running := self._running.get(folder):
            running.cancels += 1

    def stop_all(self) -> None:
        for running in list(self._running.values()):
            running.process.kill()

    def state(self, project: Project, folder: Path, with_log: bool = False) -> dict[str, Any]:
        """A folder that the command line has written has no job, and counts as done."""
        running, job, name = self._running.get(folder), {}, project.name_of(folder)
        with self._lock, suppress(OSError, ValueError, TypeError):
            job = dict(json.loads(project.path(f"{name}/{JOB}").read_bytes()))
        has_report = (folder / "report.html").is_file()
        if running:
            status = "stopping" if running.cancels else "running"
        elif job.get("cancelled"):
            status = "cancelled"
        else:
            unknown = "done" if has_report or not job else "unfinished"
            status = {None: unknown, 0: "done", 2: "refused", 3: "no plan"}.get(job.get("exit"), "failed")
        state = {key: job.get(key) for key in ("case", "command", "options")} | {"name": name, "status": status}
        dated = folder / "report.html" if has_report else folder  # on Windows, a reader's lock changes the folder
        state |= {"changed": dated.stat().st_mtime, "seconds": running and time.monotonic() - running.began}
        if with_log and project.holds(folder / LOG):
            log = _log(folder).partition("Traceback")[0] if job.get("cancelled") else _log(folder)
            state["log"] = FOR_A_SHELL.sub("", within(project, log))
        return state | {"has_results": not running and (has_report or not job)}


def _interrupt(process: subprocess.Popen[bytes], folder: Path) -> None:
    if ON_WINDOWS:
        with suppress(OSError):  # a second cancel still ends it
            (folder / CANCEL).touch()
    else:
        process.send_signal(signal.SIGINT)


def _environment(project: Project) -> dict[str, str]:
    paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path if path)
    return {
        VARIABLE: str(project.folder),
        "PYTHONPATH": paths,
        "PYTHONUNBUFFERED": "1",
        "PYTHONUTF8": "1",
        "COLUMNS": "120",
    }


def _log(folder: Path) -> str:
    with suppress(OSError), (folder / LOG).open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - LOG_BYTES, 0))
        return file.read().decode(errors="replace")
    return ""


def _arguments(
    project: Project, commands: Mapping[str, Any], command: str, options: Mapping[str, Any]
) -> Iterator[str]:
    """Each is one word that starts with its option's name, so that no text can become another option."""
    if command not in commands:
        raise RefusalError(f"There is no command called {command!r}.")
    for option, known in commands[command]["options"].items():
        if known["required"] and option not in options:
            raise RefusalError(f"This question needs the setting {option[2:].replace('-', ' ').capitalize()}.")
    for option, given in options.items():
        if (known := commands[command]["options"].get(option)) is None:
            raise RefusalError(f"{command} has no option {option!r} here.")
        if known["flag"]:
            yield from filter(None, [option if given else known["negation"]])
        else:
            yield from (
                f"{option}={_located(project, option, str(value))}".replace("\0", "")
                for value in (given if isinstance(given, list) else [given])
            )


def _located(project: Project, option: str, text: str) -> str:
    """A user names a file as the project has it, and the command runs two folders further down."""
    if option not in ("--year", "--sizes-from"):
        return text
    name, sign, file = text.rpartition("=")
    return f"{name}{sign}{UP}{project.name_of(project.path(file))}"
