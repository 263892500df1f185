"""The Benders subproblem of a program whose steps are coupled by a few yearly sums, such as quotas.

Where such a row binds, each pivot touches every step. Going on from the last basis then takes many times longer than
a new start, for which the solver turns the linked rows into bounds. It cannot do that to a row with a shortfall.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.milp.benders.subproblem import BendersSubproblem, SubproblemSolution
from bilevel.milp.linking import Design
from bilevel.milp.program import Program

# From this many entries on, a binding row makes a warm start slower than a cold one.
SLOW_ROW_ENTRIES = 3000
# Duals that differ by less than this share have stayed, so the last basis is nearly optimal.
SAME_DUAL = 1e-6


def subproblem_for(program: Program, design: Design, budget: Budget) -> BendersSubproblem:
    is_long = np.diff(program.matrix.indptr) >= SLOW_ROW_ENTRIES
    return (LongRowSubproblem if is_long.any() else BendersSubproblem)(program, design, budget, is_long)


class LongRowSubproblem(BendersSubproblem):
    """Only the long rows may fall short, and those that some design has left unmet even without them."""

    def __init__(self, program: Program, design: Design, budget: Budget, also: Mask) -> None:
        super().__init__(program, design, budget, also)
        self._program, self._is_long = program, also
        self._long_rows = np.flatnonzero(also[~design.rows])
        self._may_fall_short = np.isin(self.linked, self._long_rows)
        self._prices, self._prices_move = np.zeros(len(self._long_rows)), False

    def solve_at(self, point: Floats, budget: Budget) -> SubproblemSolution | None:
        if self._prices_move:
            self._restart()
        while (solved := super().solve_at(point, budget)) is None:
            if budget.spent or not self.is_elastic or self._may_fall_short.all():
                return None
            unmet = self._unmet(point, budget) & ~self._may_fall_short
            self._may_fall_short |= unmet if unmet.any() else True  # without a culprit, any row may
            self._restart()
        prices = solved.duals[self._long_rows]
        self._prices, self._prices_move = prices, not np.allclose(prices, self._prices, rtol=SAME_DUAL)
        return solved

    def _unmet(self, point: Floats, budget: Budget) -> Mask:
        solved = self._without_long_rows.solve_at(point, budget)
        return np.zeros(len(self.linked), dtype=bool) if solved is None else solved.row_penalties > 0

    @cached_property
    def _without_long_rows(self) -> BendersSubproblem:
        program, is_long = self._program, self._is_long
        emptied = replace(
            program,
            matrix=sparse.csr_array(sparse.diags_array(1.0 * ~is_long) @ program.matrix),
            row_lower=np.where(is_long, -np.inf, program.row_lower),
            row_upper=np.where(is_long, np.inf, program.row_upper),
        )
        return BendersSubproblem(emptied, self._design, replace(self._budget, warm_starts=None), is_long)
