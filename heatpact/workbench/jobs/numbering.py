"""Numbers the folders of jobs. No number is given twice, or a link to a deleted result would show another."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from heatpact.output.folder.atomic_replace import write_whole
from heatpact.workbench.projects.folders import RESULTS, Project
from heatpact.workbench.projects.trash import deleted

LAST_NUMBER = ".heatpact-last-number"  # among the results. It outlasts those that are erased.


def new_folder(project: Project, command: str) -> Path:
    (results := project.path(RESULTS)).mkdir(exist_ok=True)
    (folder := results / f"{_last_number(project) + 1:03d}-{command}").mkdir()
    keep_last_number(project)
    return folder


def keep_last_number(project: Project) -> None:
    with suppress(OSError):  # a project may have no such folder
        write_whole(project.path(RESULTS) / LAST_NUMBER, str(_last_number(project)).encode())


def _last_number(project: Project) -> int:
    results = project.path(RESULTS)
    names = [entry.name for entry in results.iterdir()]
    names += [Path(entry["name"]).name for entry in deleted(project) if entry["name"].startswith(f"{RESULTS}/")]
    if (kept := results / LAST_NUMBER).is_file() and project.holds(kept):
        names.append(kept.read_text(encoding="ascii", errors="replace"))
    return max((int(found[0]) for name in names if (found := re.match(r"[0-9]{1,18}", name))), default=0)
