"""Bounds that follow from single rows and pairs, by interval arithmetic."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.linear.program import Program

# A column counts as above zero only from here, well clear of the solvers' tolerance.
POSITIVE = 1e-5
# In an infeasible program, bounds can push each other outwards without end, until no solver takes them.
FARTHEST = 1e9
ROUNDS = 12


def activity_range(matrix: sparse.csr_array, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each row can be, within these bounds."""
    rising, falling = matrix.maximum(0), matrix.minimum(0)
    rising.eliminate_zeros()
    falling.eliminate_zeros()
    return rising @ lower + falling @ upper, rising @ upper + falling @ lower


def propagated(program: Program, budget: Budget) -> Program:
    """The same feasible points within tighter column bounds."""
    entries = sparse.vstack([program.matrix, -program.matrix]).tocoo()
    entries.eliminate_zeros()
    ceiling = np.concatenate([program.row_upper, -program.row_lower])
    capped = np.isfinite(ceiling[entries.row])
    row, column, value = entries.row[capped], entries.col[capped], entries.data[capped]
    lower, upper = program.lower, program.upper
    for _ in range(ROUNDS):
        if budget.spent:
            break
        least = value * np.where(value > 0, lower[column], upper[column])
        endless = np.isinf(least)
        least[endless] = 0.0
        total, size, n_endless = (np.bincount(row, part, len(ceiling))[row] for part in (least, abs(least), endless))
        room = ceiling[row] - (total - least) + 1e-12 * (size + np.abs(ceiling[row]))
        known = n_endless == endless  # no other term of the row is without a bound
        known &= np.abs(room) <= FARTHEST * np.abs(value)
        new_lower, new_upper = lower.copy(), upper.copy()
        np.minimum.at(new_upper, column[known & (value > 0)], (room / value)[known & (value > 0)])
        np.maximum.at(new_lower, column[known & (value < 0)], (room / value)[known & (value < 0)])
        new_upper[program.exclusive[:, ::-1][new_lower[program.exclusive] > POSITIVE]] = 0.0
        if (new_lower > new_upper).any():  # infeasible or nearly so, which is for a solver to say
            break
        settled = np.allclose(new_lower, lower, 1e-3, 1e-6) and np.allclose(new_upper, upper, 1e-3, 1e-6)
        lower, upper = new_lower, new_upper
        if settled:
            break
    return replace(program, lower=lower, upper=upper)
