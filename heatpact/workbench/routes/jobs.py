"""Routes that start, follow and end a solve."""

from __future__ import annotations

from typing import Any

from flask import request

from heatpact.cases.errors import CaseError
from heatpact.workbench.jobs.numbering import keep_last_number
from heatpact.workbench.jobs.obstacles import names_for, obstacle
from heatpact.workbench.jobs.orders import Subject, order_for
from heatpact.workbench.jobs.settings import SettingsError, number_in, typed_in
from heatpact.workbench.projects import trash
from heatpact.workbench.projects.folders import RefusalError
from heatpact.workbench.results.reading import opened_results, result_folder
from heatpact.workbench.results.slider import price_path
from heatpact.workbench.results.sources import case_at
from heatpact.workbench.routes.answering import answering, the_jobs, the_project, writing

KEPT = ("--gap", "--time-limit", "--solver", "--replay")  # from a range to the run at one of its prices


def _open_case() -> Subject:
    project, name = the_project(), request.args["case"]
    return Subject(case_at(project, project.case_path(name)), name, project.folder)


@answering("GET", "/questions")
def questions() -> Any:
    """For each command, why the open case cannot be asked it, and the names that its settings can take."""
    try:
        case = _open_case().case
    except CaseError:  # the page lists its faults
        return {}
    return {name: {"obstacle": obstacle(case, name), "names": names_for(case, name)} for name in the_jobs().commands}


@answering("POST", "/jobs")
def start_job() -> Any:
    """On the open case, or on the one that the result `from` was made from."""
    project, jobs, given = the_project(), the_jobs(), request.get_json()
    subject = opened_results(project, given["from"]).source().subject() if "from" in given else _open_case()
    try:
        order = order_for(project, subject, jobs.commands, given["command"], given["options"])
    except SettingsError as error:
        return {"faults": error.faults}
    return {"result": jobs.start(project, order)}


@answering("POST", "/solve-at")
def solve_at_a_price() -> Any:
    """Runs the contract of a bargaining range at one price, in the case that the range was searched in."""
    project, jobs = the_project(), the_jobs()
    results, price = opened_results(project, request.args["result"]), number_in(request.get_json()["price"])
    found, source = results.the_range(), results.source_of("range")
    subject, earlier = source.subject(), typed_in(source.record.get("options"))
    settings = {"--contract": [found.contract]} | {key: earlier[key] for key in KEPT if key in earlier}
    order = order_for(project, subject, jobs.commands, "run", settings)
    return {"result": jobs.start(project, order.with_value(price_path(subject.case, found), price))}


@answering("GET", "/job")
def job() -> Any:
    project = the_project()
    return the_jobs().state(project, result_folder(project, request.args["result"]), with_log=True)


@answering("POST", "/cancel")
def cancel() -> Any:
    the_jobs().cancel(the_project().path(request.args["result"]), request.get_json().get("at_once", False))
    return {}


@answering("POST", "/discard")
def discard() -> Any:
    project = the_project()
    with writing:
        folder = result_folder(project, request.args["result"])
        if the_jobs().state(project, folder)["seconds"] is not None:
            raise RefusalError("It is still running. Cancel it first.")
        keep_last_number(project)
        return {"token": trash.discard(project, folder)}
