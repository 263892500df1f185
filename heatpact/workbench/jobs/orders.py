"""What a job is to do: a command, its checked settings, and the frozen case."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from heatpact.cases.case import Case
from heatpact.cases.errors import KeyPath
from heatpact.studies.frame.loading import SUMMARY_OF_A_RUN
from heatpact.workbench.jobs.freezing import Frozen, digest_of, frozen, with_change
from heatpact.workbench.jobs.obstacles import check_question
from heatpact.workbench.jobs.settings import SettingsError, arguments_of, settings_of
from heatpact.workbench.projects.folders import Project, RefusalError

TO_THE_PROJECT = "../../../"  # from the frozen case of a job


@dataclass(frozen=True)
class Subject:
    """A case to solve: one of the project's, or the one that a result was made from."""

    case: Case
    name: str | None  # of its file in the project
    root: Path  # the project's folder, or the frozen copy of it
    result: str | None = None


@dataclass(frozen=True)
class Order:
    command: str
    arguments: list[str]
    subject: Subject
    frozen: Frozen
    named: Mapping[str, str]  # the digests of the project's files that the settings name
    variation: Mapping[str, Any] = field(default_factory=dict)  # how the frozen case differs from the subject

    @property
    def record(self) -> dict[str, Any]:
        """For job.json."""
        record: dict[str, Any] = {"case": self.subject.name, "command": self.command, "options": self.arguments}
        record |= {"solved": self.frozen.case, "inputs": self.frozen.digests}
        further = {"from": self.subject.result, "variation": self.variation, "named": self.named}
        return record | {key: value for key, value in further.items() if value}

    def is_that_of(self, record: Mapping[str, Any]) -> bool:
        own = self.record
        return all(record.get(key) == own.get(key) for key in ("case", "command", "options", "inputs", "named"))

    def with_value(self, path: KeyPath, value: Any) -> Order:
        changed = with_change(self.frozen, self.subject.case, self.subject.root, path, value)
        return replace(self, frozen=changed, variation={".".join(map(str, path)): value})


def order_for(
    project: Project, subject: Subject, commands: Mapping[str, Any], command: str, typed: Mapping[str, Any]
) -> Order:
    """Raises `SettingsError`, or `RefusalError` if the case cannot be asked this."""
    if command not in commands:
        raise RefusalError(f"There is no command called {command!r}.")
    known = commands[command]["options"]
    settings = settings_of(known, typed)
    check_question(subject.case, command, settings)
    data, runs = list(_named_files(project, settings)), []
    if earlier := settings.get("--sizes-from"):
        if not ((folder := project.path(earlier)) / SUMMARY_OF_A_RUN).is_file():
            raise SettingsError({"--sizes-from": f"There is no run {earlier} any more."})
        settings["--sizes-from"] = f"{TO_THE_PROJECT}{project.name_of(folder)}"
        runs.append(project.path(f"{earlier}/{SUMMARY_OF_A_RUN}"))
    named = {project.name_of(file): digest_of(file.read_bytes()) for file in (*data, *runs)}
    return Order(command, list(arguments_of(known, settings)), subject, frozen(subject.case, subject.root, data), named)


def _named_files(project: Project, settings: Mapping[str, Any]) -> Iterator[Path]:
    """Other years of a stress test, and the files between which a sweep changes a series."""
    data = project.data() if settings.keys() & {"--year", "--set"} else []
    for text in settings.get("--year", ()):
        if (name := text if text in data else text.partition("=")[2]) not in data:
            raise SettingsError({"--year": f"The project has no file {text}."})
        yield project.path(name)
    for text in settings.get("--set", ()):
        yield from (
            project.path(name) for name in data if re.search(rf"[=,\s\"']{re.escape(name)}($|[,\s\"'}}])", text)
        )
