"""Routes for the questions of a first estimate."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from flask import request

from heatpact.output.folder.atomic_replace import write_whole
from heatpact.workbench.projects.estimate.answers import Answers, answers_of
from heatpact.workbench.projects.estimate.questions import GROUPS
from heatpact.workbench.projects.estimate.writing import ASSUMPTIONS, case_text
from heatpact.workbench.projects.folders import HERE, RefusalError, checked_name
from heatpact.workbench.routes.answering import answering, the_workspace, writing

NAME = "Waste heat"


@answering("GET", "/estimate")
def estimate_questions() -> Any:
    groups = {title: {key: asdict(question) for key, question in group.items()} for title, group in GROUPS.items()}
    return {"groups": groups, "assumptions": ASSUMPTIONS, "name": NAME}


@answering("POST", "/estimate-check")
def check_answers() -> Any:
    return _as_read(_given()[1])


@answering("POST", "/estimate")
def new_estimate() -> Any:
    """A name that is taken gets a number, so that the questions can be answered again and again."""
    (name, answers), space = _given(), the_workspace()
    if answers.faults:
        return _as_read(answers)
    with writing:
        project = space.project(HERE).free_path(name, is_folder=True).name
        with space.creating(project) as folder:
            write_whole(folder / "case.yaml", case_text(project, answers).encode())
    return _as_read(answers) | {"project": project, "case": "case.yaml"}


def _given() -> tuple[str, Answers]:
    answers, name = answers_of(typed := request.get_json()), typed.get("name", "").strip() or NAME
    try:
        checked_name(name)
    except RefusalError as error:
        answers.faults["name"] = str(error)
    return name, answers


def _as_read(answers: Answers) -> dict[str, Any]:
    return {"faults": answers.faults, "read": {key: answers.in_words(key) for key in answers.values}}
