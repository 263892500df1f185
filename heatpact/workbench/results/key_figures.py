"""A project's key figures: formulas over a plan's numbers, which its users may change and add to."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from actors.parameters.units.currencies import ROUGHLY, in_currency
from actors.time.timeline import choices
from heatpact.cases.formulas import FormulaError, evaluate
from heatpact.output.folder.atomic_replace import write_whole
from heatpact.output.json_text import as_json
from heatpact.workbench.projects.folders import Project, RefusalError

FILE, FORMAT, MOST = "key-figures.json", 1, 200
PROPOSED = {
    "Site's NPV, EUR": "site_npv",
    "Utility's NPV, EUR": "utility_npv",
    "Joint NPV, EUR": "joint_npv",
    "Export, MWh/a": "export_mwh",
    "Import, MWh/a": "import_mwh",
    "Site's investment less residual value, EUR": "key_figures.site.investment",
    "Site's IRR, %": "100 * key_figures.site.irr",
    "Site's payback, years": "key_figures.site.payback_years",
    "CO2 saved in all years, t": "key_figures.total.co2_saved_t",
    "Waste heat used, %": "100 * key_figures.site.waste_heat_used_share",
    "Cost alone, EUR/a": "yearly_cost",
    "CO2 alone, t/a": "burdens.co2",
    "Cost of heat, EUR/MWh": "figures.levelised_cost",
    "Proven gap, %": "100 * gap",
}
EVER_PROPOSED = {*PROPOSED.values(), "total_npv"}  # stored projects keep the formulas that they began with
FORMER_NAMES = {"Site's investment, EUR": "Site's investment less residual value, EUR"}
OF_A_SITE = {
    "NPV, EUR": (1, "sites.{}.npv"),
    "export, MWh/a": (1, "sites.{}.export_mwh"),
    "import, MWh/a": (1, "sites.{}.import_mwh"),
    "investment less residual value, EUR": (1, "key_figures.{}.investment"),
    "IRR, %": (100, "key_figures.{}.irr"),
    "payback, years": (1, "key_figures.{}.payback_years"),
}
Figure = Mapping[str, str]
Formulas = Sequence[Figure]


class _AbsentError(LookupError):
    pass


def formulas_of(project: Project, currency: str) -> Formulas:
    """Those that still have a proposed name are named for this currency."""
    names = {name: name for name in PROPOSED} | FORMER_NAMES
    proposed = {(in_currency(given, code), PROPOSED[name]): name for given, name in names.items() for code in ROUGHLY}
    return [
        {**figure, "name": in_currency(name, currency)}
        if (name := proposed.get((figure["name"], figure["formula"])))
        else figure
        for figure in _stored(project)
    ]


def _stored(project: Project) -> Formulas:
    if not (file := project.path(FILE)).is_file():
        return [{"name": name, "formula": formula} for name, formula in PROPOSED.items()]
    try:
        content = json.loads(file.read_bytes())
        if content["format"] == FORMAT:
            return _checked(content["figures"])
    except (ValueError, LookupError, TypeError):
        pass
    raise RefusalError(f"{FILE} is damaged, or from a newer heatpact. Move it away to get the proposed figures.")


def change(project: Project, currency: str, before: Figure | None, after: Figure | None, at: int) -> None:
    """Changes, adds or removes one figure in the list as it is now, so that no tab overwrites another's changes.

    `at` is where the page has seen it. A change that has been made already is not made again.
    """
    formulas = list(formulas_of(project, currency))
    if before is not None and before in formulas:
        place = at if formulas[at : at + 1] == [before] else formulas.index(before)
        formulas[place : place + 1] = [] if after is None else [after]
    elif after is None or after in formulas:
        return
    elif before is None:
        formulas.insert(at, after)
    else:
        raise RefusalError(f"“{before['name']}” was changed or removed elsewhere meanwhile.")
    write_whole(project.path(FILE), as_json({"format": FORMAT, "figures": _checked(formulas)}))


def of_sites(sites: Iterable[str], currency: str) -> Formulas:
    """Each of several sites has these, beside the project's own."""
    return [
        {"name": f"{site}: {in_currency(name, currency)}", "formula": f"{factor} * value({key.format(site)!r})"}
        for site in sites
        for name, (factor, key) in OF_A_SITE.items()
    ]


def _checked(formulas: Formulas) -> Formulas:
    if len(formulas) > MOST:
        raise RefusalError(f"A project has {MOST} key figures at most.")
    return [{key: str(figure[key]) for key in ("name", "formula")} for figure in formulas]


def worked_out(formulas: Formulas, plans: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Each formula with its value in each plan, or the reason for none.

    A proposed one that no plan has the numbers for `is_idle`.
    """
    known, rows = list(dict.fromkeys(name for plan in plans for name in plan)), []
    for figure in formulas:
        values, fault = [], None
        reasons: list[str | None] = [None] * len(plans)
        for index, plan in enumerate(plans):
            try:
                values.append(evaluate(figure["formula"], lambda name, plan=plan: _number(plan, name)))  # type: ignore[misc]
            except _AbsentError as error:
                values.append(None)
                if isinstance(plan.get(name := error.args[0]), str):
                    reasons[index] = plan[name]
                elif name not in known:
                    fault = f"There is no number called {name!r}. {choices(name, known)}".partition("Choose")[0]
            except FormulaError as error:
                values.append(None)
                fault = fault if "divides by 0" in str(error) else f"It {error}"
        is_idle = figure["formula"] in EVER_PROPOSED and all(value is None for value in (*values, *reasons))
        rows.append({**figure, "values": values, "reasons": reasons, "fault": fault, "is_idle": is_idle})
    return rows


def _number(plan: Mapping[str, Any], name: str) -> float:
    if (value := plan.get(name)) is None or isinstance(value, str) or math.isnan(value):
        raise _AbsentError(name)
    return float(value)
