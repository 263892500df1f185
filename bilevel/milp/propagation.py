"""Bound propagation: the bounds that follow from single rows and pairs, by interval arithmetic."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.program import Program, rows_of

# A column counts as above zero only from here, well clear of the solvers' tolerance.
POSITIVE = 1e-5
# In an infeasible program, bounds can push each other outwards without end, until no solver takes them.
FARTHEST = 1e9
ROUNDING = 1e-12  # of a row's terms
ROUNDS = 12
# Bounds that move by less than this in a round are not worth another.
SETTLED_SHARE, SETTLED_AMOUNT = 1e-3, 1e-6


def split_by_sign(matrix: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The positive and the negative entries, without stored zeros, which would turn an infinite bound into NaN."""
    positive, negative = matrix.maximum(0).copy(), matrix.minimum(0).copy()  # scipy 1.15 shares the indices
    positive.eliminate_zeros()
    negative.eliminate_zeros()
    return positive, negative


def activity_range(matrix: sparse.csr_array, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each row can be, within these bounds."""
    rising, falling = split_by_sign(matrix)
    return rising @ lower + falling @ upper, rising @ upper + falling @ lower


@dataclass(frozen=True, eq=False)
class Inequalities:
    """A program's rows in the form  Σ value × column <= right_side,  entry by entry. Lower sides come last, negated."""

    row: Indices
    column: Indices
    value: Floats
    right_side: Floats  # of each row

    @staticmethod
    def of(program: Program) -> Inequalities:
        entries = sparse.vstack([program.matrix, -program.matrix]).tocoo()
        right_side = np.concatenate([program.row_upper, -program.row_lower])
        kept = np.isfinite(right_side[entries.row]) & (entries.data != 0)
        row, column = entries.row[kept].astype(np.int64), entries.col[kept].astype(np.int64)
        return Inequalities(row, column, entries.data[kept], right_side)

    def least(self, lower: Floats, upper: Floats) -> Floats:
        """Of each term, within these bounds on the columns."""
        return np.asarray(self.value * np.where(self.value > 0, lower[self.column], upper[self.column]))

    def most(self, lower: Floats, upper: Floats) -> Floats:
        return self.least(upper, lower)

    def row_sums(self, terms: Floats) -> Floats:
        """For each entry, the sum over its row."""
        return np.bincount(self.row, terms, len(self.right_side))[self.row].astype(float)


def propagated(program: Program, budget: Budget) -> Program:
    """The same feasible points within tighter column bounds."""
    rows = Inequalities.of(program)
    partners = _partners(rows, program)
    lower, upper = program.lower, program.upper
    for _ in range(ROUNDS):
        if budget.spent:
            break
        new_lower, new_upper = _one_round(rows, partners, lower, upper)
        is_positive = new_lower[program.sos1_pairs] > POSITIVE
        new_upper[program.sos1_pairs[:, ::-1][is_positive]] = 0.0  # which shuts its partner
        if (new_lower > new_upper).any():  # infeasible or nearly so, which is for a solver to say
            break
        settled = np.allclose([new_lower, new_upper], [lower, upper], SETTLED_SHARE, SETTLED_AMOUNT)
        lower, upper = new_lower, new_upper
        if settled:
            break
    return replace(program, lower=lower, upper=upper)


def _one_round(rows: Inequalities, partners: sparse.csr_array, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    least = rows.least(lower, upper)
    is_endless = np.isinf(least).astype(float)
    least[np.isinf(least)] = 0.0

    def of_the_others(terms: Floats) -> Floats:
        """Whenever a column is above zero its partners are not, so they make no room for it."""
        return np.asarray(rows.row_sums(terms) - terms - partners @ terms)

    right_side = rows.right_side[rows.row]
    room = right_side - of_the_others(least) + ROUNDING * (rows.row_sums(np.abs(least)) + np.abs(right_side))
    room = np.where(np.diff(partners.indptr) > 0, np.maximum(room, 0.0), room)  # at zero, it needs none
    is_known = (of_the_others(is_endless) == 0) & (np.abs(room) <= FARTHEST * np.abs(rows.value))
    from_above, from_below = is_known & (rows.value > 0), is_known & (rows.value < 0)
    lower, upper, bound = lower.copy(), upper.copy(), room / rows.value
    np.minimum.at(upper, rows.column[from_above], bound[from_above])
    np.maximum.at(lower, rows.column[from_below], bound[from_below])
    return lower, upper


def _partners(rows: Inequalities, program: Program) -> sparse.csr_array:
    """For each positive entry, the entries of its row whose columns form an SOS1 pair with its own."""
    count, width = len(rows.row), program.n_columns
    if not (count and len(program.sos1_pairs)):
        return sparse.csr_array((count, count))
    first, second = np.unique(np.vstack([program.sos1_pairs, program.sos1_pairs[:, ::-1]]), axis=0).T
    pairs = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(width, width))
    entry, partner = (rows_of(width, (rows.column, rows.value > 0)) @ pairs).nonzero()
    numbered = sparse.csr_array((np.arange(count) + 1, (rows.row, rows.column)), shape=(len(rows.right_side), width))
    found = numbered[rows.row[entry], partner] if len(entry) else entry
    return sparse.csr_array((np.ones((found > 0).sum()), (entry[found > 0], found[found > 0] - 1)), (count, count))
