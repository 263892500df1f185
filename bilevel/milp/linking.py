"""Linking (complicating) columns: the few that appear in very many rows, such as sizes and peaks.

They are what slows the simplex method. With them fixed the rest is quick, and often falls into blocks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.milp.blocks import find_blocks
from bilevel.milp.program import Program

# A column links once it is in this many rows. Below it, one solve of the whole is quicker than any decomposition.
LINKING_ROWS = 150
# With more of them, a master would need too many cuts.
MOST_LINKING = 40
# Cost curves have a few columns each. Steps with on/off decisions have many more in all.
MOST_CURVE_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class Design:
    """The linking columns, the columns that meet only them (decisions to build, cost curves), and their rows."""

    columns: Mask
    rows: Mask
    linking: Mask  # among the design's own columns
    program: Program  # over the design's own rows and columns, with the offset

    def within(self, point: Floats) -> Floats:
        """A design as values of the whole program, with zeros elsewhere."""
        values = np.zeros(len(self.columns))
        values[self.columns] = point
        return values


def find_design(program: Program, least_rows: int = LINKING_ROWS, also: Indices | None = None) -> Design:
    """It has no columns where there are no linking ones, or too many. Those in `also` link whatever their rows."""
    pattern = sparse.csr_array(program.matrix != 0).astype(float)
    linking = (pattern.sum(axis=0) >= least_rows) & (program.lower != program.upper)
    linking[program.sos1_pairs.ravel()] = False
    if linking.sum() > MOST_LINKING:
        linking[:] = False
    if also is not None:
        linking[also] = True
    # An integer joins the design if each of its rows holds linking columns and nothing else, as a decision to build.
    is_other_row = (pattern @ ~linking > 1) | (pattern @ linking == 0)
    in_other_rows = pattern.T @ is_other_row > 0
    columns = linking | (program.integer & ~in_other_rows & linking.any())
    if linking.any() and (program.integer & ~columns).any():
        columns |= _curves(program, columns)
    rows = (pattern @ ~columns == 0) & (pattern @ columns > 0)
    return Design(columns, rows, linking[columns], replace(program.part(rows, columns), offset=program.offset))


def _curves(program: Program, taken: Mask) -> Mask:
    """The small blocks with integers that an equation binds to these columns, unless there is one for every step."""
    blocks, rest = find_blocks(program.part(np.arange(program.n_rows), ~taken)), np.flatnonzero(~taken)

    def count(of: Mask) -> Indices:
        return np.bincount(blocks.of_column[of[rest]], minlength=blocks.count)

    is_paired = np.isin(np.arange(program.n_columns), program.sos1_pairs)
    sums_up = (program.row_lower == program.row_upper) & (abs(program.matrix) @ taken > 0)
    is_curve = np.bincount(blocks.of_row, sums_up, blocks.count) > 0
    is_curve &= (count(program.integer) > 0) & (count(is_paired) == 0) & (count(~taken) <= MOST_CURVE_COLUMNS)
    curves = np.zeros(program.n_columns, dtype=bool)
    curves[rest] = is_curve[blocks.of_column]
    return curves & (curves.sum() <= MOST_CURVE_COLUMNS)


def typical_widths(program: Program, design: Design) -> Floats:
    """The range of each design column, or the program's largest right-hand side where the range is wider."""
    sides = np.abs(np.concatenate([program.row_lower, program.row_upper]))
    largest = float(sides[np.isfinite(sides)].max(initial=0.0)) or 1.0
    return np.minimum(design.program.upper - design.program.lower, max(largest, 1.0))
