"""Routes for projects and their files."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from flask import Response, abort, request, send_file

from bilevel.files.decoding import decode
from heatpact.cases.document import document_of, read_text
from heatpact.workbench.guards import FOR_FILES
from heatpact.workbench.projects import data, trash
from heatpact.workbench.projects.folders import CASES, RefusalError
from heatpact.workbench.projects.starts import start_files
from heatpact.workbench.routes.answering import (
    answering,
    api,
    the_project,
    the_workspace,
    writing,
)


@answering("GET", "/projects")
def projects() -> Any:
    space = the_workspace()
    return {
        "folder": str(space.folder),
        "projects": [{"name": n, "cases": space.project(n).cases()} for n in space.names()],
    }


@answering("POST", "/projects")
def new_project() -> Any:
    """From an example, or from the case file that is sent."""
    files = start_files(request.args["start"]) if "start" in request.args else {"case.yaml": _case_file()}
    project = the_workspace().create(request.args["project"])
    added = [project.add(name, content) for name, content in files.items()]
    return {"case": added[0].name}


def _case_file() -> bytes:
    text = decode(request.get_data()).text
    document_of(text, Path(Path(request.args.get("name", "case.yaml")).name))
    return text.encode()


@answering("POST", "/copy")
def copy_case() -> Any:
    project, given = the_project(), request.get_json()
    name = given["name"] if given["name"].endswith(CASES) else f"{given['name']}.yaml"
    return {"case": project.add(name, read_text(project.path(given["of"])).encode()).name}


@answering("POST", "/restore")
def restore() -> Any:
    with writing:
        return {"name": trash.restore(the_project(), request.args["token"])}


@answering("POST", "/upload")
def upload() -> Any:
    with writing:
        return {"file": data.upload(the_project(), request.args["name"], request.get_data())}


@answering("POST", "/reading")
def reading() -> Any:
    return data.reading(the_project(), request.args["file"], request.get_json())


@api.get("/file")
def file() -> Response:
    try:
        project = the_project()
        if "name" not in request.args:
            return send_file(
                io.BytesIO(project.archive()), as_attachment=True, download_name=f"{project.folder.name}.zip"
            )
        if not (path := project.path(request.args["name"])).is_file():
            abort(404)
    except RefusalError as error:
        abort(404, str(error))
    is_shown = "show" in request.args and path.suffix == ".html"
    response = send_file(path, "text/html" if is_shown else "application/octet-stream", as_attachment=not is_shown)
    response.headers["Content-Security-Policy"] = FOR_FILES
    return response
