"""The programs of many sampled steps, from which each can be cut out quickly."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from actors.burdens import COST
from bilevel.arrays import Floats, Indices
from bilevel.milp.program import Program
from bilevel.milp.solvers.highs_small import SmallProgram
from contracts.standalone.step_by_step.sampling import Sampler

# A step's objective is scaled to this, so that the solver's tolerance does not swallow what breaks the ties.
LARGEST_COST, MONEY_IN_A_TIE, STORED_IN_A_TIE = 1e5, 1.0, 1e-4


def steps_of_rows(matrix: sparse.csr_array, count: int) -> Indices | None:
    """Column j belongs to step j mod `count`. None if a row has more than its own step and the one before."""
    lengths, steps = np.diff(matrix.indptr), matrix.indices % count
    firsts, step_of_row = matrix.indptr[:-1][lengths > 0], np.zeros(len(lengths), dtype=np.int64)
    if len(firsts):
        low, high = np.minimum.reduceat(steps, firsts), np.maximum.reduceat(steps, firsts)
        step_of_row[lengths > 0] = np.where(high - low > 1, low, high)  # the first step follows the last
    return step_of_row if ((np.repeat(step_of_row, lengths) - steps) % count <= 1).all() else None


@dataclass(frozen=True, eq=False)
class Goal:
    weights: Mapping[str, float]
    money: Floats  # the yearly equivalent of each column, with a row for each real step
    mean_hours: Floats
    stored: Floats  # for a step's columns: of two equal plans, the one that keeps more in store is better


class Batch:
    def __init__(self, sampler: Sampler, goal: Goal, steps: Indices, temperatures: Mapping[str, Floats]) -> None:
        self.model, self.lead = sampler.compile(steps, temperatures), len(sampler.lead)
        program, count = self.model.program, self.lead + len(steps)
        self.count, self.width = count, goal.money.shape[1]
        step_of_row = steps_of_rows(program.matrix, count)
        assert step_of_row is not None and program.n_columns == count * self.width, "what spans steps has been refused"
        for rows in self.model.balances.values():  # a grid without a column has rows too
            step_of_row[rows] = np.arange(count)
        self._order = np.argsort(step_of_row, kind="stable")
        self._firsts = np.searchsorted(step_of_row[self._order], np.arange(count + 1))
        self._matrix = program.matrix[self._order]
        matrix = self._matrix
        self._rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        self._is_back = matrix.indices % count != step_of_row[self._order][self._rows]
        # The step before is a second set of columns, held at its values.
        self._columns = (matrix.indices // count + self.width * self._is_back).astype(np.int32)
        self._row_lower, self._row_upper = program.row_lower[self._order], program.row_upper[self._order]
        self.lower, self.upper = self.by_step(program.lower), self.by_step(program.upper)
        self.integers = np.flatnonzero(program.integer[::count])
        self._cost, self.scale = self._objective(goal, steps, sampler.system.timeline.step_hours)
        pairs = self.model.one_way.enforced(replace(program, cost=self.flat(self._cost))).sos1_pairs
        self.pairs = np.unique(pairs // count, axis=0)
        self.remembered = np.unique(self._columns[self._is_back]) - self.width
        place = np.zeros(self.width, dtype=np.int32)
        place[self.remembered] = self.width + np.arange(len(self.remembered))
        self._columns = np.where(self._is_back, place[self._columns % self.width], self._columns)
        self._starts = matrix.indptr.astype(np.int32)

    def by_step(self, of_columns: Floats) -> Floats:
        """With a row for each step, without those that lead."""
        return of_columns.reshape(self.width, self.count).T[self.lead :]

    def flat(self, by_step: Floats) -> Floats:
        return np.vstack([np.zeros((self.lead, self.width)), by_step]).T.ravel()

    def _objective(self, goal: Goal, steps: Indices, step_hours: float) -> tuple[Floats, Floats]:
        money, n_columns = goal.money[steps], self.model.program.n_columns
        cost = goal.weights.get(COST, 0.0) * money
        for name, amounts in self.model.declared.burdens.items():
            for amount in amounts if name in goal.weights else ():
                factor = goal.weights[name] * goal.mean_hours[steps, None] / step_hours
                cost = cost + self.by_step(amount.summed(n_columns)) * factor
        scale = LARGEST_COST / _largest(cost)
        tie = 0.0 if goal.weights.get(COST) else money * MONEY_IN_A_TIE / _largest(money)
        return cost * scale + tie - goal.stored * STORED_IN_A_TIE, scale[:, 0]

    def program(self, index: int, lower: Floats, upper: Floats, before: Floats) -> SmallProgram:
        first, end = self._firsts[index + self.lead : index + self.lead + 2]
        starts, held = self._starts[first : end + 1], before[self.remembered]
        entries = slice(starts[0], starts[-1])
        return SmallProgram(
            np.concatenate([self._cost[index], 0 * held]),
            np.concatenate([lower, held]),
            np.concatenate([upper, held]),
            self._row_lower[first:end],
            self._row_upper[first:end],
            starts - starts[0],
            self._columns[entries],
            self._matrix.data[entries],
        )

    def balance_rows(self, index: int) -> Indices:
        """Among a step's rows. They are its last ones."""
        first, end = self._firsts[index + self.lead : index + self.lead + 2]
        return np.arange(end - first - len(self.model.balances), end - first)

    def given(self, before: Floats) -> Program:
        """All steps as one program, each from its own row of `before`."""
        matrix, first = self._matrix, self._firsts[self.lead]
        shifted = np.roll(self.flat(before).reshape(self.width, -1), -1, axis=1).ravel()
        held = np.bincount(self._rows, matrix.data * self._is_back * shifted[matrix.indices], matrix.shape[0])
        within_steps = sparse.csr_array((matrix.data * ~self._is_back, matrix.indices, matrix.indptr), matrix.shape)
        lower, upper = (self._row_lower - held)[first:], (self._row_upper - held)[first:]
        return replace(self.model.program, matrix=within_steps[first:], row_lower=lower, row_upper=upper)


def _largest(cost: Floats) -> Floats:
    largest = np.abs(cost).max(axis=1, keepdims=True, initial=0.0)
    return np.where(largest > 0, largest, 1.0)
