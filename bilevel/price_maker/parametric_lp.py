"""Parametric linear programming: the value function of each block in the right-hand side of one of its rows.

It is convex and piecewise linear, and its slope is minus that row's dual. `known` holds the solved points, a row each:
curve, amount, cost, slope.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.blocks import find_blocks
from bilevel.milp.program import ZERO, Program, rows_of
from bilevel.milp.split import SplitSolver, solve_split

# Beside the cost at the far end of a generous range, the corners near zero would pass for rounding.
WAYPOINTS = (-1e9, -1e6, -1e3, 1e3, 1e6, 1e9)
# A tangent may miss a point by rounding alone: by these shares of the costs and of their difference, and this amount.
OF_COSTS, OF_RISE, LEAST_NOISE = 1e-11, 1e-9, 1e-12
# Tangents that meet this near a known point meet at it, and a shorter piece than the second is none.
AT_A_POINT, SHORTEST_PIECE = ZERO / 100, ZERO / 10
SAME_SLOPE = 1e-10


@dataclass(frozen=True, eq=False)
class CostCurves:
    """Pieces, sorted by curve and then from left to right. A curve that is a single point has one of no length."""

    curve: Indices
    start: Floats
    end: Floats
    slope: Floats
    start_cost: Floats  # of the curve's block
    rest: float  # the cost of the blocks without a curve

    @property
    def end_cost(self) -> Floats:
        return self.start_cost + self.slope * (self.end - self.start)

    def table(self) -> Indices:
        """The pieces with a column for each curve. A curve with fewer pieces repeats its last."""
        counts = np.bincount(self.curve)
        return np.cumsum(counts) - counts + np.minimum(np.arange(counts.max())[:, None], counts - 1)


def trace_cost_curves(
    program: Program, rows: Indices, lowest: Floats, highest: Floats, budget: Budget
) -> CostCurves | None:
    """Add an amount between `lowest` and `highest` to each of these rows, as far as that is feasible.

    All curves are traced at once: each round solves every block where the tangents of two known points meet,
    which either confirms a corner or finds a new piece. None if two rows share a block, or a solve fails.
    """
    blocks = find_blocks(program)
    block_of_curve = blocks.of_row[rows]
    if len(np.unique(block_of_curve)) < len(rows):
        return None
    reach = _feasible_range(program, rows, lowest, highest, budget)
    if reach is None:
        return None
    solver, costs = SplitSolver(program, budget.solver), np.zeros(blocks.count)

    def tangents(curves: Indices, amount: Floats) -> Floats | None:
        moved = rows[curves]
        solver.set_row_bounds(moved, program.row_lower[moved] - amount, program.row_upper[moved] - amount)
        found = solver.solve(budget)
        if found.values is None or found.duals is None:
            return None
        costs[:] = np.bincount(blocks.of_column, program.cost * found.values, minlength=blocks.count)
        return np.column_stack([curves, amount, costs[block_of_curve[curves]], -found.duals[moved]])

    everyone = np.arange(len(rows))
    waiting, known = [(everyone, amount) for amount in reach], np.empty((0, 4))
    for amount in WAYPOINTS:
        if len(passing := np.flatnonzero((reach[0] < amount) & (amount < reach[1]))):
            waiting.append((passing, np.full(len(passing), amount)))
    while waiting:
        if (new := tangents(*waiting.pop())) is None:
            return None
        known = np.vstack([known, new])
        known = known[np.lexsort((known[:, 1], known[:, 0]))]
        if not waiting and len((open_ends := _next_points(known))[0]):
            waiting.append(open_ends)
    return _pieces(known, float(np.delete(costs, block_of_curve).sum()))


def _feasible_range(
    program: Program, rows: Indices, lowest: Floats, highest: Floats, budget: Budget
) -> tuple[Floats, Floats] | None:
    entries = sparse.csr_array(rows_of(program.n_rows, (rows, 1.0)).T)
    free_of_cost = replace(program, cost=0 * program.cost)
    left, right = (
        solve_split(free_of_cost.with_columns(len(rows), lowest, highest, sign, entries=entries), budget).values
        for sign in (1.0, -1.0)
    )
    return None if left is None or right is None else (left[program.n_columns :], right[program.n_columns :])


def _shortfalls(known: Floats) -> tuple[Floats, Floats, Floats]:
    """For neighbouring points: how far each one's tangent passes below the other, and the rounding noise."""
    _, amount, cost, slope = known.T
    width, rise = np.diff(amount), np.diff(cost)
    noise = OF_COSTS * (np.abs(cost[1:]) + np.abs(cost[:-1])) + OF_RISE * np.abs(rise) + LEAST_NOISE
    return rise - slope[:-1] * width, slope[1:] * width - rise, noise


def _next_points(known: Floats) -> tuple[Indices, Floats]:
    """In each curve that is not yet known, the first place where two tangents meet."""
    curve, amount, _, _ = known.T
    left, right, noise = _shortfalls(known)
    # Tangents that meet at a known point leave nothing to find. Where costs are zero, the noise alone misses that.
    inside = np.diff(amount) * np.minimum(left, right) > AT_A_POINT * (left + right)
    is_open = (np.diff(curve) == 0) & (np.diff(amount) > ZERO) & (np.minimum(left, right) > noise)
    bent = np.flatnonzero(is_open & inside)
    curves, first = np.unique(curve[bent], return_index=True)
    gaps = bent[first]
    return curves.astype(np.int64), amount[gaps] + np.diff(amount)[gaps] * right[gaps] / (left[gaps] + right[gaps])


def _pieces(known: Floats, rest: float) -> CostCurves:
    """Between two neighbouring points, the tangent that fits both is the piece. Those of one slope are merged."""
    curve, amount, cost, slopes = known.T
    left, right, _ = _shortfalls(known)
    slope = np.where(left <= right, slopes[:-1], slopes[1:])
    within = np.diff(curve) == 0
    real = within & (np.diff(amount) > SHORTEST_PIECE)
    is_first = np.diff(curve, prepend=-1)[:-1] > 0
    kept = np.flatnonzero(real | (is_first & ~np.isin(curve[:-1], curve[:-1][real])))
    bends = ~np.isclose(slope[kept][1:], slope[kept][:-1], rtol=SAME_SLOPE, atol=0.0)
    opens = np.concatenate([[True], bends | (np.diff(curve[kept]) > 0)])
    first, last = kept[opens], kept[np.roll(opens, -1)]
    return CostCurves(curve[first].astype(np.int64), amount[first], amount[last + 1], slope[first], cost[first], rest)
