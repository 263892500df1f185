"""Sets results side by side: each plan's key figures, how far they are from the first run's, and why."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from heatpact.studies.run.answer import answer_of
from heatpact.studies.run.appraisal.caveats import several
from heatpact.workbench.jobs.settings import label_of, settings_in
from heatpact.workbench.projects.folders import Project, RefusalError
from heatpact.workbench.results import key_figures
from heatpact.workbench.results.differences import ABSENT, UNKNOWN, Row, differences
from heatpact.workbench.results.plans import numbers_of
from heatpact.workbench.results.reading import PLAN, Results
from heatpact.workbench.results.sources import Source
from heatpact.workbench.results.standing import standing_of

UNKNOWN_CASE = "Not all of these kept their case and data, so more may differ than is shown."
UNKNOWN_SETTINGS = "A result of the command line does not keep its settings, such as the gap, so these may differ too."


def currency_of(results: Sequence[Results]) -> str:
    if len(currencies := {each.currency for each in results}) > 1:
        raise RefusalError(f"These results are in {' and '.join(sorted(currencies))}. Compare those of one currency.")
    return next(iter(currencies), "EUR")


def figures_of(project: Project, results: Sequence[Results]) -> dict[str, Any]:
    """A column for each plan. Those of one contract stand together."""
    found = [(each, plan, numbers) for each in results for plan, numbers in numbers_of(each).items()]
    plans = list(dict.fromkeys(plan for _, plan, _ in found))
    found.sort(key=lambda column: plans.index(column[1]))
    columns, currency = [numbers for _, _, numbers in found], currency_of(results)
    sites = dict.fromkeys(site for each in results for own in (each.run or {}).values() for site in several(own))
    rows = key_figures.worked_out(key_figures.formulas_of(project, currency), columns)
    of_sites = key_figures.worked_out(key_figures.of_sites(sites, currency), columns)
    bases = _bases([plan for _, plan, _ in found], is_one_each=len(found) == len(results))
    for row in (*rows, *of_sites):
        values = row["values"]
        firsts = [None if base is None else values[base] for base in bases]
        row["changes"] = list(map(_change, values, firsts))
    return {
        "plans": [{"result": project.name_of(each.folder), "plan": plan} for each, plan, _ in found],
        "names": list(dict.fromkeys(name for numbers in columns for name in numbers)),
        "rows": rows,
        "of_sites": [row for row in of_sites if any(value is not None for value in row["values"])],
    }


def _change(value: float | None, base: float | None) -> float | None:
    """What the solver and the stored digits leave over is no difference."""
    if value is None or base is None:
        return None
    return 0.0 if math.isclose(value, base, rel_tol=1e-9, abs_tol=1e-9) else value - base


def _bases(plans: Sequence[str], is_one_each: bool) -> list[int | None]:
    """For each column, the one that it is held against: the first of the same contract, or else of all."""
    firsts = [0 if is_one_each else plans.index(plan) for plan in plans]
    return [None if first == n else first for n, first in enumerate(firsts)]


def comparison_of(results: Sequence[Results], commands: Mapping[str, Any]) -> dict[str, Any]:
    sources = [each.source() for each in results]
    found = differences([source.version for source in sources])
    records = [source.record for source in sources]
    doubts = [] if found.is_whole else [UNKNOWN_CASE]
    if not all(records):
        doubts.append(UNKNOWN_SETTINGS)
    return {
        "differences": [*found.rows, *_scenarios(sources), *_settings(records, commands)],
        "doubts": doubts,
        "runs": [
            {"standing": standing_of(source), **_outcome(each)} for each, source in zip(results, sources, strict=True)
        ],
    }


def _scenarios(sources: Sequence[Source]) -> Iterator[Row]:
    cells = [UNKNOWN if source.case is None else source.version.scenario or ABSENT for source in sources]
    if len(set(cells) - {UNKNOWN}) > 1:
        yield ["Scenario", *cells]


def _settings(records: Sequence[Mapping[str, Any]], commands: Mapping[str, Any]) -> Iterator[Row]:
    given = [settings_in(record.get("options")) for record in records]
    for option in dict.fromkeys(option for settings in given for option in settings if option != "--scenario"):
        cells = [
            settings.get(option, _default(commands, record, option)) if record else UNKNOWN
            for settings, record in zip(given, records, strict=True)
        ]
        if len(set(cells) - {UNKNOWN}) > 1:
            yield [f"Setting: {label_of(option)}", *cells]


def _default(commands: Mapping[str, Any], record: Mapping[str, Any], option: str) -> str:
    default = commands.get(record.get("command", ""), {}).get("options", {}).get(option, {}).get("default")
    if isinstance(default, bool):
        return "yes" if default else "no"
    return "not set" if default is None else str(default)


def _outcome(results: Results) -> dict[str, Any]:
    if results.run is None:
        plan = results.json(PLAN) or {}
        scenario = results.source().version.scenario
        where = f", in the scenario “{scenario}”" if scenario else ""
        return {
            "headline": f"A plan of the {plan.get('party')} alone{where}: {plan.get('status')}.",
            "warnings": plan.get("warnings", []),
        }
    answer = answer_of(results.run, results.source().case)
    return {"headline": answer.headline, "warnings": [*answer.caveats, *answer.problems, *answer.warnings]}
