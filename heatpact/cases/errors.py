"""Faults of a case, and where in its file they are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from actors.parameters.base import Fault

KeyPath = tuple[str | int, ...]
HOW_TO_INCLUDE = "To take a section from another file, write at the top of the case file: include: {utility: town.yaml}"


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong. A value that was given in code has no file and no line."""

    path: KeyPath
    message: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        subject = ".".join(map(str, self.path)) or "The case"
        return f"{place}: {subject} {self.message}" if place else f"{subject} {self.message}"


class CaseError(ValueError):
    """Bad input. `problems` holds everything that was found, and the message has a line for each."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(sorted(dict.fromkeys(problems), key=lambda each: (each.file or "", each.line or 0)))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


@dataclass(frozen=True)
class Origin:
    """Where a case came from: the folder that its series files are relative to, and the line of each key."""

    folder: Path = field(default_factory=Path.cwd)
    file: str | None = None
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    changed: tuple[KeyPath, ...] = ()  # what has been set from code since, and so is on no line
    included: Mapping[KeyPath, Origin] = field(default_factory=dict)  # the sections and series from other files
    moved: Mapping[KeyPath, KeyPath] = field(default_factory=dict)  # for one of several sites: where its parts stand

    @property
    def files(self) -> tuple[Path, ...]:
        """The case file, and then those that it includes."""
        own = () if self.file is None else (self.folder / Path(self.file).name,)
        return tuple(dict.fromkeys((*own, *(file for other in self.included.values() for file in other.files))))

    def locate(self, fault: Fault) -> Problem:
        path = self._real(fault.path)
        if self.file is None or any(path[: len(changed)] == changed for changed in self.changed):
            return Problem(path, fault.message)
        enclosing = [path[:length] for length in range(len(path), 0, -1)]
        if other := next((self.included[part] for part in enclosing if part in self.included), None):
            return other.locate(Fault(path, fault.message))
        return Problem(path, fault.message, self.file, next((self.lines[p] for p in enclosing if p in self.lines), 1))

    def error(self, faults: Iterable[Fault]) -> CaseError:
        return CaseError(map(self.locate, faults))

    def changing(self, paths: Iterable[KeyPath]) -> Origin:
        return replace(self, changed=(*self.changed, *map(self._real, paths)))

    def _real(self, path: KeyPath) -> KeyPath:
        return next(((*to, *path[len(at) :]) for at, to in self.moved.items() if path[: len(at)] == at), path)
