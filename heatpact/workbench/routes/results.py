"""Routes that show results."""

from __future__ import annotations

from typing import Any

from flask import request

from heatpact.workbench.projects.folders import RefusalError
from heatpact.workbench.results import key_figures
from heatpact.workbench.results.reading import opened_results
from heatpact.workbench.results.slider import outcome_view
from heatpact.workbench.routes.answering import (
    answering,
    the_project,
    writing,
)


@answering("GET", "/result")
def result() -> Any:
    return opened_results(the_project(), request.args["result"]).overview()


@answering("GET", "/plan")
def plan() -> Any:
    return opened_results(the_project(), request.args["result"]).plan_view(request.args["plan"])


@answering("GET", "/outcome")
def outcome() -> Any:
    """Of a bargaining range, at the slider's price."""
    found = opened_results(the_project(), request.args["result"]).range
    if found is None:
        raise RefusalError(f"There is no bargaining range in {request.args['result']}.")
    return outcome_view(found, float(request.args["price"]))


@answering("POST", "/series")
def series() -> Any:
    return {
        "series": opened_results(the_project(), request.args["result"]).series(request.args["plan"], request.get_json())
    }


@answering("POST", "/figures")
def figures() -> Any:
    """Of these `results`. Any `formulas` are saved first."""
    project, given = the_project(), request.get_json()
    if "formulas" in given:
        with writing:
            key_figures.save_formulas(project, given["formulas"])
    plans, inputs, currencies = [], [], set()
    for name in given["results"]:
        results = opened_results(project, name)
        plans += [({"result": name, "plan": plan}, numbers) for plan, numbers in results.figures().items()]
        inputs.append(results.inputs())
        currencies.add(results.currency)
    if len(currencies) > 1:
        raise RefusalError(f"These results are in {' and '.join(sorted(currencies))}. Compare those of one currency.")
    formulas = key_figures.formulas_of(project, next(iter(currencies), "EUR"))
    paths = dict.fromkeys(path for each in inputs for path in each)
    differing = [path for path in paths if len({each.get(path) for each in inputs if each}) > 1]
    return {
        "plans": [label for label, _ in plans],
        "names": list(dict.fromkeys(name for _, numbers in plans for name in numbers)),
        "rows": key_figures.worked_out(formulas, [numbers for _, numbers in plans]),
        "differences": [
            [path, *(each.get(path, "–")[:80] if each else "unknown" for each in inputs)] for path in differing
        ],
    }
