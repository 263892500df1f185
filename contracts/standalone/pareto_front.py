"""The Pareto front between cost and one burden, by the ε-constraint method."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bilevel.budget import Budget
from bilevel.milp.program import Program
from contracts.standalone.planning import OwnPlan, Planner, with_objective_capped

# As shares of the burden: a range of caps that is only the solver's tolerance, and a fall that is more than that.
SAME_CAP, CLEANER = 1e-7, 1e-6


def front(planner: Planner, burden: str, points: int, budget: Budget, seconds: float | None) -> Iterator[OwnPlan]:
    """The cleanest plan, and then the cheapest under evenly rising caps, up to the cheapest of all.

    Caps find the plans in the dents of the front too, which no weights would.
    """
    amount = planner.weighted({burden: 1.0})
    cheapest = _cleanest_of_the_cheapest(planner, amount, budget.within(seconds))
    lowest = planner.solve(amount, budget.within(seconds), cheapest.values)
    start, caps = lowest.values, np.linspace(lowest.objective, cheapest.burdens[burden], points)
    for cap in caps[:-1] if caps[-1] - caps[0] > SAME_CAP * max(abs(caps[-1]), 1.0) else ():
        if budget.interrupt.is_set():
            break
        program, for_this_cap = with_objective_capped(planner.program, amount, cap), budget.within(seconds)
        plan = planner.certified(program, planner.solve(program, for_this_cap, start), for_this_cap)
        start = plan.values
        yield plan
    yield cheapest


def _cleanest_of_the_cheapest(planner: Planner, amount: Program, budget: Budget) -> OwnPlan:
    """With foresight, as under the caps. What can be abated for nothing would understate the abatement cost."""
    found = planner.solve(planner.program, budget.share(0.7))
    assert found.values is not None
    cleanest = planner.solve(with_objective_capped(amount, planner.program, found.objective), budget, found.values)
    is_cleaner = cleanest.objective < (burden := amount.objective(found.values)) - CLEANER * max(abs(burden), 1.0)
    return planner.certified(planner.program, replace(found, values=cleanest.values) if is_cleaner else found, budget)
