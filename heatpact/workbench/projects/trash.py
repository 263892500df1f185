"""Nothing is erased at once. What is deleted waits in a hidden folder of its project, until that is emptied."""

from __future__ import annotations

import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from heatpact.output.folder.atomic_replace import write_whole
from heatpact.workbench.projects.folders import TRASH, Project, RefusalError

NOTE, CONTENT = "deleted.json", "content"
TOKEN = re.compile(r"[0-9a-f]{16}")


def discard(project: Project, path: Path) -> str:
    """Moves a file or folder into the trash. Gives the token that restores it."""
    if path == project.folder or not os.path.lexists(path):
        raise RefusalError(f"{path.name} is not in the project, so it cannot be deleted.")
    (slot := _trash(project) / secrets.token_hex(8)).mkdir(parents=True)
    try:
        write_whole(slot / NOTE, json.dumps({"name": project.name_of(path), "deleted": time.time()}).encode())
        path.rename(slot / CONTENT)
    except OSError:
        _clear(slot)
        raise
    return slot.name


def restore(project: Project, token: str) -> str:
    """Gives the name that it has again. That gets a number if another file has taken its place."""
    if not TOKEN.fullmatch(token) or (entry := _entry(slot := _trash(project) / token)) is None:
        raise RefusalError("That is no longer in the trash.")
    path = project.free_path(entry["name"], is_folder=entry["is_folder"])
    path.parent.mkdir(parents=True, exist_ok=True)
    (slot / CONTENT).rename(path)
    _clear(slot)
    return project.name_of(path)


def deleted(project: Project) -> list[dict[str, Any]]:
    """The latest first."""
    trash = project.folder / TRASH
    slots = trash.iterdir() if trash.is_dir() and not trash.is_symlink() else ()
    return sorted(filter(None, map(_entry, slots)), key=lambda entry: entry["deleted"], reverse=True)


def erase(project: Project, tokens: Iterable[str]) -> None:
    """For good. It takes only what the user has seen listed, since another tab may have deleted more meanwhile."""
    for token in {entry["token"] for entry in deleted(project)} & set(tokens):
        _clear(_trash(project) / token)


def _clear(slot: Path) -> None:
    shutil.rmtree(slot)
    with suppress(OSError):  # the trash holds more
        slot.parent.rmdir()


def _trash(project: Project) -> Path:
    if (trash := project.folder / TRASH).is_symlink():
        raise RefusalError(f"{TRASH} is a link, so nothing is kept there. Remove it from the project's folder.")
    return trash


def _entry(slot: Path) -> dict[str, Any] | None:
    if slot.is_symlink() or not os.path.lexists(slot / CONTENT):
        return None
    try:
        note = json.loads((slot / NOTE).read_bytes())
        name, when = str(note["name"]), float(note["deleted"])
    except (OSError, ValueError, LookupError, TypeError):
        return None
    return {"token": slot.name, "name": name, "deleted": when, "is_folder": (slot / CONTENT).is_dir()}
