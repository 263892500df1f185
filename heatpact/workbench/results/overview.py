"""What the page Results shows of a whole folder, before a plan is picked."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from markupsafe import Markup

from heatpact.output.charts.to_plotly import plotly_of
from heatpact.output.folder.manifest import Manifest
from heatpact.output.words import listed
from heatpact.studies.frame.loading import load_result
from heatpact.studies.run.answer import leading, shown_result
from heatpact.studies.run.plots.npv import npv_chart
from heatpact.workbench.jobs.obstacles import obstacle, priced
from heatpact.workbench.jobs.records import studies_in
from heatpact.workbench.projects.estimate.outcome import beside_an_estimate
from heatpact.workbench.projects.timeline import averaging
from heatpact.workbench.results.papers import term_sheets
from heatpact.workbench.results.plans import answer_on, drawing
from heatpact.workbench.results.reading import PLAN, Results
from heatpact.workbench.results.slider import slider_view
from heatpact.workbench.results.standing import standing_of

WITH_OWN_VIEWS = ("run", "range", "screen")


def overview_of(results: Results) -> dict[str, Any]:
    source = results.source()
    view: dict[str, Any] = {"files": results.files, "currency": results.currency, "plans": []}
    view |= {"standing": standing_of(source), "has_case": source.case is not None, "sections": list(_sections(results))}
    view["scenario"] = source.version.scenario
    view["mixture"] = _mixture(results)
    view["averaging"] = source.case and averaging(source.case)
    view["estimate"] = beside_an_estimate(source.case, results.run)
    if results.run is not None:
        view |= _of_a_run(results)
        is_open = source.case is not None and obstacle(source.case, "range") is None
        view["priced"] = priced(source.case) if source.case is not None and is_open else []
    elif PLAN in results.files:
        view["plans"] = [""]
    if results.range is not None:
        view["range"] = slider_view(results.range, results.source_of("range").case)
    if results.run is None and PLAN not in results.files and source.case is not None:  # those two tell them
        view["warnings"] = [str(problem) for problem in source.case.warnings]
    for name in ("typical_errors", "typical_periods"):
        if f"{name}.csv" in results.files:
            view[name] = results.table(f"{name}.csv").to_dict("records")
    return view


def _of_a_run(results: Results) -> dict[str, Any]:
    run = shown_result(results.the_run())
    lead = leading(run)
    return {
        "plans": sorted((name for name in run if run[name].has_plan), key=lambda name: run[name] is not lead),
        "answer": answer_on(results, None),
        "npv_chart": plotly_of(npv_chart(run)) if lead else None,
        "term_sheets": list(term_sheets(results)),
    }


def _sections(results: Results) -> Iterator[dict[str, Any]]:
    """The report's own sections on the other studies. They are made anew, as a stored page may come from anyone."""
    for study in studies_in(results.folder):
        if study not in WITH_OWN_VIEWS:
            pictures = sorted(name for name in Manifest(study).listed(results.folder) if name.endswith(".png"))
            plots = {name: (results.folder / name).read_bytes() for name in pictures if name in results.files}
            with drawing:
                sections = list(load_result(results.folder, study)._sections(plots))
            yield from ({"study": study, "slot": each.slot, "html": Markup(each.html)} for each in sections)


def _mixture(results: Results) -> str | None:
    """The command line lets several studies share a folder, each from the case as it was then."""
    studies = studies_in(results.folder)
    others = [study for study in studies if study != "run" and results.reported.get(study) != results.fingerprint]
    if len(studies) < 2 or not others:
        return None
    return f"The {listed(others)} in this folder may be of another version of the case."
