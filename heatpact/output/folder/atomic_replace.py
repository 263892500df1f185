"""Replaces one set of files in a folder by another, all or nothing, while other files stay where they are.

The new files are written aside. A journal then names both sets, the old files move out and the new ones move in.
The summary is the first to leave and the last to arrive, so a folder with a summary always holds one whole run.
If the process dies in between, the next one to open the folder puts the old files back.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from heatpact.output.folder.names import SUMMARY, inside, is_result_file

WORK = ".heatpact-saving"


@contextmanager
def opened(folder: Path) -> Iterator[None]:
    """Waits until no other process is saving here, and undoes a save that died."""
    with _locked(folder):
        _wind_up(folder)
        yield


@contextmanager
def replacing(folder: Path, old: Iterable[str]) -> Iterator[Path]:
    """Gives an empty folder to write the new files into, a summary among them. `folder` has to be `opened`."""
    work = folder / WORK
    try:
        (work / "new").mkdir(parents=True)
        yield work / "new"
        new = [name for name in files_in(work / "new") if name != SUMMARY]
        leaving = [name for name in dict.fromkeys((*old, *new)) if _is_own_file(folder, name)]
        (work / "draft.json").write_text(json.dumps({"old": leaving, "new": new}), encoding="utf-8")
        for path in (work / "draft.json", *(inside(work / "new", name) for name in (SUMMARY, *new))):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        (work / "draft.json").replace(work / "journal.json")
        _move((SUMMARY, *leaving), folder, work / "old")
        _move((*new, SUMMARY), work / "new", folder)
    finally:
        _wind_up(folder)


def files_in(folder: Path) -> list[str]:
    paths = sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return [os.fsencode(path.as_posix()).decode() for path in paths]


def _wind_up(folder: Path) -> None:
    """Rolls back unless the new summary has arrived, and clears up. It may itself be cut short and run again."""
    work = folder / WORK
    if (journal := work / "journal.json").exists():
        listed = json.loads(journal.read_text(encoding="utf-8"))
        old, new = (list(filter(is_result_file, listed[key])) for key in ("old", "new"))
        if (work / "new" / SUMMARY).exists():
            _move((name for name in new if not inside(work / "new", name).exists()), folder, work / "new")
            _move((*old, SUMMARY), work / "old", folder)
        for parent in {inside(folder, name).parent for name in old + new} - {folder}:
            with suppress(OSError):  # it still holds files
                parent.rmdir()
        journal.unlink()
    if work.exists():
        shutil.rmtree(work)


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        if os.path.lexists(inside(source, name)):
            inside(target, name).parent.mkdir(parents=True, exist_ok=True)
            inside(source, name).replace(inside(target, name))


def _is_own_file(folder: Path, name: str) -> bool:
    path = inside(folder, name)
    return path.is_file() and (path.parent == folder or not path.parent.is_symlink())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
