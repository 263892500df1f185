"""What all routes share. They serve the workbench's own pages, and are no public interface."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, current_app, request

from heatpact.output.json_text import as_json
from heatpact.workbench.jobs.processes import Jobs
from heatpact.workbench.projects.folders import Project, Workspace

api = Blueprint("api", __name__, url_prefix="/api")
MOST_UPLOAD = 50 * 10**6  # bytes
writing = threading.Lock()  # held from reading a file to replacing it


def the_workspace() -> Workspace:
    return current_app.config["workspace"]


def the_jobs() -> Jobs:
    return current_app.config["jobs"]


def the_project() -> Project:
    return the_workspace().project(request.args["project"])


def answering(method: str, path: str) -> Callable[[Callable[[], Any]], Any]:
    """A user's mistake is an ordinary answer with an `error`, which the page shows."""

    def register(work: Callable[[], Any]) -> Any:
        @wraps(work)
        def answer() -> Response:
            try:
                content = work()
            except ValueError as error:
                content = {"error": str(error).replace(f"{the_workspace().folder}/", "")}
            except OSError as error:
                content = {
                    "error": f"{Path(error.filename or 'A file').name} cannot be used: {error.strerror or error}."
                }
            return Response(as_json(content, indent=None), mimetype="application/json")

        return api.route(path, methods=[method])(answer)

    return register
