"""Presolve for the interior point: takes out what would leave a program without an interior, or only slow the path."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Mask
from bilevel.milp.program import Program
from bilevel.milp.propagation import ROUNDING, split_by_sign

MOST_PASSES = 8


def with_forced_fixed(program: Program) -> Program:
    """Forcing rows: one that holds only with all its columns at a bound fixes them, as a size of 0 does its flows."""
    positive, negative = split_by_sign(program.matrix)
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


def without_needless(program: Program, linking: Mask) -> tuple[Program, Mask]:
    """Without its empty rows, and without the upper bounds that a row with one size implies. And the rows that stay."""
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
    return replace(loosened.part(is_kept, np.arange(program.n_columns)), offset=program.offset), is_kept
