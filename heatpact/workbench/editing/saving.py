"""Saves an edit once, and only onto the text that it was made on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from heatpact.cases.document import read_text
from heatpact.cases.limits import MOST_BYTES
from heatpact.output.folder.atomic_replace import write_whole
from heatpact.workbench.editing.cases import version_of
from heatpact.workbench.editing.changes import with_changes
from heatpact.workbench.projects.folders import Project, RefusalError
from heatpact.workbench.projects.timeline import with_room_for_series


class ClashError(RefusalError):
    """The file is no longer the one that the page has shown."""


def save_edit(project: Project, name: str, edit: Mapping[str, Any]) -> None:
    """An edit is a whole `text` or a list of `changes`, with the `version` that it was made on.

    One that is sent again for want of an answer also has the text `before` it. A case with faults is saved too.
    """
    text = read_text(project.case_path(name))
    if version_of(text) == edit["version"]:
        _write(project, name, _edited(project, name, text, edit))
    elif "before" not in edit or _edited(project, name, edit["before"], edit) != text:
        raise ClashError(f"{name} was changed elsewhere meanwhile, and is now shown as it stands.")


def _edited(project: Project, name: str, text: str, edit: Mapping[str, Any]) -> str:
    if "text" in edit:
        return str(edit["text"])
    return with_room_for_series(text, with_changes(project, name, text, edit["changes"]))


def _write(project: Project, name: str, text: str) -> None:
    if len(content := text.encode(errors="replace")) > MOST_BYTES:
        raise RefusalError(f"A case file has {MOST_BYTES // 10**6} MB at most. Put its series into a file.")
    write_whole(project.case_path(name).resolve(), content)
