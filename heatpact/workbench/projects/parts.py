"""A file that is only a part of other cases is judged by those."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from heatpact.cases.errors import CaseError, Problem
from heatpact.workbench.editing.cases import case_state, loaded, within
from heatpact.workbench.projects.folders import Project
from heatpact.workbench.projects.named_files import fragments, whole_cases


def state_of(project: Project, name: str) -> dict[str, Any]:
    """Of a case, or of a part with the faults that the including cases find in it."""
    state = case_state(project, name)
    if not (state["problems"] and state["content"]) or not (users := fragments(project).get(project.case_path(name))):
        return state
    problems: dict[tuple[int | None, str], Problem] = {}
    for user in (case for case in whole_cases(project) if case in users):
        try:
            loaded(project, project.folder / user)
        except CaseError as error:
            problems |= {(own.line, own.message): own for own in error.problems if Path(own.file or "") == Path(name)}
    shown = [{"path": own.path, "line": own.line, "message": within(project, own.message)} for own in problems.values()]
    return state | {"problems": shown, "part_of": users}
