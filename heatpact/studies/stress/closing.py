"""The row of a year in which the site closes."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from actors.system import System
from bilevel.arrays import Floats
from bilevel.budget import Budget
from contracts.appraisal.closure import closures_of
from contracts.deal import Deal, unfinished
from contracts.sites.deal import JointDeal
from heatpact.cases.sites import site_case
from heatpact.studies.frame.rows import Row, failure, flat
from heatpact.studies.run.appraisal.accounts import mwh_by_year
from heatpact.studies.run.appraisal.caveats import EURO, TRACE
from heatpact.studies.run.appraisal.closure import closure_figures
from heatpact.studies.run.rows import RowSolver, Solve, row_of

KEPT = ("model", "status", "gap", "method", "warnings")
OF_THE_SITE = ("export_mwh", "import_mwh", "sizes.", "firm_capacity_mw.")


class YearSolver(RowSolver):
    def row(self, task: Solve, deal: Deal, budget: Budget) -> Row:
        if deal.plan is None:
            return row_of(task.case, task.contract, deal)
        return _if_closed(task, deal, budget) or super().row(task, deal, budget)

    def row_of_sites(self, task: Solve, deal: JointDeal, budget: Budget) -> Row:
        if len(deal.sites) == 1:
            ((name, own),) = deal.sites.items()
            if closed := _if_closed(replace(task, case=site_case(task.case, name)), own, budget):
                figures = {key: closed[key] for key in closed if key.startswith(OF_THE_SITE)}
                return closed | flat({"sites": {name: {"npv": closed.get("site_npv"), **figures}}})
        row = super().row_of_sites(task, deal, budget)
        for name, own in deal.sites.items():
            if year := _implied_closure(task, own):
                warning = (
                    f"From year {year} on {name} has no load and trades nothing, but counts as paying what it owes. "
                    "A site that has closed would not, so the utility's NPV is then too high."
                )
                row["warnings"] = f"{row.get('warnings', '')}\n{warning}".lstrip()
        return row


def _if_closed(task: Solve, deal: Deal, budget: Budget) -> Row | None:
    if task.site_closes is not None:
        return _closed(task, deal, task.site_closes, budget)
    if (year := _implied_closure(task, deal)) is None:
        return None
    warning = (
        f"From year {year} on the site has no load and trades nothing, so it counts as closed and pays no "
        f"penalties. To say so, give the scenario 'site_closes: {year}' in place of those changes."
    )
    return _closed(task, replace(deal, warnings=()), year, budget) | {"warnings": warning}


def _closed(task: Solve, deal: Deal, year: int, budget: Budget) -> Row:
    """Without the key figures and the verdict, which are those of a site that stays."""
    terms = task.case.contracts[task.contract]
    plan = deal.plan
    assert plan is not None
    (closure,) = closures_of(terms, plan, [year], budget)
    if not closure.is_known:
        return failure(unfinished(budget))
    if math.isnan(closure.npvs.get("utility", 0.0)):
        return failure("infeasible", f"The utility has no feasible plan once the site has closed in year {year}.")
    stayed, figures = row_of(task.case, task.contract, deal), closure_figures(closure)
    row = {
        key: value for key, value in stayed.items() if key in KEPT or key.startswith(("sizes.", "firm_capacity_mw."))
    }
    row |= {key: None if math.isnan(value) else value for key, value in figures.items()}
    row["total_npv"] = None if row["utility_npv"] is None else round(row["site_npv"] + row["utility_npv"], 6)
    for way in ("export", "import"):
        mwh = mwh_by_year(plan, getattr(plan.exchange, f"{way}_mw"))[:year].sum() / plan.system.term
        row[f"{way}_mwh"] = round(float(mwh), 9)
    return row | {"site_closes": float(year)}


def _implied_closure(task: Solve, deal: Deal) -> int | None:
    """The year from which the site's loads and its trade are gone for good, if it would still have to pay then."""
    # Only under given prices can a site that is gone still owe something.
    if (plan := deal.plan) is None or task.case.contracts[task.contract].model != "contractual":
        return None
    system = plan.system
    loads = _loads(system)
    activity = mwh_by_year(plan, np.concatenate([*loads, plan.exchange.offer_mw, plan.exchange.import_mw]))
    if not loads or not (active := np.flatnonzero(activity > TRACE)).size:
        return None
    year = int(active[-1]) + 1
    return year if (plan.paid_by_the_site()[year : system.term + 1] > EURO).any() else None


def _loads(system: System) -> list[Floats]:
    loads = (getattr(part, "load", None) for part in system.site.components.values())
    return [system.timeline.per_step(load) for load in loads if load is not None]
