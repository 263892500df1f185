"""Big-M entries that are too heavy for a solver, and the relaxation that does without them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.milp.program import Program

# Beside an integer's entry of 1e7 times the rest of its row, HiGHS may call a wrong answer optimal, and a whole one
# at that. Entries from HEAVY on are kept from it where they are few, and those from TOO_HEAVY on in any case.
HEAVY, TOO_HEAVY = 1e5, 1e6
MOST_HEAVY = 40
# The big-M of a column without a bound. It is heavy, so no solver ever sees it.
ENDLESS = 1e25


def row_of_entries(matrix: sparse.csr_array) -> Indices:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def weights(program: Program) -> Floats:
    """Each entry of a bounded integer, over the largest continuous entry of its row. For the others it is 0."""
    rows, columns, sizes = row_of_entries(program.matrix), program.matrix.indices, np.abs(program.matrix.data)
    is_integer, rest = program.integer[columns], np.zeros(program.n_rows)
    np.maximum.at(rest, rows[~is_integer], sizes[~is_integer])
    is_bounded = np.isfinite(program.upper - program.lower)[columns]
    return np.where(is_integer & is_bounded, sizes / np.where(rest > 0, rest, 1.0)[rows], 0.0)


def heavy_entries(program: Program) -> Mask:
    """Where there are too many to branch on, a solver gets the lighter ones, but for decisions that cost something."""
    weight, columns = weights(program), program.matrix.indices
    heavy = weight > HEAVY
    for fewer in ((weight > TOO_HEAVY) | (program.cost[columns] != 0), weight > TOO_HEAVY):
        if len(np.unique(columns[heavy])) > MOST_HEAVY:
            heavy &= fewer
    return heavy


def only(matrix: sparse.csr_array, entries: Mask) -> sparse.csr_array:
    kept = matrix.copy()
    kept.data = np.where(entries, kept.data, 0.0)
    kept.eliminate_zeros()
    return kept


def without_entries(program: Program, entries: Mask) -> Program:
    """A relaxation: each of these terms counts as whatever suits its row best within its column's bounds.

    For a fixed column that is exact. Its value goes into the row's sides, where no tolerance can move it.
    """
    if not entries.any():
        return program
    matrix = program.matrix
    rows, columns, values = row_of_entries(matrix)[entries], matrix.indices[entries], matrix.data[entries]
    ends = np.array([values * program.lower[columns], values * program.upper[columns]])
    row_lower = program.row_lower - np.bincount(rows, ends.max(axis=0), program.n_rows)
    row_upper = program.row_upper - np.bincount(rows, ends.min(axis=0), program.n_rows)
    return replace(
        program,
        matrix=only(matrix, ~entries),
        row_lower=np.where(row_lower <= -ENDLESS / 2, -np.inf, row_lower),
        row_upper=np.where(row_upper >= ENDLESS / 2, np.inf, row_upper),
    )
