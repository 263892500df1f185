"""Presolve for the interior point: takes out what would leave a program without an interior, or only slow the path."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Mask
from bilevel.milp.program import Program, dot
from bilevel.milp.propagation import ROUNDING

MOST_PASSES = 8


def with_forced_fixed(program: Program) -> Program:
    """Forcing rows: one that holds only with all its columns at a bound fixes them, as a size of 0 does its flows."""
    positive, negative = (sparse.csr_array(part) for part in (program.matrix.maximum(0), program.matrix.minimum(0)))
    positive.eliminate_zeros()
    negative.eliminate_zeros()
    for _ in range(MOST_PASSES):
        lower, upper = program.lower, program.upper
        at_least = (positive @ lower + negative @ upper == program.row_upper) & np.isfinite(program.row_upper)
        at_most = (positive @ upper + negative @ lower == program.row_lower) & np.isfinite(program.row_lower)
        to_lower = (positive.T @ at_least - negative.T @ at_most > 0) & (lower < upper)
        to_upper = (positive.T @ at_most - negative.T @ at_least > 0) & (lower < upper) & ~to_lower
        if not (to_lower.any() or to_upper.any()):
            break
        program = replace(program, lower=np.where(to_upper, upper, lower), upper=np.where(to_lower, lower, upper))
    return program


def without_needless(program: Program, linking: Mask) -> Program:
    """Without its empty rows, and without the upper bounds that a row with one size implies."""
    entries = sparse.coo_array(program.matrix)
    entries.eliminate_zeros()
    rows, columns, data = entries.row, entries.col, entries.data
    is_local, count = ~linking[columns], np.bincount(rows, minlength=program.n_rows)
    least = np.where(is_local, 0.0, np.minimum(data * program.lower[columns], data * program.upper[columns]))
    room = program.row_upper - np.bincount(rows, least, program.n_rows)
    limits = is_local & (data > 0) & (np.bincount(rows, is_local, program.n_rows) == 1)[rows]
    implied = columns[limits][room[rows[limits]] / data[limits] <= program.upper[columns[limits]] * (1 + ROUNDING)]
    is_kept = (count > 0) | (program.row_lower > 0) | (program.row_upper < 0)
    loosened = program.with_bounds(implied, program.lower[implied], np.inf)
    return replace(loosened.part(is_kept, np.arange(program.n_columns)), offset=program.offset)


class SingletonPresolve:
    """Substitutes implied free column singletons: one equation settles each, within its bounds, as a fuel purchase.

    `rest` is the program without them and their equations, over the `kept` columns.
    """

    def __init__(self, program: Program, linking: Mask) -> None:
        entries = sparse.coo_array(program.matrix)
        entries.eliminate_zeros()
        rows, columns, data = entries.row, entries.col, entries.data
        is_lone = (np.bincount(columns, minlength=program.n_columns) == 1)[columns] & ~linking[columns]
        is_lone &= (program.row_lower == program.row_upper)[rows]
        is_lone &= (np.bincount(rows, is_lone, program.n_rows) == 1)[rows]
        # The range that each lone term can take by its own bounds, and the range that the rest of its row leaves it.
        ends = np.sort([data * program.lower[columns], data * program.upper[columns]], axis=0)
        lone_rows = rows[is_lone]
        others = [np.bincount(rows, np.where(is_lone, 0.0, end), program.n_rows)[lone_rows] for end in ends]
        least, most = program.row_upper[lone_rows] - others[1], program.row_upper[lone_rows] - others[0]
        implied_free = np.flatnonzero(is_lone)[(least >= ends[0, is_lone]) & (most <= ends[1, is_lone])]
        self._columns, self._entries, equations = columns[implied_free], data[implied_free], rows[implied_free]
        self._rows, self._sides = program.matrix[equations], program.row_upper[equations]
        self.kept = ~np.isin(np.arange(program.n_columns), self._columns)
        prices = program.cost[self._columns] / self._entries
        priced = replace(program, cost=program.cost - self._rows.T @ prices)
        rest = priced.part(~np.isin(np.arange(program.n_rows), equations), self.kept)
        self.rest = replace(rest, offset=program.offset + dot(prices, self._sides))

    def whole(self, values: Floats) -> Floats:
        """From values of the rest."""
        whole = np.zeros(len(self.kept))
        whole[self.kept] = values
        whole[self._columns] = (self._sides - self._rows @ whole) / self._entries
        return whole
