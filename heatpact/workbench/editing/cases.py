"""Opens, checks and saves a project's case."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from actors.system import PARTIES
from heatpact.cases.case import Case, case_of
from heatpact.cases.description import description
from heatpact.cases.document import Document, document_of, read_text
from heatpact.cases.errors import CaseError, KeyPath, Problem
from heatpact.cases.includes import with_includes
from heatpact.cases.paths import children, value_at
from heatpact.cases.site_faults import OF_ONE_SITE
from heatpact.cases.sites import refusals_of
from heatpact.series.confinement import confined_to
from heatpact.studies.frame.schematic import schematic
from heatpact.studies.frame.wiring import Box, Wiring, wiring_of
from heatpact.workbench.editing.forms import models, size_unit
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


def check_own(project: Project, name: str, text: str, paths: Iterable[KeyPath]) -> None:
    """The forms show what a case includes, but other cases may share that file, so they do not change it from here."""
    with confined_to(project.folder):
        document = with_includes(_document(project, project.case_path(name), text))
    for path in paths:
        if "sites" in document.content and path[:1] and path[0] in OF_ONE_SITE:
            raise RefusalError("This case has sites, for which there are no forms. Change them on the page Text.")
        for part, other in document.origin.included.items():
            if part[: len(path)] == path[: len(part)]:
                raise RefusalError(f"{'.'.join(map(str, part))} comes from {other.file}. Change it in that file.")


def case_state(project: Project, name: str) -> dict[str, Any]:
    text = read_text(file := project.case_path(name))
    state: dict[str, Any] = {"text": text, "version": version_of(text), "content": None, "problems": [], "warnings": []}
    try:
        with confined_to(project.folder):
            state["content"] = (document := with_includes(_document(project, file, text))).content
            state["size_units"] = {party: _size_units(document.content, party) for party in PARTIES}
            case = case_of(document)
    except CaseError as error:
        state["problems"] = [_problem(project, file, problem) for problem in error.problems]
        return state | ({"schematic": schematic(_sketch(state["content"]))} if state["content"] else {})
    refusals = [problem for contract in case.contracts for problem in refusals_of(case, contract)]
    state["warnings"] = [_problem(project, file, problem) for problem in (*case.warnings, *refusals)]
    return state | {
        "fingerprint": case.fingerprint,  # by which a page notices that a data file has changed
        "about": description(case).replace("\n", ", "),
        "schematic": schematic(_whole(wiring_of(case.system), state["content"])),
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


def _size_units(content: dict[str, Any], party: str) -> dict[str, str | None]:
    components = _mapping(value_at(content, (party, "components")))
    return {name: size_unit(_mapping(given)) for name, given in components.items()}


def _whole(wiring: Wiring, content: dict[str, Any]) -> Wiring:
    """With the grids of a party that has no components yet."""
    for party, grids in _sketch(content).grids.items():
        wiring.grids[party] = wiring.grids[party] or grids
    return wiring


def _sketch(content: dict[str, Any]) -> Wiring:
    """Of a case with faults: what its text names, without directions."""
    wiring, kinds = Wiring(), models()["Actor"]["fields"]["components"]["of"]["models"]
    first = {"station": content["station"]} if "station" in content else {}
    for name, station in (first | _mapping(content.get("stations"))).items():
        wiring.stations[name], wiring.grids["site"][name] = (str(_mapping(station).get("network")), True, True), ""
    for party in PARTIES:
        wiring.grids[party] |= dict.fromkeys(_mapping(value_at(content, (party, "grids"))), "")
        for name, given in _mapping(value_at(content, (party, "components"))).items():
            kind = str((keys := _mapping(given)).get("type", ""))
            fields = models()[kinds[kind]]["fields"] if kind in kinds else {}
            named = [keys[key] for key in keys if fields.get(key, {}).get("kind") == "grid"]
            named += [grid for key in keys if fields.get(key, {}).get("by_grid") for grid in _mapping(keys[key])]
            links = tuple((str(grid), None) for grid in named)
            wiring.boxes[party].append(Box(name, kind.replace("_", " "), links, "invest" in keys))
    return wiring


def _mapping(node: Any) -> dict[str, Any]:
    return children(node) if isinstance(node, dict) else {}
