"""Lists, renames and deletes a project's files, and whole projects."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path, PurePath
from typing import Any

from heatpact.cases.errors import CaseError
from heatpact.output.folder.atomic_replace import write_whole
from heatpact.output.folder.names import folded
from heatpact.output.json_text import as_json
from heatpact.workbench.editing.yaml_text import with_value
from heatpact.workbench.projects import trash
from heatpact.workbench.projects.folders import CASES, FIRST_COPY, JOB, RESULTS, Project, RefusalError, checked_name
from heatpact.workbench.projects.named_files import (
    Reference,
    all_references,
    fragments,
    references_in,
    texts_naming,
    users_of,
    whole_cases,
)


def listing(project: Project) -> list[dict[str, Any]]:
    references = list(all_references(project))
    kinds = dict.fromkeys(whole_cases(project), "case")
    for part in fragments(project):
        kinds.setdefault(project.name_of(part), "part")
    kinds |= dict.fromkeys(project.data(), "data")

    def entry(name: str, path: Path) -> dict[str, Any]:
        return {
            "name": name,
            "kind": kinds[name],
            "bytes": path.stat().st_size,
            "users": users_of(project, path, references),
        }

    return [entry(name, project.folder / name) for name in kinds]


def own_file(project: Project, name: str) -> Path:
    """A case file or a data file, and never one of a result."""
    if (path := project.path(name)) not in project.case_files() and name not in project.data():
        raise RefusalError(f"The project has no case or data file called {name}.")
    return path


def delete(project: Project, path: Path) -> dict[str, Any]:
    if whole_cases(project) == [project.name_of(path)]:
        raise RefusalError(f"{path.name} is the project's last case. Copy it first, or delete the whole project.")
    users = users_of(project, path, list(all_references(project)))
    return {"token": trash.discard(project, path), "users": users}


def rename(project: Project, old: Path, name: str) -> dict[str, Any]:
    """A file or a folder stays where it is, and all that names it follows. Either all of that is done or none."""
    new = old.with_name(_with_ending(old, name))
    is_the_same = folded(new.name) == folded(old.name) and (not os.path.lexists(new) or _is_one_entry(old, new))
    if not (is_the_same or project.is_free(new)):
        raise RefusalError(f"{new.name} exists already. Choose another name.")
    cases = project.case_files()
    solved = [file for folder in project.results() if (file := folder / FIRST_COPY).is_file() and project.holds(file)]
    contents, unread = dict(_jobs_of(project, old, new)), []
    for file, text in texts_naming([*cases, *solved], old.name):
        try:
            if (followed := _following(file, text, old, new)) != text:
                contents[file] = followed.encode()
        except CaseError:
            if file in cases and old.name in text:
                unread.append(project.name_of(file))
        except RefusalError:
            cause = f"{project.name_of(file)} names {old.name} in a way that cannot be changed from here"
            raise RefusalError(f"{cause}, so nothing was renamed. Write that entry out on the page Text.") from None
    _apply(contents, old, new)
    updated = [project.name_of(_moved(file, old, new)) for file in cases if file in contents]
    return {"name": project.name_of(new), "updated": updated, "unread": unread}


def _with_ending(old: Path, name: str) -> str:
    """The ending says how a file is read, so it stays."""
    checked_name(name)
    if old.is_dir():
        return name
    has_it = name.endswith(CASES) if old.name.endswith(CASES) else name.lower().endswith(old.suffix.lower())
    return name if has_it else checked_name(name + old.suffix)


def _is_one_entry(old: Path, new: Path) -> bool:
    return os.path.samestat(old.lstat(), new.lstat())


def _moved(path: Path, old: Path, new: Path) -> Path:
    return new / path.relative_to(old) if path.is_relative_to(old) else path


def _following(file: Path, text: str, old: Path, new: Path) -> str:
    folder = _moved(file, old, new).parent
    for reference in references_in(file, text):
        if (rest := reference.below(old)) is not None:
            target = new.joinpath(*rest)
            if Reference(folder / file.name, reference.path, reference.written).target != target:
                text = with_value(text, reference.path, PurePath(os.path.relpath(target, folder)).as_posix())
    return text


def _jobs_of(project: Project, old: Path, new: Path) -> Iterator[tuple[Path, bytes]]:
    """Results stay with their case."""
    for folder in project.results():
        with suppress(OSError, ValueError, LookupError, TypeError):  # it is no job's, or is damaged
            if folder.parent == old.parent / RESULTS and project.holds(folder / JOB):
                job = json.loads((folder / JOB).read_bytes())
                if job["case"] == old.name:
                    yield folder / JOB, as_json(job | {"case": new.name})


def _apply(contents: dict[Path, bytes], old: Path, new: Path) -> None:
    with ExitStack() as undoing:
        for file, content in contents.items():
            earlier = file.read_bytes()
            write_whole(file.resolve(), content)
            undoing.callback(write_whole, file.resolve(), earlier)
        old.rename(new)
        undoing.pop_all()
