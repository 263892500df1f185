"""The case that a result was made from, as far as that can be known."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from heatpact.cases.case import Case, fingerprint_of, origin_of
from heatpact.cases.errors import CaseError
from heatpact.cases.inputs import input_files
from heatpact.workbench.editing.cases import loaded
from heatpact.workbench.jobs.freezing import FROZEN
from heatpact.workbench.jobs.orders import Subject
from heatpact.workbench.jobs.records import Stamp, job_behind, record_of, stamp_of
from heatpact.workbench.jobs.settings import settings_in, typed_in
from heatpact.workbench.projects.folders import FIRST_COPY, Project, RefusalError

OF_ONE_PARTY = ("plan", "pareto")
WITHOUT_SCENARIOS = ("run", "range", "tariff", "offers", "sweep", *OF_ONE_PARTY)
NOT_KNOWN = "The case that this result was made from is no longer known. Run the open case instead."


class _Loaded(NamedTuple):
    case: Case
    fingerprints: dict[str | None, str]  # its own under None, and those of its scenarios
    stamps: dict[Path, Stamp]  # from before it was read


@lru_cache(maxsize=12)
def _slot(project: Project, file: Path) -> list[_Loaded]:
    return []


def _loaded(project: Project, file: Path) -> _Loaded:
    """Only reading a case tells which files it has. So one that names a new file is read once more the next time."""
    slot = _slot(project, file)
    kept = slot[0] if slot else None
    stamps = {path: stamp_of(path) for path in (input_files(kept.case) if kept else [file])}
    if kept and stamps.items() <= kept.stamps.items():
        return kept
    case = loaded(project, file)
    variants = [(None, case), *case._scenarios.items()]
    found = _Loaded(case, {name: variant.fingerprint for name, variant in variants}, stamps)
    slot[:] = [found]
    return found


def case_at(project: Project, file: Path) -> Case:
    """It is read anew only once one of its files has changed. Raises `CaseError`."""
    return _loaded(project, file).case


@dataclass(frozen=True)
class Version:
    """A case at one time."""

    case: Case | None = None
    root: Path | None = None  # the folder that holds its files
    fingerprint: str | None = None
    has_its_data: bool = True  # else `case` has the entries that were solved, but today's numbers
    scenario: str | None = None  # of the case, where a party was planned in one

    @property
    def is_as_typed(self) -> bool:
        """Unlike the first release's copy, which lies in a folder further down."""
        return self.case is not None and origin_of(self.case).folder == self.root


@dataclass
class Source:
    project: Project
    folder: Path
    fingerprint: str | None  # which the results state
    is_a_plan: bool  # of one party alone

    @cached_property
    def record(self) -> dict[str, Any]:
        return job_behind(self.folder)

    @cached_property
    def version(self) -> Version:
        """The job's copy, or else a case of the project that is still the same."""
        copy = self._copy()
        if copy.case is not None and copy.has_its_data:
            return copy
        if self.twin is not None and (self.twin == self.record.get("case") or copy.case is None):
            today = _loaded(self.project, self.project.path(self.twin))
            return self._as_solved(today, self.project.folder, self.fingerprint) or copy
        return copy

    @property
    def case(self) -> Case | None:
        """Only if it is exactly the one that was solved."""
        return self.version.case if self.version.has_its_data else None

    @cached_property
    def twin(self) -> str | None:
        """The project's case that is now as this one was solved. The one that it was asked of comes first."""
        fingerprint = self.fingerprint or self._copy().fingerprint
        for name in sorted(self.project.cases(), key=lambda name: name != self.record.get("case")):
            with suppress(CaseError):
                if self._as_solved(_loaded(self.project, self.project.path(name)), self.project.folder, fingerprint):
                    return name
        return None

    def _as_solved(self, found: _Loaded, root: Path, fingerprint: str | None) -> Version | None:
        """None if it is another case. Only a plan can be of a scenario, and the command line's does not name it."""
        if self.record:
            scenarios = [settings_in(self.record.get("options")).get("--scenario") if self.is_a_plan else None]
        else:
            scenarios = list(found.fingerprints) if self.is_a_plan else [None]
        for scenario in scenarios:
            if fingerprint is not None and found.fingerprints.get(scenario) == fingerprint:
                return Version(found.case, root, found.fingerprints[None], scenario=scenario)
        return None

    def _copy(self) -> Version:
        for name, root in self._copies():
            with suppress(CaseError, RefusalError):
                found = _loaded(self.project, self.project.path(f"{self.project.name_of(self.folder)}/{name}"))
                if not self.record:  # the copy is an earlier job's, and counts only if it is the very case
                    unknown = Version(fingerprint=self.fingerprint, has_its_data=False)
                    return self._as_solved(found, root, self.fingerprint) or unknown
                if self.fingerprint is None and root != self.project.folder:  # it has written no results
                    return Version(found.case, root, found.fingerprints[None])
                outdated = Version(found.case, root, self.fingerprint, has_its_data=False)
                return self._as_solved(found, root, self.fingerprint) or outdated
        return Version(fingerprint=self.fingerprint, has_its_data=False)

    def _copies(self) -> Iterator[tuple[str, Path]]:
        if "solved" in (record := record_of(self.folder)):
            yield f"{FROZEN}/{record['solved']}", self.folder / FROZEN
        elif record:
            yield FIRST_COPY, self.project.folder

    def reads_the_same_in(self, today: Case) -> bool:
        """Whether that case differs at most in scenarios and contracts that the study has not looked at."""
        if today.fingerprint == self.version.fingerprint:
            return True
        command, typed = self.record.get("command"), typed_in(self.record.get("options"))
        if self.case is None or command not in WITHOUT_SCENARIOS or "--scenario" in typed:
            return False
        chosen = [] if command in OF_ONE_PARTY or "--party" in typed else typed.get("--contract")

        def part_of(case: Case) -> str:
            names = [name for name in case.contracts if not isinstance(chosen, list) or name in chosen]
            return fingerprint_of(case, names)

        return part_of(self.case) == part_of(today)

    def subject(self) -> Subject:
        """For a job that follows from this result."""
        if self.case is None or self.version.root is None:
            raise RefusalError(NOT_KNOWN)
        name = self.record.get("case") or self.twin
        return Subject(self.case, name, self.version.root, self.project.name_of(self.folder))


def version_today(project: Project, name: str) -> Version:
    """Without a case, if it has faults."""
    try:
        found = _loaded(project, project.case_path(name))
    except CaseError:
        return Version(has_its_data=False)
    return Version(found.case, project.folder, found.fingerprints[None])
