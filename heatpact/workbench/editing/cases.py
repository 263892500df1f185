"""Opens, checks and saves a project's case."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from heatpact.cases.case import Case, case_of
from heatpact.cases.description import description
from heatpact.cases.document import Document, document_of, read_text
from heatpact.cases.errors import CaseError, Problem
from heatpact.cases.includes import with_includes
from heatpact.cases.sites import refusals_of
from heatpact.series.confinement import confined_to
from heatpact.workbench.editing.drawings import drawings
from heatpact.workbench.editing.shown import for_the_forms
from heatpact.workbench.projects.folders import Project, RefusalError


def version_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def loaded(project: Project, file: Path) -> Case:
    """Raises `CaseError`."""
    if not project.holds(file):
        raise RefusalError(f"{file.name} lies outside the project's folder.")
    with confined_to(project.folder):
        return case_of(_document(project, file, read_text(file)))


def _document(project: Project, file: Path, text: str) -> Document:
    document = document_of(text, Path(project.name_of(file)))
    return replace(document, origin=replace(document.origin, folder=file.parent))


def whole_document(project: Project, file: Path, text: str) -> Document:
    """With what it includes. Raises `CaseError`."""
    with confined_to(project.folder):
        return with_includes(_document(project, file, text))


def case_state(project: Project, name: str) -> dict[str, Any]:
    text = read_text(file := project.case_path(name))
    state: dict[str, Any] = {"text": text, "version": version_of(text), "content": None, "problems": [], "warnings": []}
    document = None
    try:
        document = whole_document(project, file, text)
        state |= for_the_forms(document.content)
        with confined_to(project.folder):
            case = case_of(document)
    except CaseError as error:
        state["problems"] = [_problem(project, file, problem) for problem in error.problems]
        return state | {"drawings": drawings(document.content, None) if document else []}
    refusals = [problem for contract in case.contracts for problem in refusals_of(case, contract)]
    state["warnings"] = [_problem(project, file, problem) for problem in (*case.warnings, *refusals)]
    return state | {
        "fingerprint": case.fingerprint,  # by which a page notices that a data file has changed
        "about": description(case).replace("\n", ", "),
        "drawings": drawings(document.content, case),
    }


def within(project: Project, message: str) -> str:
    """With the project's files under their short names."""
    for folder in (project.folder, *_from_here(project.folder)):
        message = message.replace(f"{folder}/", "")
    return message


def _from_here(folder: Path) -> list[Path]:
    with suppress(ValueError):
        relative = folder.relative_to(Path.cwd())
        return [relative] if relative.parts else []
    return []


def _problem(project: Project, file: Path, problem: Problem) -> dict[str, Any]:
    if problem.file is not None and Path(problem.file) != Path(project.name_of(file)):  # a line of an included file
        place = ", line ".join(str(part) for part in (problem.file, problem.line) if part is not None)
        problem = Problem(problem.path, f"{problem.message} ({place})")
    return {"path": problem.path, "line": problem.line, "message": within(project, problem.message)}
