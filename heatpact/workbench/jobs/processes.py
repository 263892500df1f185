"""Runs a command in a process of its own. All that is known of it afterwards is in its folder of results."""

from __future__ import annotations

import math
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from heatpact.output.folder.manifest import hidden_folder
from heatpact.output.folder.names import REPORT
from heatpact.output.shell_words import HOW_TO_ABORT, HOW_TO_GO_ON, HOW_TO_STOP, REDUCED_CASE_IS, RESULTS_ARE_IN
from heatpact.series.confinement import VARIABLE
from heatpact.studies.frame import cancelling
from heatpact.studies.frame.journal import ROWS
from heatpact.workbench.editing.cases import within
from heatpact.workbench.jobs import freezing
from heatpact.workbench.jobs.freezing import FROZEN
from heatpact.workbench.jobs.numbering import new_folder
from heatpact.workbench.jobs.orders import Order
from heatpact.workbench.jobs.records import (
    LOG,
    digests_of_results,
    hold,
    is_held,
    job_behind,
    note,
    record_of,
    studies_in,
    was_interrupted,
)
from heatpact.workbench.jobs.settings import label_of, settings_in, typed_in
from heatpact.workbench.projects.folders import Project, RefusalError

CANCEL = ".heatpact-cancel"
MOST_AT_ONCE, LOG_BYTES = 4, 20_000
# These speak of the job's own folder and of commands, which the user has not typed.
SHELL_LINES = "|".join(map(re.escape, (RESULTS_ARE_IN, REDUCED_CASE_IS, HOW_TO_STOP)))
SHELL_SENTENCES = "|".join(map(re.escape, (HOW_TO_GO_ON, HOW_TO_ABORT)))
FOR_A_SHELL = re.compile(rf"^({SHELL_LINES}).*\n?| ({SHELL_SENTENCES})", re.MULTILINE)
ON_WINDOWS = sys.platform == "win32"
BY_EXIT = {0: "done", 2: "refused", 3: "no plan"}


@dataclass
class _Running:
    process: subprocess.Popen[bytes]
    cancels: int = 0


@dataclass
class Jobs:
    commands: Mapping[str, Any]  # that may be run, with their options
    _running: dict[Path, _Running] = field(default_factory=dict)
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def start(self, project: Project, order: Order) -> str:
        """Gives the name of its folder: that of the same job, if it is running already."""
        with self._lock:
            earlier = {folder: record_of(folder) for folder in project.results()}
            for folder, record in earlier.items():
                if order.is_that_of(record) and not record.get("cancelled") and self._is_busy(folder, record):
                    return project.name_of(folder)
            if len(self._running) >= MOST_AT_ONCE:
                raise RefusalError(f"{MOST_AT_ONCE} solves are running. Wait for one, or cancel it.")
            folder = new_folder(project, order.command)
            try:
                note(folder, **order.record, started=time.time())
                freezing.write(order.frozen, folder)
                _take_over_journal(project, order, folder, earlier)
                running = self._running[folder] = _Running(_process(order, folder))
            except OSError:
                shutil.rmtree(folder, ignore_errors=True)
                raise
            threading.Thread(target=self._watch, args=(folder, running), daemon=True).start()
            with suppress(OSError):
                note(folder, process=running.process.pid)
        return project.name_of(folder)

    def _watch(self, folder: Path, running: _Running) -> None:
        listens_from, is_asked = math.inf, False
        while running.process.poll() is None:
            if listens_from == math.inf and _log(folder):  # it describes its case, and then attends to Ctrl-C
                listens_from = time.monotonic() + 1
            if running.cancels > 1 or (running.cancels and listens_from == math.inf):
                running.process.kill()
            elif running.cancels and not is_asked and time.monotonic() > listens_from:
                _interrupt(running.process, folder)  # only once, since a second would lose its best plan
                is_asked = True
            time.sleep(0.1)
        with self._lock:
            with suppress(OSError):  # on Windows, a file cannot be replaced while it is being read
                is_cancelled = running.cancels > 0 or bool(record_of(folder).get("cancelled"))  # by another workbench
                note(folder, exit=running.process.returncode, cancelled=is_cancelled, wrote=digests_of_results(folder))
                (folder / CANCEL).unlink(missing_ok=True)
            del self._running[folder]

    def cancel(self, folder: Path, at_once: bool = False) -> None:
        """It keeps its best plan, unless it is ended `at_once`."""
        with self._lock:
            if not self._is_busy(folder, record := record_of(folder)):
                return
            note(folder, cancelled=True)  # first, so that whoever sees it end knows why
            if running := self._running.get(folder):
                running.cancels = 2 if at_once else max(running.cancels, 1)
            elif not at_once:  # it has outlived the workbench that started it
                (folder / CANCEL).touch()
            elif (process := int(record.get("process", 0))) > 1:
                with suppress(OSError):
                    os.kill(process, getattr(signal, "SIGKILL", signal.SIGTERM))

    def stop_all(self) -> None:
        with self._lock:
            for folder, running in self._running.items():
                if running.process.poll() is None:
                    running.cancels = 2
                    running.process.kill()
                    with suppress(OSError):
                        note(folder, cancelled=True)

    def _is_busy(self, folder: Path, record: Mapping[str, Any]) -> bool:
        return folder in self._running or ("started" in record and "exit" not in record and is_held(folder / LOG))

    def state(self, project: Project, folder: Path, with_log: bool = False) -> dict[str, Any]:
        """A folder that the command line has written has no job."""
        with self._lock:
            is_busy = self._is_busy(folder, job := job_behind(folder))
        studies = [] if is_busy else studies_in(folder)
        has_report = (folder / REPORT).is_file()
        dated = folder / REPORT if has_report else folder  # on Windows, a reader's lock changes the folder
        state = {key: job.get(key) for key in ("case", "command", "options", "solved", "from", "variation")} | {
            "typed": typed_in(job.get("options")),
            "settings": [f"{label_of(option)}: {text}" for option, text in settings_in(job.get("options")).items()],
            "name": project.name_of(folder),
            "status": _status(folder, job, is_busy, has_report),
            "studies": studies,
            "changed": dated.stat().st_mtime,
            "seconds": max(time.time() - job.get("started", 0), 0.0) if is_busy else None,
            "has_results": not is_busy and (has_report or not job),
        }
        if with_log and project.holds(folder / LOG):
            log = _log(folder).partition("Traceback")[0] if job.get("cancelled") else _log(folder)
            state["log"] = FOR_A_SHELL.sub("", within(project, log.replace(f"{folder / FROZEN}{os.sep}", "")))
        return state


def _status(folder: Path, job: Mapping[str, Any], is_busy: bool, has_report: bool) -> str:
    if is_busy:
        return "stopping" if job.get("cancelled") else "running"
    if job.get("cancelled") or was_interrupted(folder):
        return "cancelled"
    if "exit" in job:
        return BY_EXIT.get(job["exit"], "failed")
    return "done" if has_report or not job else "unfinished"


def _take_over_journal(project: Project, order: Order, folder: Path, earlier: Mapping[Path, Mapping[str, Any]]) -> None:
    """From the last job of the same question. A row is known by all its inputs, so none of another case is used."""
    journal, settings = Path(hidden_folder(order.command), ROWS), typed_in(order.arguments)
    of_this_case_last = sorted(earlier.items(), key=lambda each: order.is_that_of(each[1]))
    for other, record in reversed(of_this_case_last):
        is_alike = record.get("command") == order.command and typed_in(record.get("options")) == settings
        if is_alike and (other / journal).is_file() and project.holds(other / journal):
            (folder / journal).parent.mkdir()
            shutil.copyfile(other / journal, folder / journal)
            return


def _process(order: Order, folder: Path) -> subprocess.Popen[bytes]:
    environment = {
        VARIABLE: str(folder / FROZEN),
        cancelling.VARIABLE: str(folder / CANCEL),
        "PYTHONPATH": os.pathsep.join(str(Path(path).absolute()) for path in sys.path if path),
        "PYTHONUNBUFFERED": "1",
        "PYTHONUTF8": "1",
        "COLUMNS": "120",
    }
    with (folder / LOG).open("wb") as log:
        hold(log)
        return subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "heatpact",
                order.command,
                "--out=..",
                *order.arguments,
                "--",
                order.frozen.case,
            ],
            cwd=folder / FROZEN,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def _interrupt(process: subprocess.Popen[bytes], folder: Path) -> None:
    if ON_WINDOWS:
        with suppress(OSError):  # it can still be ended at once
            (folder / CANCEL).touch()
    else:
        process.send_signal(signal.SIGINT)


def _log(folder: Path) -> str:
    with suppress(OSError), (folder / LOG).open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - LOG_BYTES, 0))
        return file.read().decode(errors="replace")
    return ""
