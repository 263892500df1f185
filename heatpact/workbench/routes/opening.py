"""Routes for what every page needs: the forms' definitions, and what a project holds."""

from __future__ import annotations

from typing import Any

from actors.parameters.units.currencies import ROUGHLY
from heatpact.workbench.editing import forms
from heatpact.workbench.projects.named_files import whole_cases
from heatpact.workbench.projects.starts import STARTS
from heatpact.workbench.routes.answering import (
    MOST_UPLOAD,
    answering,
    the_jobs,
    the_project,
)


@answering("GET", "/start")
def start() -> Any:
    return {
        "models": forms.models(),
        "commands": the_jobs().commands,
        "starts": STARTS,
        "roughly": ROUGHLY,
        "most_upload": MOST_UPLOAD,
    }


@answering("GET", "/project")
def project_contents() -> Any:
    project = the_project()
    results = sorted(
        (the_jobs().state(project, folder) for folder in project.results()), key=lambda job: job["name"], reverse=True
    )
    return {"cases": whole_cases(project), "data": project.data(), "results": results}
