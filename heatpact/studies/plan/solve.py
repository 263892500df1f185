"""Plans one party by itself."""

from __future__ import annotations

import threading
from dataclasses import replace
from functools import partial

from actors.actor import Party
from actors.burdens import COST, burdens_of
from actors.parameters.base import Fault
from actors.system import PARTIES
from contracts.standalone.modes import mode_named
from contracts.standalone.planning import OwnPlan, Planner
from heatpact.cases.case import Case, origin_of
from heatpact.cases.inputs import input_files
from heatpact.studies.frame.failures import explaining_failures
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.options import DEFAULT_GAP, Options, SolverName, for_one_party
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.plan.result import SupplyPlan, supply_plan


def plan(
    case: Case,
    party: Party | None = None,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    interrupt: threading.Event | None = None,
) -> SupplyPlan:
    """Size and dispatch the "site" or the "utility" alone, at least cost or by the case's `objective`.

    Raises `CaseError` for bad input or an unbounded case, and `NoPlanError` where there is no plan.
    """
    options = Options(gap, time_limit, solver)
    with Supervisor(interrupt) as supervisor:
        result = explained_plan(case, party, options, supervisor.interrupt)
    return replace(result, currency=case.currency, _inputs=input_files(case))


def explained_plan(case: Case, party: Party | None, options: Options, interrupt: threading.Event) -> SupplyPlan:
    case = for_one_party(case, party, "plan")
    planner, found = own_plan(case, party, options, interrupt)
    with explaining_failures(case):
        return supply_plan(case, planner, found)


def own_plan(case: Case, party: Party | None, options: Options, interrupt: threading.Event) -> tuple[Planner, OwnPlan]:
    """Without any tables."""
    case = for_one_party(case, party, "plan")
    party, weights = chosen_party(case, party), case.objective or {COST: 1.0}
    if unknown := [name for name in weights if name not in (COST, *burdens_of(case.system.actor(party)))]:
        message = f"has a weight, but no component of the {party} has a factor for it."
        raise origin_of(case).error(Fault(("objective", name), message) for name in unknown)
    with explaining_failures(case):
        planner = Planner(case.system, party)
        return planner, attentively(partial(mode_named(case.operation), planner, weights, options.budget(interrupt)))


def chosen_party(case: Case, party: str | None) -> Party:
    """The named one, or else the only one that has components."""
    if party is not None and party not in PARTIES:
        raise ValueError(f"There is no party called {party!r}. Choose from: {', '.join(PARTIES)}.")
    case = for_one_party(case, party, "plan")
    present = [name for name in PARTIES if case.system.actor(name).components and party in (None, name)]
    if len(present) == 2:
        raise origin_of(case).error([Fault((), "has both a site and a utility. Name the party to plan.")])
    if not present:
        raise origin_of(case).error(
            [Fault((party,) if party else (), "has no components, so there is nothing to plan.")]
        )
    return present[0]
