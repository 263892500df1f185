"""Runs the contracts of a case, one after the other, or one party's reference.

What needs pandas is imported while the solver works, which hides most of that wait.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from actors.actor import Party
from actors.system import PARTIES
from bilevel.budget import Budget
from contracts import deal as deals
from contracts.appraisal.margin import AtMargin, at_a_small_margin, may_be_proven
from contracts.deal import Deal, UnboundedError
from contracts.negotiation import Negotiation
from contracts.parties import Held
from contracts.sites.deal import JointDeal
from contracts.sites.negotiation import JointNegotiation
from contracts.terms import Contract, Coordinated
from heatpact.cases.case import Case, origin_of
from heatpact.studies.frame.failures import NoPlanError
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.options import DEFAULT_GAP, Options, SolverName, check_case, chosen_contracts, for_one_party
from heatpact.studies.frame.progress import Progress
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.run.appraisal.caveats import hangs_on_a_tie
from heatpact.studies.run.holding import HeldBySite, held_for, negotiation_of
from heatpact.studies.run.replay.solve import Replayer

if TYPE_CHECKING:
    from heatpact.studies.run.contract_result import ContractResult
    from heatpact.studies.run.reference import Reference
    from heatpact.studies.run.result import Result

Tell = Callable[[Progress], None]
TABLES = "heatpact.studies.run.tables"
# The solve at a margin may take as long as the contract's own did, and in a small case this many seconds.
LEAST_MARGIN_SECONDS = 5.0


def run(
    case: Case,
    contracts: str | Iterable[str] | None = None,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    progress: Callable[[Progress], None] | None = None,
    interrupt: threading.Event | None = None,
    sizes_from: ContractResult | None = None,
    replay: bool = False,
) -> Result:
    """Work out the plan and each party's NPV under all contracts of a case, or under the named ones.

    `gap` is the share of the NPV by which a plan may miss the proven bound, and `time_limit` the seconds for each
    contract. `progress` may be called from any thread. Ctrl-C ends the run with the best plan so far; where
    `interrupt` is given, setting that event does so instead. With `sizes_from`, an earlier result, every investment
    keeps the size that it has there, under the contract and in the references. With `replay`, what is decided on
    periods that are picked from longer series is solved again on all of those: see each contract's `replay`.

    A contract without a plan does not raise: see its `status` and `problems`. An unbounded case raises `CaseError`.
    """
    check_case(case)
    options = Options(gap, time_limit, solver)
    time_limits = dict.fromkeys(chosen_contracts(case, contracts), time_limit)
    held, tell = held_for(case, sizes_from), progress or (lambda _: None)
    replayer = Replayer(case, time_limits, options, held) if replay else None
    with Supervisor(interrupt) as supervisor:
        result = run_contracts(case, time_limits, options.open_budget(supervisor.interrupt), tell, held=held)
        return replayer.replayed(result, supervisor.interrupt, tell) if replayer else result


def run_contracts(
    case: Case,
    time_limits: Mapping[str, float | None],
    budget: Budget,
    tell: Tell,
    needed_later: Sequence[str] = (),
    held: Held | HeldBySite | None = None,
    on_result: Callable[[ContractResult], None] = lambda _: None,
) -> Result:
    """Each contract has its own time limit. The modules `needed_later` are imported during the first solve."""
    negotiation, modules = negotiation_of(case, held), (TABLES, *needed_later)
    results = {}
    for name, seconds in time_limits.items():
        results[name] = _settle(case, name, negotiation, budget.within(seconds), tell, modules)
        on_result(results[name])

    from heatpact.studies.run.result import result_of

    return result_of(case, results)


def reference(case: Case, party: Party, *, solver: SolverName = "highs") -> Reference:
    """The cheapest plan of the "site" or the "utility" with the station closed.

    Raises `NoPlanError` if the party cannot meet its loads alone, and `CaseError` if its gain has no bound.
    """
    case = for_one_party(case, party, "reference")
    options = Options(solver=solver)
    if party not in PARTIES:
        raise ValueError(f"There is no party called {party!r}. Choose from: {', '.join(PARTIES)}.")
    budget = Budget(solver=options.solver)
    try:
        operation = attentively(partial(Negotiation(case.system).reference, party, budget), importing=[TABLES])
    except UnboundedError as error:
        raise origin_of(case).error(error.faults) from None
    except deals.NoPlanError as error:
        from heatpact.studies.run.deals import problems_of

        heading = f"The {party} has no plan with the station closed: {error.deal.status}."
        raise NoPlanError("\n".join((heading, *problems_of(case, error.deal)))) from None
    finally:
        budget.interrupt.set()  # after Ctrl-C, the solver's thread would otherwise work on

    from heatpact.studies.run.reference import reference_of

    return reference_of(case.system, party, operation)


def _settle(
    case: Case,
    name: str,
    negotiation: Negotiation | JointNegotiation,
    budget: Budget,
    tell: Tell,
    modules: Sequence[str],
) -> ContractResult:
    start, best_bound = time.monotonic(), -math.inf

    def report(objective: float, bound: float) -> None:
        nonlocal best_bound  # each stage of a search tells only its own
        best_bound = max(best_bound, bound)
        npv = -objective if math.isfinite(objective) else None
        gap = max(objective - best_bound, 0.0) / max(abs(objective), 1.0)
        tell(Progress(name, time.monotonic() - start, npv, gap if math.isfinite(gap) else None))

    deal: Deal | JointDeal = JointDeal("interrupted") if case.sites else Deal("interrupted")
    at_margin = None
    if not budget.interrupt.is_set():
        tell(Progress(name, 0.0))
        settle = partial(_appraise, negotiation, case.contracts[name], replace(budget, report=report))
        try:
            deal, at_margin = attentively(settle, importing=modules)
        except UnboundedError as error:
            raise origin_of(case).error(error.faults) from None

    from heatpact.studies.run.deals import contract_result
    from heatpact.studies.run.sites.result import joint_result

    if isinstance(deal, JointDeal):
        result = joint_result(case, name, deal, at_margin)
    else:
        result = contract_result(case, name, deal, at_margin)
    npv = result.total_npv if result.model == "cooperative" else result.site_npv
    tell(Progress(name, time.monotonic() - start, npv, result.gap, result.status))
    return result


def _appraise(
    negotiation: Negotiation | JointNegotiation, terms: Contract, budget: Budget
) -> tuple[Deal | JointDeal, AtMargin | None]:
    start = time.monotonic()
    if isinstance(negotiation, Negotiation):
        deal = negotiation.appraise(terms, budget)
        return deal, _at_a_margin(negotiation, terms, deal, budget, time.monotonic() - start)
    joint = negotiation.appraise(terms, budget)
    if len(joint.sites) != 1:  # beside rivals a margin leads to another equilibrium, which says little of this one
        return joint, None
    ((name, deal),) = joint.sites.items()
    return joint, _at_a_margin(negotiation.pairs[name], terms.for_site(name), deal, budget, time.monotonic() - start)


def _at_a_margin(
    negotiation: Negotiation, terms: Contract, deal: Deal, budget: Budget, seconds: float
) -> AtMargin | None:
    """Where the gain hangs on a tie and there is time, a further solve that keeps clear of it."""
    plan = deal.plan
    if plan is None or not isinstance(terms, Coordinated) or not hangs_on_a_tie(plan.npv("site"), plan.figures):
        return None
    if not may_be_proven(deal, budget):
        return None
    if budget.spent or budget.seconds_left < seconds:  # its certificate could not be cut short
        return None
    return at_a_small_margin(negotiation, terms, plan, budget.within(max(seconds, LEAST_MARGIN_SECONDS)))
