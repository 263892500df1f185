"""Routes for projects and their files."""

from __future__ import annotations

import io
from dataclasses import asdict
from pathlib import Path
from typing import Any

from flask import Response, abort, request, send_file

from bilevel.files.decoding import decode
from heatpact.cases.document import document_of, read_text
from heatpact.output.folder.atomic_replace import write_whole
from heatpact.workbench.guards import FOR_FILES
from heatpact.workbench.projects import archives, data, files, timeline, trash
from heatpact.workbench.projects.folders import CASES, HERE, Project, RefusalError
from heatpact.workbench.projects.named_files import fragments, whole_cases
from heatpact.workbench.projects.starts import start_files
from heatpact.workbench.routes.answering import (
    answering,
    api,
    the_jobs,
    the_project,
    the_workspace,
    writing,
)


@answering("GET", "/projects")
def projects() -> Any:
    space, served = the_workspace(), the_workspace().project(HERE)
    parts, listed = fragments(served), []
    for name in space.names():
        project = space.project(name)
        if cases := [case for case in whole_cases(project) if project.folder / case not in parts or name == HERE]:
            listed.append({"name": name, "cases": cases})
    return {"folder": str(space.folder), "projects": listed, "deleted": trash.deleted(served)}


@answering("POST", "/projects")
def new_project() -> Any:
    """From an example, or from the case file or the zip file that is sent."""
    with writing, the_workspace().creating(request.args["project"]) as folder:
        if "start" in request.args:
            for name, content in start_files(request.args["start"]).items():
                write_whole(folder / name, content)
        elif request.args.get("name", "").lower().endswith(".zip"):
            archives.unpack(request.get_data(), folder)
        else:
            write_whole(folder / "case.yaml", _case_file())
    return {"case": whole_cases(the_project())[0]}


def _case_file() -> bytes:
    text = decode(request.get_data()).text
    document_of(text, Path(Path(request.args.get("name", "case.yaml")).name))
    return text.encode()


@answering("POST", "/copy")
def copy_case() -> Any:
    project, given = the_project(), request.get_json()
    name = given["name"] if given["name"].endswith(CASES) else f"{given['name']}.yaml"
    return {"case": project.add(name, read_text(project.path(given["of"])).encode()).name}


@answering("GET", "/files")
def project_files() -> Any:
    return {"files": files.listing(the_project()), "deleted": trash.deleted(the_project())}


@answering("POST", "/rename")
def rename() -> Any:
    with writing:
        return files.rename(*_meant(), request.get_json()["name"])


@answering("POST", "/delete")
def delete() -> Any:
    with writing:
        return files.delete(*_meant())


def _meant() -> tuple[Project, Path]:
    """The `file` of the project, or else the project itself as a folder of the served one."""
    project = the_project()
    if any(the_jobs().state(project, folder)["status"] in ("running", "stopping") for folder in project.results()):
        raise RefusalError("A solve is running in this project, and needs its files. Wait for it, or cancel it.")
    if "file" in request.args:
        return project, files.own_file(project, request.args["file"])
    if request.args["project"] == HERE:
        raise RefusalError("This is the folder that is served. It cannot be renamed or deleted from here.")
    return the_workspace().project(HERE), project.folder


@answering("POST", "/empty-trash")
def empty_trash() -> Any:
    with writing:
        trash.erase(the_project(), request.get_json()["tokens"])
    return {}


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
    file, series = request.args.get("file"), request.args.get("series")
    return data.preview(the_project(), request.args["case"], file, series, request.get_json())


@answering("GET", "/timeline")
def timeline_cures() -> Any:
    return {"cures": list(map(asdict, timeline.cures(the_project(), request.args["case"])))}


@api.get("/file")
def file() -> Response:
    try:
        project = the_project()
        if "name" not in request.args:
            return send_file(
                io.BytesIO(archives.archive(project)), as_attachment=True, download_name=f"{project.folder.name}.zip"
            )
        if not (path := project.path(request.args["name"])).is_file():
            abort(404)
    except RefusalError as error:
        abort(404, str(error))
    is_shown = "show" in request.args and path.suffix == ".html"
    response = send_file(path, "text/html" if is_shown else "application/octet-stream", as_attachment=not is_shown)
    response.headers["Content-Security-Policy"] = FOR_FILES
    return response
