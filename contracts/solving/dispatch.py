"""The utility's least-cost dispatch around a given exchange."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from actors.assembly.model import ActorModel
from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.linear import is_long
from bilevel.milp.linking import find_design
from bilevel.milp.minimise import minimise
from bilevel.milp.polishing import polished, relaxed_optimum
from bilevel.milp.program import Program
from contracts.references import References

# For a dispatch after the time limit or Ctrl-C: of the utility's whole cost, and the longest wait.
ROUGH_GAP, GRACE_SECONDS = 1e-3, 30.0


class Dispatch(NamedTuple):
    values: Floats  # over the utility's columns
    gap: float  # by how much their yearly cost may be above the least
    duals: Floats | None = None  # of the utility's rows, with its sizes and yes-or-no decisions held


def reference_dispatch(references: References) -> Dispatch:
    return Dispatch(references.values("utility"), references.absolute_gap("utility"), references["utility"].duals)


def least_cost_dispatch(
    references: References,
    site_values: Floats,
    allowed_gap: float,
    budget: Budget,
    start: Floats | None = None,
    agreed: Indices | None = None,
    gap_of_start: float = math.inf,
) -> Dispatch | None:
    """None if none was found.

    Whatever the clock says, the flows are exactly least-cost for the sizes and yes-or-no decisions that they go with.
    The `agreed` columns keep the values that they have in `start`. If the proven `gap_of_start` is small enough, a long
    program is spared a search for better decisions.
    """
    parties = references.parties
    if not parties.trades(site_values) and references.idle("utility", budget) is references["utility"]:
        return reference_dispatch(references)
    program = parties.utility_facing(site_values)
    return dispatch_of(parties.utility, program, allowed_gap, budget, start, agreed, gap_of_start)


def dispatch_of(
    model: ActorModel,
    program: Program,
    allowed_gap: float,
    budget: Budget,
    start: Floats | None = None,
    agreed: Indices | None = None,
    gap_of_start: float = math.inf,
) -> Dispatch | None:
    """The same, of the utility's `program` with all trade in its rows."""
    if agreed is not None and start is not None:
        program = program.fixing(agreed, start[agreed])
    if (solved := _solve(program, allowed_gap, budget, start, gap_of_start)) is None:
        return None
    values, duals, bound = solved
    values = model.tidy(values, agreed)
    gap = 0.0 if bound is None else model.program.objective(values) - bound
    return Dispatch(values, gap if gap > model.program.noise(values) else 0.0, duals)


def _solve(
    program: Program, allowed_gap: float, budget: Budget, start: Floats | None, gap_of_start: float
) -> tuple[Floats, Floats | None, float | None] | None:
    """A dispatch, its duals, and a bound on its cost unless it is exact."""
    has_decisions = program.integer.any() or find_design(program).columns.any()
    if not has_decisions:
        if (exact := relaxed_optimum(program, budget, start)) is not None:
            return *exact, None
        if program.is_linear:  # only rounding can make it infeasible where a dispatch is known
            return None if start is None else (start, None, None)
    elif start is not None and gap_of_start <= allowed_gap and is_long(program):
        return *polished(program, start, budget), program.objective(start) - gap_of_start
    found = minimise(program, budget.to_within(allowed_gap), start)
    if found.values is None and budget.spent:
        # Without any dispatch the plan would be lost, so a rough one is worth waiting for.
        roughly = replace(budget.unlimited(), gap=ROUGH_GAP, absolute_gap=allowed_gap, soft_deadline=0.0)
        found = minimise(program, roughly.within(GRACE_SECONDS))
    if found.values is None:
        return None
    # Without decisions the relaxation has just failed, so the directions of the SOS1 pairs are held at once.
    rest = program if has_decisions else program.directed(found.values)
    return *polished(rest, found.values, budget), found.bound
