"""Benders feasibility cuts, from the few rows around its worst shortfalls.

Any subset of the rows relaxes the program, so a design that fails a small one is infeasible. A penalty on all rows
at once only creeps up on the edge of the feasible designs, which is just where peaks and firm amounts end up.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.linking import Design
from bilevel.milp.program import ZERO, Program, rows_of
from bilevel.milp.solvers import solve_once

# A day or two of steps, where a storage couples them.
NEIGHBOURHOOD = 400
# A smaller shortfall may be the solver's tolerance, and proves no design infeasible.
SOME_SHORTFALL = 10 * ZERO


@dataclass(frozen=True, eq=False)
class FeasibilityCut:
    """Every feasible design has  slope·design <= limit."""

    slope: Floats
    limit: float
    duals: sparse.csr_array  # one row, over the rows that are not the design's


class FeasibilitySeparator:
    def __init__(self, program: Program, design: Design) -> None:
        self._rest = program.relaxed().part(~design.rows, ~design.columns)
        self._by_column = self._rest.matrix.tocsc()
        self._links = program.matrix[~design.rows][:, design.columns]

    def cuts(self, point: Floats, shortfall: Floats, budget: Budget) -> Iterator[FeasibilityCut]:
        """`shortfall` says how far this design leaves each row of the rest unmet."""
        misses = sparse.csc_array(sparse.diags_array(np.abs(shortfall)) @ abs(self._links).sign())
        worst = misses.argmax(axis=0)[misses.max(axis=0).toarray() > 0]
        for row in np.unique(worst):  # for each design column, its row with the largest shortfall
            if (cut := self._cut(point, self._around(row), budget)) is not None:
                yield cut

    def _around(self, row: int) -> Indices:
        """The rows within so many steps of this one, through shared columns, that they still fit a neighbourhood."""
        rows = np.array([row])
        while True:
            wider = np.union1d(rows, self._by_column[:, self._rest.matrix[rows].indices].indices)
            if not len(rows) < len(wider) <= NEIGHBOURHOOD:
                return rows
            rows = wider

    def _cut(self, point: Floats, rows: Indices, budget: Budget) -> FeasibilityCut | None:
        """The least total shortfall of these rows is convex in the design, so its tangent may not be above zero."""
        links, part = self._links[rows], self._rest.part(rows, np.unique(self._rest.matrix[rows].indices))
        shift = links @ point
        part = replace(part, cost=0 * part.cost, row_lower=part.row_lower - shift, row_upper=part.row_upper - shift)
        unit = rows_of(len(rows), (np.flatnonzero(np.diff(links.indptr)), 1.0)).T
        found = solve_once(part.with_columns(2 * unit.shape[1], cost=1.0, entries=sparse.hstack([unit, -unit])), budget)
        if found.duals is None or found.objective <= SOME_SHORTFALL:
            return None
        slope = -(found.duals @ links)
        duals = sparse.csr_array((found.duals, rows, [0, len(rows)]), shape=(1, self._rest.n_rows))
        return FeasibilityCut(slope, float(slope @ point) - found.objective, duals)
