"""Routes that start, follow and end a solve."""

from __future__ import annotations

import shutil
from typing import Any

from flask import request

from heatpact.workbench.projects.folders import JOB, RefusalError
from heatpact.workbench.routes.answering import (
    answering,
    the_jobs,
    the_project,
)


@answering("POST", "/jobs")
def start_job() -> Any:
    given = request.get_json()
    return {"result": the_jobs().start(the_project(), request.args["case"], given["command"], given["options"])}


@answering("GET", "/job")
def job() -> Any:
    project = the_project()
    return the_jobs().state(project, project.path(request.args["result"]), with_log=True)


@answering("POST", "/cancel")
def cancel() -> Any:
    the_jobs().cancel(the_project().path(request.args["result"]))
    return {}


@answering("POST", "/discard")
def discard() -> Any:
    project = the_project()
    folder = project.path(request.args["result"])
    if not (folder / JOB).is_file() or the_jobs().state(project, folder)["seconds"] is not None:
        raise RefusalError("Only results that the workbench has finished can be deleted here.")
    shutil.rmtree(folder)
    return {}
