"""The disaggregated form of a disjunctive program: a copy of each step for each term of its disjunction.

At a given design the copies are independent linear programs, and each step takes its cheapest. That solves the choice
exactly where no rows couple the steps. Coupling rows are relaxed with Lagrange multipliers, which gives a lower bound.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, pair_up
from bilevel.budget import Budget
from bilevel.milp.benders.subproblem import BendersSubproblem
from bilevel.milp.disjunctive.disjunctions import NOTHING, Disjunctions
from bilevel.milp.disjunctive.steps import NO_STEP, StepPartition
from bilevel.milp.linking import Design
from bilevel.milp.program import Program, group_sums, no_pairs


@dataclass(frozen=True, eq=False)
class Tangents:
    """Each copy's cost at one design, with the multipliers priced in, and its gradient."""

    point: Floats
    costs: Floats
    slopes: Floats  # a row for each design column, a column for each copy
    penalties: Floats  # the part of the costs that is a penalty
    values: Floats  # of the copies' columns


class Copies:
    """All copies as one Benders subproblem of the design.

    `step` and `term` run over the copies, sorted by step. A step without a disjunction has one copy, of term NOTHING.
    `original` and `copy_of_column` run over the copies' columns.
    """

    def __init__(
        self, program: Program, disjunctions: Disjunctions, design: Design, steps: StepPartition, budget: Budget
    ) -> None:
        self.program, self.disjunctions, self.design, self.steps = program, disjunctions, design, steps
        without_term = np.setdiff1d(np.arange(steps.count), disjunctions.group)
        step = np.concatenate([disjunctions.group, without_term])
        order = np.argsort(step, kind="stable")
        self.step = step[order]
        self.term = np.concatenate([np.arange(len(disjunctions.group)), np.full(len(without_term), NOTHING)])[order]
        self.first_of_step = np.searchsorted(self.step, np.arange(steps.count))
        self.copy_of_column, self.original = _replicate(self.step, steps.of_column)
        self._copy_of_row, rows = _replicate(self.step, steps.of_row)
        copied = self._copied(rows)
        self.cost = copied.cost[: len(self.original)]
        on_design = np.arange(copied.n_columns) >= len(self.original)
        self.subproblem = BendersSubproblem(
            copied, replace(design, columns=on_design, rows=np.zeros(copied.n_rows, dtype=bool)), budget
        )
        self._by_copy = group_sums(self._copy_of_row[self.subproblem.linked], len(self.step))
        self.coupling_matrix = program.matrix[steps.coupling_rows]

    def _copied(self, rows: Indices) -> Program:
        """The copies side by side, and then the design's columns."""
        program, disjunctions, original = self.program, self.disjunctions, self.original
        entries = program.matrix[rows].tocoo()
        inner = ~self.design.columns[entries.col]
        keys = self.copy_of_column * program.n_columns + original  # ascending
        # An entry goes to its column's copy within its row's copy, or else to the design, which all copies share.
        target = np.where(
            inner,
            np.searchsorted(keys, self._copy_of_row[entries.row] * program.n_columns + entries.col),
            len(original) + np.cumsum(self.design.columns)[entries.col] - 1,
        )
        columns = np.concatenate([original, np.flatnonzero(self.design.columns)])
        shut = program.with_bounds(disjunctions.columns, 0.0, 0.0)
        cost, lower, upper = program.cost[columns], shut.lower[columns], shut.upper[columns]
        copies = np.flatnonzero(self.term != NOTHING)
        terms = self.term[copies]
        opened = np.searchsorted(keys, copies * program.n_columns + disjunctions.column[terms])
        cost[opened] += disjunctions.cost[terms]
        # Every term reaches down to nothing here, which relaxes it and keeps each copy feasible.
        lower[opened], upper[opened] = (
            np.minimum(disjunctions.lower[terms], 0.0),
            np.maximum(disjunctions.upper[terms], 0.0),
        )
        matrix = sparse.csr_array((entries.data, (entries.row, target)), shape=(len(rows), len(columns)))
        integer = np.zeros(len(columns), dtype=bool)
        return Program(
            cost, matrix, program.row_lower[rows], program.row_upper[rows], lower, upper, integer, 0.0, no_pairs()
        )

    @property
    def is_elastic(self) -> bool:
        return self.subproblem.is_elastic

    def tangents(self, point: Floats, multipliers: Floats, budget: Budget) -> Tangents | None:
        priced = self.cost - (multipliers @ self.coupling_matrix)[self.original]
        self.subproblem.set_costs(np.concatenate([priced, np.zeros(len(point))]))
        solved = self.subproblem.solve_at(point, budget)
        if solved is None:
            return None
        count, copied = len(self.step), slice(len(self.original))
        penalties = self._by_copy @ solved.row_penalties
        costs = np.bincount(self.copy_of_column, solved.column_costs[copied], minlength=count) + penalties
        slopes = np.ascontiguousarray((self._by_copy @ solved.row_slopes).toarray().T)
        return Tangents(point, costs, slopes, penalties, solved.values[copied])

    def outside(self, multipliers: Floats) -> tuple[Floats, float]:
        """The rest of the Lagrangian: a cost for each design column, and a constant."""
        program, rows = self.program, self.steps.coupling_rows
        sides = np.select([multipliers > 0, multipliers < 0], [program.row_lower[rows], program.row_upper[rows]], 0.0)
        cost = (program.cost - multipliers @ self.coupling_matrix)[self.design.columns]
        return cost, program.offset + float(multipliers @ sides)

    def cheapest(self, costs: Floats) -> Indices:
        """The cheapest copy of each step."""
        hits = np.flatnonzero(costs <= np.minimum.reduceat(costs, self.first_of_step)[self.step])
        return hits[np.diff(self.step[hits], prepend=-1) > 0]

    def assemble(self, tangents: Tangents) -> Floats:
        """The cheapest copies as one point of the program. It may break the coupling rows."""
        taken = np.isin(self.copy_of_column, self.cheapest(tangents.costs))
        values = np.zeros(self.program.n_columns)
        values[self.original[taken]], values[self.design.columns] = tangents.values[taken], tangents.point
        return values


def _replicate(step_of_copy: Indices, step_of_member: Indices) -> tuple[Indices, Indices]:
    """For every copy and every row or column of its step: the copy, and that row or column."""
    members = np.flatnonzero(step_of_member != NO_STEP)
    members = members[np.argsort(step_of_member[members], kind="stable")]
    copies, positions = pair_up(step_of_copy, step_of_member[members])
    return copies, members[positions]
