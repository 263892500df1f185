"""What a folder of results tells of how it came about, whichever program has written it."""

from __future__ import annotations

import csv
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from heatpact.output.folder.atomic_replace import write_whole
from heatpact.output.json_text import as_json
from heatpact.studies import STUDIES
from heatpact.studies.frame.loading import SUMMARY_OF_A_RUN, WITHOUT_A_SUMMARY
from heatpact.studies.frame.rows import WAS_INTERRUPTED
from heatpact.workbench.jobs.freezing import digest_of
from heatpact.workbench.projects.folders import JOB

FORMAT, LOG, INTERRUPTED = 1, "log.txt", "interrupted"
SUMMARIES = {study: f"{study}.json" for study in STUDIES} | {"run": SUMMARY_OF_A_RUN}
WITH_STATUSES = ("sweep.csv", "stress.csv", "pareto.csv", "typical_check.csv", "screen.csv")
STATUS_KEYS = ("status", "typical_status", "ending", "signed")
Stamp = tuple[int, int, int] | None


def record_of(folder: Path) -> dict[str, Any]:
    """Its job.json. The command line writes none."""
    with suppress(OSError, ValueError, TypeError):
        if not (folder / JOB).is_symlink():
            return dict(json.loads((folder / JOB).read_bytes()))
    return {}


def job_behind(folder: Path) -> dict[str, Any]:
    """Its record, unless the command line has since written other results into the folder."""
    record = record_of(folder)
    if isinstance(wrote := record.get("wrote"), dict):
        is_overwritten = any(wrote.get(name) != digest for name, digest in digests_of_results(folder).items())
        return {} if is_overwritten else record
    return record


def digests_of_results(folder: Path) -> dict[str, str]:
    digests = {}
    for file in _main_files(folder):
        with suppress(OSError):  # it is being replaced
            digests[file.name] = _digest(file, stamp_of(file))
    return digests


def stamp_of(file: Path) -> Stamp:
    """It changes with the file. Take it before reading, or a save in between would give the old content a new stamp."""
    with suppress(OSError):
        stat = file.stat()
        return stat.st_mtime_ns, stat.st_size, stat.st_ino
    return None


@lru_cache(maxsize=2000)
def _digest(file: Path, stamp: Stamp) -> str:
    return digest_of(file.read_bytes())


def _main_files(folder: Path) -> list[Path]:
    return [file for name in (*SUMMARIES.values(), *WITH_STATUSES) if (file := folder / name).is_file()]


def note(folder: Path, **keys: Any) -> None:
    write_whole(folder / JOB, as_json({"format": FORMAT} | record_of(folder) | keys))


def studies_in(folder: Path) -> list[str]:
    files = {study: (summary, WITHOUT_A_SUMMARY.get(study, summary)) for study, summary in SUMMARIES.items()}
    return [study for study, names in files.items() if any((folder / name).is_file() for name in names)]


def was_interrupted(folder: Path) -> bool:
    """By its results alone, so also where no workbench saw it end."""
    return any(_tells_of_an_interrupt(file, stamp_of(file)) for file in _main_files(folder))


@lru_cache(maxsize=2000)
def _tells_of_an_interrupt(file: Path, stamp: Stamp) -> bool:
    with suppress(OSError, ValueError, csv.Error, RecursionError), file.open(encoding="utf-8-sig", newline="") as text:
        return any(_marks(list(csv.DictReader(text)) if file.suffix == ".csv" else json.load(text)))
    return False


def _marks(node: Any) -> Iterator[bool]:
    if isinstance(node, dict):
        yield node.get(INTERRUPTED) is True or any(node.get(key) == INTERRUPTED for key in STATUS_KEYS)
        yield WAS_INTERRUPTED in str(node.get("warnings"))
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _marks(child)


def hold(log: IO[bytes]) -> None:
    """The process that inherits this file holds it until it ends, also if the workbench is killed before."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(log, fcntl.LOCK_EX)


def is_held(log: Path) -> bool:
    try:
        if sys.platform == "win32":
            log.rename(log)  # which fails while another process has it open
        else:
            import fcntl

            with log.open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, PermissionError if sys.platform == "win32" else BlockingIOError)
    return False
