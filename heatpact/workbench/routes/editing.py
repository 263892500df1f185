"""Routes that open and change a case."""

from __future__ import annotations

from typing import Any

from flask import request

from heatpact.cases.connections import variants
from heatpact.cases.document import read_text
from heatpact.workbench.editing import cases
from heatpact.workbench.editing.saving import ClashError, save_edit
from heatpact.workbench.editing.shown import changeable
from heatpact.workbench.projects.parts import state_of
from heatpact.workbench.routes.answering import (
    answering,
    the_project,
    writing,
)


@answering("GET", "/case")
def case() -> Any:
    return state_of(the_project(), request.args["case"])


@answering("POST", "/case")
def change_case() -> Any:
    project, name = the_project(), request.args["case"]
    try:
        with writing:
            save_edit(project, name, request.get_json())
    except ClashError as error:
        return {"error": str(error), "case": state_of(project, name)}
    return state_of(project, name)


@answering("GET", "/changeable")
def changeable_values() -> Any:
    file = (project := the_project()).case_path(request.args["case"])
    return {"values": changeable(cases.whole_document(project, file, read_text(file)).content)}


@answering("GET", "/variants")
def possible_variants() -> Any:
    project = the_project()
    return {"rows": variants(cases.loaded(project, project.case_path(request.args["case"]))).to_dict("records")}
