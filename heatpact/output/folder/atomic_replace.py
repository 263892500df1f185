"""Replaces one set of files in a folder by another, all or nothing, while other files stay where they are.

The new files are written aside. A journal then names both sets, the old files move out and the new ones move in.
The manifest is the first to leave and the last to arrive, so a folder with a manifest always holds one whole result.
If the process dies in between, the next one to open the folder puts the old files back.
"""

from __future__ import annotations

import json
import os
import shutil
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from heatpact.output.folder.lock import locked
from heatpact.output.folder.names import folders_of, inside, is_plain_name

WORK, JOURNAL = ".heatpact-saving", "journal.json"
UNNAMED_MANIFEST = "summary.json"  # of a journal from the first release, in which only runs kept one


class HalfSavedError(OSError):
    """A save has failed, and the earlier files cannot be put back yet."""


@contextmanager
def opened(folder: Path) -> Iterator[None]:
    """Waits until no other process is saving here, and undoes a save that died."""
    with locked(folder) as is_alone:
        if is_alone:
            _wind_up(folder)
        yield


def replace_files(folder: Path, old: Iterable[str], files: Mapping[str, bytes], manifest: str) -> None:
    """One of the `files` is the `manifest`. `folder` has to be `opened`."""
    work = folder / WORK
    new = [name for name in files if name != manifest]
    leaving = [name for name in dict.fromkeys((*old, *new)) if _is_a_file_within(folder, name)]
    (work / JOURNAL).unlink(missing_ok=True)
    _remove(work)  # what is left there must not be taken for this save's
    try:
        for name, content in files.items():
            (draft := inside(work / "new", name)).parent.mkdir(parents=True, exist_ok=True)
            _write(draft, content)
        write_whole(work / JOURNAL, json.dumps({"old": leaving, "new": new, "manifest": manifest}).encode())
        _move((manifest, *leaving), folder, work / "old")
        _move((*new, manifest), work / "new", folder)
    finally:
        _wind_up(folder)


def write_whole(path: Path, content: bytes) -> None:
    """A single file, which is whole however the process ends."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        _write(draft, content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _wind_up(folder: Path) -> None:
    """Rolls back unless the new manifest has arrived, and clears up. It may itself be cut short and run again."""
    work = folder / WORK
    if (work / JOURNAL).exists():
        journal = json.loads((work / JOURNAL).read_bytes())
        old, new = (list(filter(_stays_within, journal[key])) for key in ("old", "new"))
        manifest = journal.get("manifest", UNNAMED_MANIFEST)
        if _stays_within(manifest) and inside(work / "new", manifest).exists():
            _roll_back(folder, old, new, manifest)
        for parent in sorted({parent for name in old + new for parent in folders_of(folder, name)}, reverse=True):
            with suppress(OSError):  # it still holds files
                parent.rmdir()
    with suppress(OSError):  # the folder holds one whole result by now, and the next to open it tries again
        (work / JOURNAL).unlink(missing_ok=True)
        _remove(work)


def _roll_back(folder: Path, old: list[str], new: list[str], manifest: str) -> None:
    work = folder / WORK
    try:
        _move([name for name in new if not inside(work / "new", name).exists()], folder, work / "new")
        _move((*old, manifest), work / "old", folder)
    except OSError as error:
        cause = ": ".join(map(str, filter(None, (error.filename, error.strerror)))) or str(error)
        raise HalfSavedError(
            f"A save stopped half-way, and cannot be undone yet ({cause.rstrip('.')}). Do not use the files in "
            f"{folder}: some of the earlier ones are in {work / 'old'}. Close any that are open, and the next "
            "command on this folder puts them back."
        ) from error


def _remove(work: Path) -> None:
    if not work.exists():
        return
    try:
        shutil.rmtree(work)
    except PermissionError:  # Windows deletes no file that is marked read-only
        for path in work.rglob("*"):
            if path.is_file() and not path.is_symlink():
                path.chmod(stat.S_IREAD | stat.S_IWRITE)
        shutil.rmtree(work)


def _stays_within(name: str) -> bool:
    return all(is_plain_name(part.removeprefix(".")) for part in name.split("/"))


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        if os.path.lexists(inside(source, name)):
            inside(target, name).parent.mkdir(parents=True, exist_ok=True)
            inside(source, name).replace(inside(target, name))


def _is_a_file_within(folder: Path, name: str) -> bool:
    return inside(folder, name).is_file() and not any(parent.is_symlink() for parent in folders_of(folder, name))
