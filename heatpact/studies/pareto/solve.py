"""Traces the Pareto front between cost and one burden by the epsilon-constraint method."""

from __future__ import annotations

import threading
from collections.abc import Callable

import pandas as pd

from actors.actor import Party
from actors.burdens import COST, burdens_of
from actors.parameters.base import Fault
from actors.time.timeline import choices
from contracts.standalone.pareto_front import front
from contracts.standalone.planning import OwnPlan, Planner
from heatpact.cases.case import Case, origin_of
from heatpact.cases.inputs import input_files
from heatpact.studies.frame.failures import explaining_failures
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.options import DEFAULT_GAP, Options, SolverName, for_one_party
from heatpact.studies.frame.progress import StudyProgress
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.pareto.result import INTERRUPTED, Pareto
from heatpact.studies.plan.solve import chosen_party
from heatpact.studies.run.study_caveats import study_warnings

MOST_POINTS = 1000
SAME_BURDEN = 1e-7  # a share. A plan that abates less than this is no other point of the front.


def pareto(
    case: Case,
    burden: str = "co2",
    party: Party | None = None,
    *,
    points: int = 7,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Pareto:
    """A party's cheapest plan, its cleanest, and the cheapest under even caps between the two."""
    options = Options(gap, time_limit, solver)
    if not 2 <= points <= MOST_POINTS:
        raise ValueError(f"The points are {points}. It takes from 2 to {MOST_POINTS:,}.")
    case = for_one_party(case, party, "pareto")
    party = chosen_party(case, party)
    if burden not in (known := burdens_of(case.system.actor(party))):
        message = f"has no component with a factor for {burden!r}. {choices(burden, known)}"
        raise origin_of(case).error([Fault((party,), message)])
    with Supervisor(interrupt, progress) as supervisor, explaining_failures(case):
        planner, plans = Planner(case.system, party), []
        found = front(planner, burden, points, options.open_budget(supervisor.interrupt), time_limit)
        while plan := attentively(lambda: next(found, None)):
            plans.append(plan)
            supervisor.count()
    kept = _undominated(plans, burden)
    warnings = study_warnings(case, (("", {"warnings": "\n".join(planner.caveats(plan))}) for plan in kept), "plans")
    if supervisor.is_interrupted:
        warnings = (INTERRUPTED, *warnings)
    return Pareto(
        case.name, party, burden, _table(kept, burden), warnings, currency=case.currency, _inputs=input_files(case)
    )


def _undominated(plans: list[OwnPlan], burden: str) -> list[OwnPlan]:
    """The plans that no other beats on both counts, from the cheapest on."""
    kept: list[OwnPlan] = []
    for plan in sorted(plans, key=lambda plan: (float(f"{plan.burdens[COST]:.9g}"), plan.burdens[burden])):
        amount = plan.burdens[burden]
        if not kept or amount < kept[-1].burdens[burden] - SAME_BURDEN * max(abs(amount), 1.0):
            kept.append(plan)
    return kept


def _table(kept: list[OwnPlan], burden: str) -> pd.DataFrame:
    cost, amount = (pd.Series([plan.burdens[name] for plan in kept]) for name in (COST, burden))
    rises = {
        "abatement_cost": (cost - cost[0]) / (amount[0] - amount),
        "marginal_abatement_cost": -cost.diff() / amount.diff(),
    }
    proofs = pd.DataFrame(
        {"status": [plan.status for plan in kept], "gap": pd.Series([p.gap for p in kept], dtype=float)}
    )
    others = pd.DataFrame([plan.burdens for plan in kept]).drop(columns=COST).add_prefix("burdens.")
    sizes = pd.DataFrame([plan.operation.sizes for plan in kept]).add_prefix("sizes.")
    figures = pd.DataFrame({"yearly_cost": cost, "burden": amount, **rises})
    methods = pd.DataFrame({"method": [plan.method for plan in kept]})
    return pd.concat([figures.round(6), proofs, others.round(6), sizes.round(9), methods], axis="columns")
