"""The utility's least-cost dispatch around a given exchange."""

from __future__ import annotations

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.linking import find_design
from bilevel.milp.minimise import minimise
from bilevel.milp.polishing import polished, relaxed_optimum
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
    has_decisions = program.integer.any() or find_design(program).columns.any()
    bound, values = None, None if has_decisions else relaxed_optimum(program, budget)
    if values is None and (has_decisions or not program.is_linear):
        found = minimise(program, budget.to_within(allowed_gap), start)
        if found.values is None:
            return None
        # Without decisions, the relaxation has been tried already.
        rest = program if has_decisions else program.directed(found.values)
        bound, values = found.bound, polished(rest, found.values, budget)
    elif values is None:
        values = start
    if values is None:
        return None
    values = model.tidy(values, agreed)
    dispatch_gap = 0.0 if bound is None else model.program.objective(values) - bound
    return values, dispatch_gap if dispatch_gap > model.program.noise(values) else 0.0
