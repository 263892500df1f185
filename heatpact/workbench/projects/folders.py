"""Projects are plain folders. Every path that the workbench touches comes from here."""

from __future__ import annotations

import itertools
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from heatpact.output.folder.atomic_replace import write_whole
from heatpact.output.folder.names import DEVICE, LONGEST, UNSAFE, folded, inside

CASES, DATA = (".yaml", ".yml"), (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".epw")
HERE, RESULTS, DEEPEST = ".", "results", 3
JOB, TRASH = "job.json", ".heatpact-trash"
FIRST_COPY = "case.yaml"  # in the jobs of the first release: written anew, and reading the project's own data
MARKS = (JOB, "summary.json", "report.html", "range.json", "plan.json")  # of a folder of results


class RefusalError(ValueError):
    """What the user has asked for cannot be done. The message says why."""


def checked_name(name: str) -> str:
    if not name or UNSAFE.search(name) or DEVICE.match(name) or len(name.encode(errors="replace")) > LONGEST:
        raise RefusalError(f"{name[:80]!r} cannot be a file's name. Leave out / \\ : * ? \" < > | and a leading dot.")
    return name


@dataclass(frozen=True)
class Project:
    folder: Path  # without links in it

    def path(self, name: str) -> Path:
        """Of a file or folder within. A link is followed only if it stays within."""
        path = inside(self.folder, "/".join(map(checked_name, name.split("/"))))
        if not self.holds(path):
            raise RefusalError(f"{name} lies outside the project's folder.")
        return path

    def holds(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.folder)

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def case_path(self, name: str) -> Path:
        if "/" in name or not name.endswith(CASES):
            raise RefusalError(f"{name!r} is no case file of this project. Its name has to end in .yaml.")
        return self.path(name)

    def cases(self) -> list[str]:
        found = (entry for entry in self.folder.iterdir() if entry.name.endswith(CASES) and self._is_shown(entry))
        return sorted((entry.name for entry in found if entry.is_file()), key=lambda name: (name != "case.yaml", name))

    def case_files(self) -> list[Path]:
        """With those in inner folders, which a case may include."""
        return [file for file in self._files() if file.name.endswith(CASES)]

    def data(self) -> list[str]:
        return sorted(self.name_of(file) for file in self._files() if file.suffix.lower() in DATA)

    def _files(self) -> Iterator[Path]:
        for folder in self._folders(self.folder):
            entries = () if self._is_result(folder) else sorted(folder.iterdir())
            yield from (entry for entry in entries if self._is_shown(entry) and entry.is_file())

    def results(self) -> list[Path]:
        return [folder for folder in self._folders(self.folder) if self._is_result(folder)]

    def _is_result(self, folder: Path) -> bool:
        return folder != self.folder and any((folder / mark).is_file() for mark in MARKS)

    def _is_shown(self, path: Path) -> bool:
        return not UNSAFE.search(path.name) and self.holds(path)

    def _folders(self, folder: Path, depth: int = DEEPEST) -> Iterator[Path]:
        yield folder
        for inner in sorted(folder.iterdir()) if depth and not self._is_result(folder) else ():
            if (
                inner.is_dir()
                and not inner.is_symlink()
                and self._is_shown(inner)
                and os.access(inner, os.R_OK | os.X_OK)
            ):
                yield from self._folders(inner, depth - 1)

    def is_free(self, path: Path) -> bool:
        """On any file system, since a project may move to one that takes `A` for `a`."""
        beside = path.parent.iterdir() if path.parent.is_dir() else ()
        return all(folded(other.name) != folded(path.name) for other in beside)

    def free_path(self, name: str, is_folder: bool = False) -> Path:
        """Of this name, with a number if it is taken."""
        suffix = "" if is_folder else Path(name).suffix
        stem = name.removesuffix(suffix)
        names = itertools.chain([name], (f"{stem}-{number}{suffix}" for number in itertools.count(2)))
        return next(filter(self.is_free, map(self.path, names)))

    def add(self, name: str, content: bytes) -> Path:
        """Under a name that is free. No file is ever replaced."""
        write_whole(path := self.free_path(checked_name(name)), content)
        return path


@dataclass(frozen=True)
class Workspace:
    """The folder that is served. Each folder in it with a case file is a project, and so is the folder itself."""

    folder: Path

    def project(self, name: str) -> Project:
        folder = self.folder if name == HERE else inside(self.folder, checked_name(name))
        if not folder.is_dir() or folder.is_symlink():
            raise RefusalError(f"There is no project called {name!r}.")
        return Project(folder)

    def names(self) -> list[str]:
        inner = (entry for entry in self.folder.iterdir() if entry.is_dir() and not entry.is_symlink())
        names = sorted(
            entry.name for entry in inner if not UNSAFE.search(entry.name) and os.access(entry, os.R_OK | os.X_OK)
        )
        is_result = Project(self.folder)._is_result
        projects = {name: self.project(name) for name in (HERE, *names)}
        return [name for name, project in projects.items() if not is_result(project.folder) and project.cases()]

    @contextmanager
    def creating(self, name: str) -> Iterator[Path]:
        """Gives a hidden folder to fill, which becomes the project only once that has succeeded."""
        folder = inside(self.folder, checked_name(name))
        if not Project(self.folder).is_free(folder):
            raise RefusalError(f"{name!r} exists already. Choose another name.")
        (draft := self.folder / f".new-project-{secrets.token_hex(4)}").mkdir()
        try:
            yield draft
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
