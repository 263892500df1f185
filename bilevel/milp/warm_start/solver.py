"""Warm starts for linear programs: each starts from the basis of the last one with the same matrix."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.blocks import find_blocks
from bilevel.milp.program import Program
from bilevel.milp.solution import Solution
from bilevel.milp.solvers import LoadedSolver
from bilevel.milp.split import LINEAR_PIECE, SplitSolver, solve_split, widened
from bilevel.milp.warm_start.batched_simplex import BatchedSimplex, suits_a_batch
from bilevel.milp.warm_start.keys import key_of

CHANGING = ("cost", "lower", "upper", "row_lower", "row_upper")
# A fixed column in more rows than this would join the blocks of those rows, so it is taken out.
JOINING_ROWS = 20
# A smaller program is solved as quickly from a cold start.
FEWEST_COLUMNS = LINEAR_PIECE / 4


class WarmStartedSolver:
    """A `LoadedSolver` that goes on from the last basis for this matrix.

    Without a cache in the budget it starts cold.
    """

    def __init__(self, program: Program, budget: Budget, purpose: str) -> None:
        self._cache, self._offset = budget.warm_starts, program.offset
        self._key = b"" if self._cache is None else key_of(program, f"{purpose} {budget.solver}")
        kept = None if self._cache is None else self._cache.take(self._key)
        self._held: Program  # the costs and bounds that the solver has now
        self._solver: LoadedSolver
        if kept is None:
            self._held = replace(program, offset=0.0)
            self._solver = _new_solver(self._held, budget)
        else:
            self._held, self._solver = kept
            self._change_to(program)

    def leave_warm_start(self) -> None:
        """For the next program with this matrix. It must not be used afterwards."""
        if self._cache is not None:
            self._cache.keep(self._key, (self._held, self._solver))

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._held = self._held.with_bounds(columns, lower, upper)
        self._solver.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        self._held = self._held.with_row_bounds(rows, lower, upper)
        self._solver.set_row_bounds(rows, lower, upper)

    def set_costs(self, columns: Indices, cost: Floats) -> None:
        self._held = self._held.with_costs(columns, cost)
        self._solver.set_costs(columns, cost)

    def solve(self, budget: Budget, start: Floats | None = None) -> Solution:
        found = self._solver.solve(budget, start)
        return replace(found, objective=found.objective + self._offset, bound=found.bound + self._offset)

    def _change_to(self, new: Program) -> None:
        differs = {name: getattr(new, name) != getattr(self._held, name) for name in CHANGING}
        columns = np.flatnonzero(differs["cost"])
        self.set_costs(columns, new.cost[columns])
        columns = np.flatnonzero(differs["lower"] | differs["upper"])
        self.set_bounds(columns, new.lower[columns], new.upper[columns])
        rows = np.flatnonzero(differs["row_lower"] | differs["row_upper"])
        self.set_row_bounds(rows, new.row_lower[rows], new.row_upper[rows])


def _new_solver(program: Program, budget: Budget) -> LoadedSolver:
    """A batch is no quicker the first time, so it is used only where more programs are to come."""
    if budget.warm_starts is not None and suits_a_batch(blocks := find_blocks(program)):
        return BatchedSimplex(program, blocks)
    return SplitSolver(program, budget.solver)


def solve_warm_started(program: Program, budget: Budget, purpose: str) -> Solution:
    """As `solve_split`, but warm-started from the budget's cache."""
    if budget.warm_starts is None or not program.is_linear or program.n_columns < FEWEST_COLUMNS:
        return solve_split(program, budget)
    # Other fixed columns stay, since the next program may fix different ones.
    n_rows = np.bincount(program.matrix.indices, minlength=program.n_columns)
    joining = (program.lower == program.upper) & (n_rows > JOINING_ROWS)
    if joining.any():
        rest = program.part(np.arange(program.n_rows), ~joining, held=program.lower)
        return widened(solve_warm_started(rest, budget, purpose), ~joining, program.lower)
    solver = WarmStartedSolver(program, budget, purpose)
    found = solver.solve(budget)
    solver.leave_warm_start()
    return found
