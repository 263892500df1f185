"""The utility's least-cost dispatch around a given exchange."""

from __future__ import annotations

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.linking import find_design
from bilevel.milp.minimise import minimise
from bilevel.milp.polishing import polished, relaxed_optimum
from bilevel.milp.program import Program
from contracts.references import References


def least_cost_dispatch(
    references: References,
    site_values: Floats,
    allowed_gap: float,
    budget: Budget,
    start: Floats | None = None,
    agreed: Indices | None = None,
) -> tuple[Floats, float] | None:
    """The utility's values, and by how much their yearly cost may be above the least. None if none were found.

    Whatever the clock says, the flows are exactly least-cost for the sizes and yes-or-no decisions that they go with.
    The `agreed` columns keep the values that they have in `start`.
    """
    parties = references.parties
    if not parties.trades(site_values) and references.idle("utility", budget) is references["utility"]:
        return references.values("utility"), references.absolute_gap("utility")
    program, model = parties.utility_facing(site_values), parties.utility
    if agreed is not None and start is not None:
        program = program.fixing(agreed, start[agreed])
    values, bound = _solve(program, allowed_gap, budget, start)
    if values is None:
        return None
    values = model.tidy(values, agreed)
    gap = 0.0 if bound is None else model.program.objective(values) - bound
    return values, gap if gap > model.program.noise(values) else 0.0


def _solve(
    program: Program, allowed_gap: float, budget: Budget, start: Floats | None
) -> tuple[Floats | None, float | None]:
    """A dispatch, and a bound on its cost unless it is exact."""
    has_decisions = program.integer.any() or find_design(program).columns.any()
    if not has_decisions:
        if (flows := relaxed_optimum(program, budget)) is not None:
            return flows, None
        if program.is_linear:  # only rounding can make it infeasible where a dispatch is known
            return start, None
    found = minimise(program, budget.to_within(allowed_gap), start)
    if found.values is None:
        return None, None
    # Without decisions the relaxation has just failed, so the directions of the SOS1 pairs are held at once.
    rest = program if has_decisions else program.directed(found.values)
    return polished(rest, found.values, budget), found.bound
