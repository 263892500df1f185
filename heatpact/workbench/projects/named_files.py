"""Which case files name which other files: those of their series, and those that they include."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heatpact.cases.document import document_of, read_text
from heatpact.cases.errors import CaseError, KeyPath
from heatpact.cases.file_keys import with_files_moved
from heatpact.cases.includes import INCLUDE
from heatpact.cases.messages import missing_sections
from heatpact.cases.paths import children, walk
from heatpact.output.folder.names import folded
from heatpact.workbench.projects.folders import Project


@dataclass(frozen=True)
class Reference:
    file: Path  # in which it stands
    path: KeyPath
    written: str

    @property
    def target(self) -> Path:
        return Path(os.path.normpath(self.file.parent / self.written))

    def below(self, place: Path) -> tuple[str, ...] | None:
        """The way from a file or folder to the target. None if the target is neither it nor within it."""
        start, rest = Path(*self.target.parts[: len(place.parts)]), self.target.parts[len(place.parts) :]
        with suppress(OSError, ValueError):  # only the file system knows whether it takes `A` for `a`
            if start == place or (folded(str(start)) == folded(str(place)) and start.samefile(place)):
                return rest
        return None


class _FileName(str):
    """Marks the texts that name a file."""


def references_in(file: Path, text: str) -> list[Reference]:
    """Raises `CaseError` if the text is no YAML."""
    content = document_of(text, file).content
    included = walk(content.get(INCLUDE), (INCLUDE,))
    named = [(path, name) for path, name in included if isinstance(name, str)]
    named += [(path, name) for path, name in walk(with_files_moved(content, _FileName)) if isinstance(name, _FileName)]
    return [Reference(file, path, str(name)) for path, name in named]


def texts_naming(files: list[Path], name: str) -> Iterator[tuple[Path, str]]:
    """Those that may have this name in them. Parsing is slow, and its longest word is spelt alike in any quotes."""
    word = max(re.findall("[a-z0-9]+", name.lower()), key=len, default="")
    for file in files:
        with suppress(CaseError):
            if word in (text := read_text(file)).lower():
                yield file, text


def all_references(project: Project, naming: str = "") -> Iterator[Reference]:
    for file, text in texts_naming(project.case_files(), naming):
        with suppress(CaseError):
            yield from references_in(file, text)


def users_of(project: Project, place: Path, references: list[Reference]) -> list[str]:
    """The case files that need a file or folder, by themselves or through what they include."""
    users: set[Path] = set()
    waiting = [own.file for own in references if own.below(place) is not None and not own.file.is_relative_to(place)]
    while waiting:
        users.add(user := waiting.pop())
        waiting += (own.file for own in references if own.below(user) is not None and own.file not in users)
    return sorted(project.name_of(user) for user in users - {place})


def fragments(project: Project) -> dict[Path, list[str]]:
    """The files that others include and that are no whole case, each with those others."""
    includes = [own for own in all_references(project, INCLUDE) if own.path[0] == INCLUDE]
    users = {file: users_of(project, file, includes) for file in project.case_files()} if includes else {}
    return {file: names for file, names in users.items() if names and not _is_whole(file)}


def whole_cases(project: Project) -> list[str]:
    """Where there is none, as of two files that include each other, the user still needs one to open."""
    parts = fragments(project)
    return [name for name in project.cases() if project.folder / name not in parts] or project.cases()


def _is_whole(file: Path) -> bool:
    try:
        content: dict[str, Any] = document_of(read_text(file), file).content
    except CaseError:
        return False
    content |= {section: {"from": name} for section, name in children(content.get(INCLUDE)).items()}
    return "economics" in content and not any(missing_sections(content))
