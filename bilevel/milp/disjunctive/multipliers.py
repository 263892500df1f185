"""Prices for the ties, by column generation (Dantzig and Wolfe): each step may mix ways of running."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.disjunctive.copies import Copies, Tangents
from bilevel.milp.program import Program, group_sums
from bilevel.milp.solvers import solve_once

MOST_ROUNDS = 25


@dataclass(frozen=True, eq=False)
class DualSolution:
    multipliers: Floats  # those that gave the highest bound
    tangents: Tangents
    values: Floats  # the heaviest way of each step. It may break the ties.


def find_multipliers(
    copies: Copies, plan: Floats, multipliers: Floats, tolerance: float, budget: Budget
) -> DualSolution | None:
    """Start from a feasible plan and any prices, and keep the plan's design."""
    master = _Master(copies, plan)
    point = plan[copies.design.columns]
    best, highest, step_prices, mixed = None, -np.inf, np.full(copies.steps.n_groups, np.inf), np.inf
    values = plan
    for _ in range(MOST_ROUNDS):
        if (tangents := copies.tangents(point, multipliers, budget)) is None:
            break
        design_cost, constant = copies.outside(multipliers)
        bound = tangents.costs[copies.cheapest(tangents.costs)].sum() + design_cost @ point + constant
        if bound > highest:
            best, highest = (multipliers, tangents), bound
        if mixed - highest <= tolerance or not master.add_promising(tangents, step_prices):
            break
        found = solve_once(master.program, budget)
        if found.values is None or found.duals is None:
            break
        multipliers, step_prices = master.prices(found.duals)
        mixed, values = found.objective, master.heaviest(found.values)
    return None if best is None else DualSolution(*best, values)


class _Master:
    """The ties and the blocks without a group as they are, and a weight for each known way of running a step."""

    def __init__(self, copies: Copies, plan: Floats) -> None:
        self._copies, self._plan, steps, program = copies, plan, copies.steps, copies.program
        rows = steps.coupling_rows | (steps.of_row >= steps.n_groups)
        self._coupling_rows = np.flatnonzero(steps.coupling_rows[rows])
        base = program.relaxed().part(rows, steps.of_column >= steps.n_groups, np.where(copies.design.columns, plan, 0))
        self._rows, self._n_own = program.matrix[rows], base.n_columns
        self.program: Program = base.with_rows(sparse.csr_array((steps.n_groups, base.n_columns)), 1.0, 1.0)
        self._ways, self._step_of_way = sparse.csc_array((program.n_columns, 0)), np.empty(0, dtype=np.int64)
        own = np.flatnonzero((steps.of_column >= 0) & (steps.of_column < steps.n_groups))
        ways = sparse.csc_array((plan[own], (own, steps.of_column[own])), shape=(program.n_columns, steps.n_groups))
        cost = copies.disjunctions.taking(program, copies.disjunctions.choice_at(plan)).cost
        self._add(ways, cost @ ways, np.arange(steps.n_groups))

    def _add(self, ways: sparse.csc_array, cost: Floats, step: Indices) -> None:
        sums_to_one = group_sums(step, self._copies.steps.n_groups)
        self.program = self.program.with_columns(
            len(step), cost=cost, entries=sparse.vstack([self._rows @ ways, sums_to_one])
        )
        self._ways = sparse.hstack([self._ways, ways], format="csc")
        self._step_of_way = np.concatenate([self._step_of_way, step])

    def add_promising(self, tangents: Tangents, step_prices: Floats) -> bool:
        copies = self._copies
        grouped = np.flatnonzero((copies.step < len(step_prices)) & (tangents.short == 0))
        costs = tangents.costs[grouped]
        chosen = grouped[costs < step_prices[copies.step[grouped]] - 1e-7 * (1 + np.abs(costs))]
        shape = (copies.program.n_columns, len(copies.step))
        ways = sparse.csc_array((tangents.values, (copies.original, copies.copy_of_column)), shape=shape)
        cost = np.bincount(copies.copy_of_column, copies.cost * tangents.values, minlength=shape[1])
        self._add(ways[:, chosen], cost[chosen], copies.step[chosen])
        return len(chosen) > 0

    def prices(self, duals: Floats) -> tuple[Floats, Floats]:
        return duals[self._coupling_rows], duals[-self._copies.steps.n_groups :]

    def heaviest(self, values: Floats) -> Floats:
        order = np.lexsort((-values[self._n_own :], self._step_of_way))
        first = order[np.diff(self._step_of_way[order], prepend=-1) > 0]
        return np.where(self._copies.design.columns, self._plan, self._ways[:, first].sum(axis=1))
