"""The utility's least-cost dispatch around a given exchange."""

from __future__ import annotations

from dataclasses import replace

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.decomposition.linking import find_design
from bilevel.linear.program import Program
from bilevel.minimise import minimise
from bilevel.repeats.recall import solve_again
from contracts.references import References


def least_cost_dispatch(
    references: References,
    site_values: Floats,
    allowed_doubt: float,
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
        return references.values("utility"), references.doubt("utility")
    program, model = parties.utility_facing(site_values), parties.utility
    settled = None if agreed is None or start is None else start[agreed]
    if agreed is not None and settled is not None:
        program = program.fixing(agreed, settled)
    decisions = program.integer | find_design(program).columns
    bound, flows = None, None if decisions.any() else _one_way_flows(program, budget)
    if flows is None and (decisions.any() or not program.is_linear):
        found = minimise(program, budget.to_within(allowed_doubt), start)
        if found.values is None:
            return None
        start, bound = found.values, found.bound
        program = program.fixing(decisions, start[decisions])
        if not decisions.any() or (flows := _one_way_flows(program, budget)) is None:
            flows = _one_way_flows(program.directed(start), budget)
    if (values := start if flows is None else flows) is None:
        return None
    values = model.tidy(values)
    if settled is not None:
        values[agreed] = settled
    doubt = 0.0 if bound is None else model.program.objective(values) - bound
    return values, doubt if doubt > model.program.noise(values) else 0.0


def _one_way_flows(program: Program, budget: Budget) -> Floats | None:
    """The optimum of the linear relaxation, unless it runs a storage or a market both ways."""
    flows = solve_again(program.relaxed(), replace(budget.unlimited(), gap=0.0), "dispatch").values
    return None if flows is None or program.clashes(flows).any() else flows
