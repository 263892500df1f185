"""A second objective, for choosing among the points that are equally good by the first."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.milp.benders.solving import solve_by_benders
from bilevel.milp.blocks import find_blocks
from bilevel.milp.linking import LINKING_ROWS
from bilevel.milp.program import ZERO, Program, tempting_pairs
from bilevel.milp.warm_start.solver import solve_warm_started


def optimal_face(program: Program, cost: Floats, duals: Floats, columns: Mask | bool = True) -> Program:
    """Hold each row, and each of these columns, that has a price at the bound which that price points to."""

    def held(price: Floats, noise: Floats | float, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        at_lower, at_upper = (price > noise) & np.isfinite(lower), (price < -noise) & np.isfinite(upper)
        return np.where(at_upper, upper, lower), np.where(at_lower, lower, upper)

    sizes = abs(program.matrix)
    noise = 1e-9 * (np.abs(cost) + np.abs(duals) @ sizes) + 1e-9
    lower, upper = held((cost - duals @ program.matrix) * columns, noise, program.lower, program.upper)
    row_lower, row_upper = held(duals, 1e-9, program.row_lower, program.row_upper)
    return replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def minimise_lexicographically(program: Program, values: Floats, cost: Floats, offset: float, budget: Budget) -> Floats:
    """Minimise  cost·x + offset  over the points that are no worse than `values` in any block of the program."""
    free = program.lower != program.upper
    rest = program.part(np.arange(program.n_rows), free, held=program.lower)
    chosen, offset = values.copy(), offset + float(cost[~free] @ values[~free])
    for side in (0, 1):
        ties, is_one_sided = _ties(rest, chosen[free], side, budget)
        if ties is not None:
            chosen[free] = _lowest(replace(ties, cost=cost[free], offset=offset), chosen[free], budget)
        if not is_one_sided:
            break
    return chosen


def _lowest(ties: Program, known: Floats, budget: Budget) -> Floats:
    if budget.warm_starts is not None and not ties.integer.any():
        found = solve_warm_started(ties.relaxed(), budget, "among ties").values
        if found is not None and not ties.violated_pairs(found).any():
            return found
    found = solve_by_benders(ties, budget, known if ties.violation(known) <= ZERO else None).values
    return known if found is None else found


def _ties(program: Program, values: Floats, side: int, budget: Budget) -> tuple[Program | None, bool]:
    """Where the linear relaxation is no better than the point, its duals describe the ties exactly.

    Each other block gets a row on its cost. If those hold many exclusive pairs, the point's choices among them are held
    instead. A pair that it leaves idle then keeps only this side, and the second result says whether there is one.
    """
    held = tempting_pairs(program)  # the relaxation would open both of these
    if held.sum() < LINKING_ROWS:
        relaxed = solve_warm_started(program.relaxed(), budget, "ties")
        if relaxed.values is None or (duals := relaxed.duals) is None:
            return None, False
        blocks, own = find_blocks(program), np.arange(program.n_columns)
        costs = sparse.csr_array((program.cost, (blocks.of_column, own)), shape=(blocks.count, len(own)))
        costs.eliminate_zeros()
        loose = costs @ (values - relaxed.values) > 1e-9 * (abs(costs) @ np.maximum(np.abs(values), 1.0))
        held = loose[blocks.of_column[program.sos1_pairs[:, 0]]]
    if held.sum() >= LINKING_ROWS:
        pairs = program.sos1_pairs[held]
        is_idle = values[pairs].max(axis=1) <= ZERO
        shut = np.where(is_idle, 1 - side, values[pairs].argmin(axis=1))
        one_way = replace(program.fixing(pairs[np.arange(len(pairs)), shut], 0.0), sos1_pairs=program.sos1_pairs[~held])
        return _ties(one_way, values, side, budget)[0], bool(is_idle.any())
    face = optimal_face(program, program.cost * ~loose[blocks.of_column], duals * ~loose[blocks.of_row])
    if not loose.any():
        return face, False
    rows = sparse.diags_array(1 / abs(costs[loose]).max(axis=1).toarray()) @ costs[loose]
    return face.with_rows(rows, -np.inf, rows @ values), False
