"""Routes that show results, and that take something from them."""

from __future__ import annotations

import base64
from typing import Any

from flask import request

from heatpact.cases.document import read_text
from heatpact.studies.frame.loading import load_result
from heatpact.studies.typical.result import CASE, HEADING
from heatpact.workbench.jobs.settings import number_in
from heatpact.workbench.projects.folders import RefusalError
from heatpact.workbench.results import key_figures, papers, periods, plans
from heatpact.workbench.results.comparison import comparison_of, currency_of, figures_of
from heatpact.workbench.results.overview import overview_of
from heatpact.workbench.results.reading import Results, opened_results
from heatpact.workbench.results.slider import adoption_of, outcome_view
from heatpact.workbench.results.sources import case_at
from heatpact.workbench.results.standing import caution_for
from heatpact.workbench.routes.answering import answering, the_jobs, the_project, writing


def _the_results() -> Results:
    return opened_results(the_project(), request.args["result"])


def _caution(results: Results) -> str | None:
    return caution_for(the_jobs().state(results.project, results.folder))


@answering("GET", "/result")
def result() -> Any:
    results = _the_results()
    return overview_of(results) | {"caution": _caution(results)}


@answering("GET", "/plan")
def plan() -> Any:
    return plans.plan_view(_the_results(), request.args["plan"])


@answering("GET", "/details")
def details() -> Any:
    return {"html": plans.details_of(_the_results(), request.args["plan"])}


@answering("GET", "/accounts")
def accounts() -> Any:
    return papers.accounts_view(_the_results(), request.args["plan"], request.args["party"])


@answering("POST", "/series")
def series() -> Any:
    return {"series": plans.series_of(_the_results(), request.args["plan"], request.get_json())}


@answering("POST", "/paper")
def paper() -> Any:
    """A file to download, with the name that it should get."""
    results, contract, given = _the_results(), request.args["plan"], request.get_json()
    if given["kind"] == "briefing":
        made = papers.briefing_of(results, contract, given["party"], number_in(given["headroom"], "--headroom"))
    elif given["kind"] == "accounts":
        made = papers.workbook_of(results, contract, given["party"])
    else:
        kind = "docx" if given["kind"] == "docx" else "html"
        made = papers.sheet(results, contract, given.get("site"), kind, given.get("with_gains", False))
    return {"name": made.name, "content": base64.b64encode(made.content).decode()}


@answering("GET", "/outcome")
def outcome() -> Any:
    """Of a bargaining range, at the slider's price."""
    return outcome_view(_the_results().the_range(), number_in(request.args["price"]))


@answering("GET", "/adoption")
def adoption() -> Any:
    """What it would mean to put a price of a bargaining range into the open case."""
    results, price = _the_results(), number_in(request.args["price"])
    return adoption_of(results.source_of("range"), results.the_range(), request.args["case"], price)


@answering("POST", "/periods")
def case_on_typical_periods() -> Any:
    """Lays them on the open case, or says why not. `as_reduced` takes the case that was reduced instead."""
    project, results, name = the_project(), _the_results(), request.args["case"]
    if request.get_json().get("as_reduced"):
        origin = f"The case of {request.args['result']}, as it was reduced then."
        text = read_text(results.folder / CASE).replace(HEADING, origin)
    else:
        today = case_at(project, project.case_path(name))
        if reason := periods.why_not_on(today, results.source_of("typical").case):
            return {"obstacle": f"These periods cannot be laid on {name}. {reason}"}
        text = periods.text_on(project, today, name, load_result(results.folder, "typical"))
    with writing:
        return {"case": project.add(CASE, text.encode()).name}


@answering("POST", "/figures")
def figures() -> Any:
    """Of these `results`. A `change` of one key figure is saved first."""
    project, given = the_project(), request.get_json()
    results = [opened_results(project, name) for name in given["results"]]
    if "change" in given:
        with writing:
            key_figures.change(project, currency_of(results), **given["change"])
    return figures_of(project, results)


@answering("POST", "/comparison")
def comparison() -> Any:
    if not (results := [opened_results(the_project(), name) for name in request.get_json()["results"]]):
        raise RefusalError("Choose the runs to compare.")
    found = comparison_of(results, the_jobs().commands)
    for run, each in zip(found["runs"], results, strict=True):
        run["caution"] = _caution(each)
    return found
