"""A copy of each step for each of its offers.

At a given design the copies are independent linear programs, and each step takes its cheapest. That solves the
choice exactly where there are no ties. Ties are priced instead of kept, which gives a lower bound at any prices.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, pair_up
from bilevel.budget import Budget
from bilevel.milp.benders.subproblem import Operator
from bilevel.milp.disjunctive.disjunctions import NOTHING, Menu
from bilevel.milp.disjunctive.steps import NO_STEP, Steps
from bilevel.milp.linking import Design
from bilevel.milp.program import Program, group_sums, no_pairs


@dataclass(frozen=True, eq=False)
class Tangents:
    """Each copy's cost at one design, with the ties priced in, and its gradient."""

    point: Floats
    costs: Floats
    slopes: Floats  # a row for each design column, a column for each copy
    short: Floats  # the part of the costs that is a penalty
    values: Floats  # of the copies' columns


class Copies:
    def __init__(self, program: Program, menu: Menu, design: Design, steps: Steps, budget: Budget) -> None:
        self.program, self.menu, self.design, self.steps = program, menu, design, steps
        without_offer = np.setdiff1d(np.arange(steps.count), menu.group)
        step = np.concatenate([menu.group, without_offer])
        order = np.argsort(step, kind="stable")
        self.step = step[order]
        self.offer = np.concatenate([np.arange(len(menu.group)), np.full(len(without_offer), NOTHING)])[order]
        self.first_of_step = np.searchsorted(self.step, np.arange(steps.count))
        self.copy_of_column, self.original = _replicate(self.step, steps.of_column)
        self._copy_of_row, rows = _replicate(self.step, steps.of_row)
        copied = self._copied(rows)
        self.cost = copied.cost[: len(self.original)]
        on_design = np.arange(copied.n_columns) >= len(self.original)
        self.operator = Operator(
            copied, replace(design, columns=on_design, rows=np.zeros(copied.n_rows, dtype=bool)), budget
        )
        self._by_copy = group_sums(self._copy_of_row[self.operator.linked], len(self.step))
        self.ties = program.matrix[steps.ties]

    def _copied(self, rows: Indices) -> Program:
        """The copies side by side, and then the design's columns."""
        program, menu, original = self.program, self.menu, self.original
        entries = program.matrix[rows].tocoo()
        inner = ~self.design.columns[entries.col]
        keys = self.copy_of_column * program.n_columns + original  # ascending
        target = np.where(
            inner,
            np.searchsorted(keys, self._copy_of_row[entries.row] * program.n_columns + entries.col),
            len(original) + np.cumsum(self.design.columns)[entries.col] - 1,
        )
        columns = np.concatenate([original, np.flatnonzero(self.design.columns)])
        shut = program.with_bounds(menu.columns, 0.0, 0.0)
        cost, lower, upper = program.cost[columns], shut.lower[columns], shut.upper[columns]
        copies = np.flatnonzero(self.offer != NOTHING)
        offers = self.offer[copies]
        opened = np.searchsorted(keys, copies * program.n_columns + menu.column[offers])
        cost[opened] += menu.cost[offers]
        # Every offer reaches down to nothing here, which relaxes it and keeps each copy feasible.
        lower[opened], upper[opened] = np.minimum(menu.lower[offers], 0.0), np.maximum(menu.upper[offers], 0.0)
        matrix = sparse.csr_array((entries.data, (entries.row, target)), shape=(len(rows), len(columns)))
        integer = np.zeros(len(columns), dtype=bool)
        return Program(
            cost, matrix, program.row_lower[rows], program.row_upper[rows], lower, upper, integer, 0.0, no_pairs()
        )

    @property
    def is_elastic(self) -> bool:
        return self.operator.is_elastic

    def tangents(self, point: Floats, tie_prices: Floats, budget: Budget) -> Tangents | None:
        priced = self.cost - (tie_prices @ self.ties)[self.original]
        self.operator.set_costs(np.concatenate([priced, np.zeros(len(point))]))
        response = self.operator.respond(point, budget)
        if response is None:
            return None
        count, own = len(self.step), slice(len(self.original))
        short = self._by_copy @ response.row_penalties
        costs = np.bincount(self.copy_of_column, response.column_costs[own], minlength=count) + short
        slopes = np.ascontiguousarray((self._by_copy @ response.row_slopes).toarray().T)
        return Tangents(point, costs, slopes, short, response.values[own])

    def outside(self, tie_prices: Floats) -> tuple[Floats, float]:
        """The rest of the priced objective: a cost for each design column, and a constant."""
        program, ties = self.program, self.steps.ties
        sides = np.where(
            tie_prices > 0, program.row_lower[ties], np.where(tie_prices < 0, program.row_upper[ties], 0.0)
        )
        cost = (program.cost - tie_prices @ self.ties)[self.design.columns]
        return cost, program.offset + float(tie_prices @ sides)

    def cheapest(self, costs: Floats) -> Indices:
        """The cheapest copy of each step."""
        hits = np.flatnonzero(costs <= np.minimum.reduceat(costs, self.first_of_step)[self.step])
        return hits[np.diff(self.step[hits], prepend=-1) > 0]

    def assemble(self, tangents: Tangents) -> Floats:
        """The cheapest copies as one point of the program. It may break the ties."""
        taken = np.isin(self.copy_of_column, self.cheapest(tangents.costs))
        values = np.zeros(self.program.n_columns)
        values[self.original[taken]], values[self.design.columns] = tangents.values[taken], tangents.point
        return values


def _replicate(step_of_copy: Indices, step_of_member: Indices) -> tuple[Indices, Indices]:
    members = np.flatnonzero(step_of_member != NO_STEP)
    members = members[np.argsort(step_of_member[members], kind="stable")]
    copies, positions = pair_up(step_of_copy, step_of_member[members])
    return copies, members[positions]
