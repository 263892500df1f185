"""Long linear programs, after a presolve of their singletons.

A solver's own presolve takes longer on a year of independent steps than all its pivots. And what is left of such a
step is so small that the batched simplex method is the quicker one even from a cold start.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.methods import Method
from bilevel.milp.blocks import Blocks, find_blocks
from bilevel.milp.program import ZERO, Program
from bilevel.milp.singletons import ColumnSingletons, RowSingletons
from bilevel.milp.solution import INFEASIBLE, UNBOUNDED, Ending, Solution
from bilevel.milp.split import widened
from bilevel.milp.warm_start.batched_simplex import BatchedSimplex, suits_a_batch
from bilevel.milp.warm_start.solver import CHANGING, WarmStartedSolver, solve_warm_started

FEWEST_COLUMNS = 10_000  # below this, the solver's own presolve is as quick
# In one block. From a cold start a tableau takes a pivot for each row, so its time grows with the cube of the rows.
MOST_ROWS_FROM_COLD = 12


def is_long(program: Program) -> bool:
    return program.n_columns >= FEWEST_COLUMNS


def solve_linear(program: Program, budget: Budget, purpose: str, near: Floats | None = None) -> Solution:
    """As `solve_split`. In a series of programs, it goes on from the last one with this `purpose`.

    Else a long one starts from a point that is `near` its optimum, feasible or not.
    """
    if budget.warm_starts is not None or not is_long(program):
        return solve_warm_started(program, budget, purpose)
    free = program.lower != program.upper
    rest = program.part(np.arange(program.n_rows), free, held=program.lower)
    solver = PresolvedSolver(rest, budget, purpose, changing_rows=np.empty(0, dtype=np.int64))
    return widened(solver.solve(budget, None if near is None else near[free]), free, program.lower)


def open_linear(program: Program, budget: Budget, purpose: str, changing_rows: Indices) -> LinearSolver:
    """For a series of solves with other costs, and other bounds on these rows."""
    if is_long(program):
        return PresolvedSolver(program, budget, purpose, changing_rows)
    return WarmStartedSolver(program, budget, purpose)


class PresolvedSolver:
    """Solves one linear program again and again, with other costs and other bounds on its `changing_rows`."""

    def __init__(self, program: Program, budget: Budget, purpose: str, changing_rows: Indices) -> None:
        self._cost = program.cost.copy()
        self._columns = ColumnSingletons(program, protected=changing_rows)
        self._row_place = np.cumsum(self._columns.kept_rows) - 1
        self._rows = RowSingletons(self._columns.rest)
        self._loaded = _with_uncrossed_bounds(self._rows.rest(self._columns.rest))
        # Rows and columns without an entry need no solver, and each would take a whole tableau in a batch.
        matrix = self._loaded.matrix
        self._has_entries = np.diff(matrix.indptr) > 0
        self._is_in_a_row = np.bincount(matrix.indices, minlength=matrix.shape[1]) > 0
        self._solver = _open(self._loaded.part(self._has_entries, self._is_in_a_row), budget, purpose)

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        self._columns.rest = self._columns.rest.with_row_bounds(self._row_place[rows], lower, upper)

    def set_costs(self, columns: Indices, cost: Floats) -> None:
        self._cost[columns] = cost
        self._columns.price(self._cost)

    def leave_warm_start(self) -> None:
        """For the next program with this matrix. It must not be used afterwards."""
        if isinstance(self._solver, WarmStartedSolver):
            self._solver.leave_warm_start()

    def solve(self, budget: Budget, start: Floats | None = None) -> Solution:
        core = self._rows.rest(self._columns.rest)
        unmet = np.maximum(core.row_lower, -core.row_upper)[~self._has_entries]
        if (core.lower > core.upper + ZERO).any() or (unmet > ZERO).any():
            return INFEASIBLE
        core = _with_uncrossed_bounds(core)
        self._load(core)
        if start is not None:
            start = np.clip(start[self._columns.kept], core.lower, core.upper)[self._is_in_a_row]
        found = self._solver.solve(budget, start)
        if found.values is None or found.duals is None:
            return Solution(found.ending, bound=np.inf if found.ending is Ending.INFEASIBLE else -np.inf)
        values, duals = _cheapest_within_bounds(core), np.zeros(core.n_rows)
        values[self._is_in_a_row], duals[self._has_entries] = found.values, found.duals
        if np.isinf(values).any():
            return UNBOUNDED
        objective = core.objective(values)
        duals = self._columns.whole_duals(self._rows.whole_duals(self._columns.rest, duals))
        values = self._columns.whole(values)
        return Solution(found.ending, values, objective, objective, duals, (Method.LINEAR_PROGRAMMING,))

    def _load(self, core: Program) -> None:
        """Only what has changed, as the solver leaves the other blocks alone."""
        differs = {name: getattr(core, name) != getattr(self._loaded, name) for name in CHANGING}
        columns, rows = np.flatnonzero(self._is_in_a_row), np.flatnonzero(self._has_entries)
        changed = np.flatnonzero(differs["cost"][columns])
        self._solver.set_costs(changed, core.cost[columns[changed]])
        changed = np.flatnonzero((differs["lower"] | differs["upper"])[columns])
        self._solver.set_bounds(changed, core.lower[columns[changed]], core.upper[columns[changed]])
        changed = np.flatnonzero((differs["row_lower"] | differs["row_upper"])[rows])
        self._solver.set_row_bounds(changed, core.row_lower[rows[changed]], core.row_upper[rows[changed]])
        self._loaded = core


LinearSolver = PresolvedSolver | WarmStartedSolver


def _with_uncrossed_bounds(program: Program) -> Program:
    return replace(program, lower=np.minimum(program.lower, program.upper))


def _cheapest_within_bounds(program: Program) -> Floats:
    """As for a solver, a cost within the tolerance does not lead to an infinite bound."""
    idle = np.clip(0.0, program.lower, program.upper)
    cheapest = np.select([program.cost > 0, program.cost < 0], [program.lower, program.upper], idle)
    return np.where(np.isinf(cheapest) & (np.abs(program.cost) <= ZERO), idle, cheapest)


def _open(core: Program, budget: Budget, purpose: str) -> BatchedSimplex | WarmStartedSolver:
    if budget.warm_starts is None and _suits_a_cold_batch(blocks := find_blocks(core)):
        return BatchedSimplex(core, blocks)
    return WarmStartedSolver(core, budget, purpose)


def _suits_a_cold_batch(blocks: Blocks) -> bool:
    return suits_a_batch(blocks) and np.bincount(blocks.of_row).max() <= MOST_ROWS_FROM_COLD
