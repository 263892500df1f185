"""Routes that open and change a case."""

from __future__ import annotations

from typing import Any

from flask import request

from heatpact.cases.connections import variants
from heatpact.workbench.editing import cases
from heatpact.workbench.editing.yaml_text import typed_value, with_name, with_value
from heatpact.workbench.routes.answering import (
    answering,
    the_project,
    writing,
)


@answering("GET", "/case")
def case() -> Any:
    return cases.case_state(the_project(), request.args["case"])


@answering("POST", "/case")
def change_case() -> Any:
    """Either its whole `text`, or a list of `changes`."""
    project, name, given = the_project(), request.args["case"], request.get_json()
    with writing:
        text = cases.current_text(project, name, given["version"])
        if "changes" in given:
            cases.check_own(project, name, text, [tuple(change["path"]) for change in given["changes"]])
        for change in given.get("changes", ()):
            path = tuple(change["path"])
            if "name" in change:
                text = with_name(text, path, change["name"])
            else:
                text = with_value(
                    text, path, typed_value(change["typed"]) if "typed" in change else change.get("value")
                )
        cases.save(project, name, given.get("text", text))
    return cases.case_state(project, name)


@answering("GET", "/variants")
def possible_variants() -> Any:
    project = the_project()
    return {"rows": variants(cases.loaded(project, project.case_path(request.args["case"]))).to_dict("records")}
