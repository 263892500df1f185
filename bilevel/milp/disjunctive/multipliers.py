"""Lagrange multipliers for the rows that couple the steps, by Dantzig-Wolfe column generation.

Each step is a block. Its copies are the pricing problem, and their solutions are its proposals.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.column_generation import MasterSolution, RestrictedMaster
from bilevel.milp.disjunctive.copies import Copies, Tangents

MOST_ROUNDS = 25
# A reduced cost has to be this far below zero, relative to the cost, to be more than the solver's tolerance.
IMPROVING = 1e-7


@dataclass(frozen=True, eq=False)
class DualSolution:
    multipliers: Floats  # those that gave the highest bound
    tangents: Tangents  # at those multipliers
    values: Floats  # each step's proposal with the largest weight. Together they may break the coupling rows.


def find_multipliers(
    copies: Copies, plan: Floats, multipliers: Floats, tolerance: float, budget: Budget
) -> DualSolution | None:
    """Starts from a feasible plan and any multipliers, and keeps the plan's design."""
    proposals = _StepProposals(copies, plan)
    point = plan[copies.design.columns]
    best, highest_bound = None, -np.inf
    step_prices, master_objective, values = np.full(copies.steps.n_groups, np.inf), np.inf, plan
    for _ in range(MOST_ROUNDS):
        tangents = copies.tangents(point, multipliers, budget)
        if tangents is None:
            break
        design_cost, constant = copies.outside(multipliers)
        bound = tangents.costs[copies.cheapest(tangents.costs)].sum() + design_cost @ point + constant
        if bound > highest_bound:
            best, highest_bound = (multipliers, tangents), bound
        if master_objective - highest_bound <= tolerance or not proposals.add_improving(tangents, step_prices):
            break
        mixed = proposals.master.solve(budget)
        if mixed is None:
            break
        multipliers, step_prices = mixed.multipliers, mixed.block_prices
        master_objective, values = mixed.objective, proposals.heaviest(mixed)
    return None if best is None else DualSolution(*best, values)


class _StepProposals:
    """The known ways to run each step, and their master. Blocks without a disjunction stay in it as they are."""

    def __init__(self, copies: Copies, plan: Floats) -> None:
        self._copies, self._plan = copies, plan
        steps, program = copies.steps, copies.program
        base_rows = steps.coupling_rows | (steps.of_row >= steps.n_groups)
        base_columns = steps.of_column >= steps.n_groups
        base = program.relaxed().part(base_rows, base_columns, held=np.where(copies.design.columns, plan, 0))
        self.master = RestrictedMaster(base, np.flatnonzero(steps.coupling_rows[base_rows]), steps.n_groups)
        self._base_rows = program.matrix[base_rows]
        self._points = sparse.csc_array((program.n_columns, 0))  # a column for each proposal

        # The plan's own steps make the master feasible.
        in_steps = np.flatnonzero((steps.of_column >= 0) & ~base_columns)
        shape = (program.n_columns, steps.n_groups)
        points = sparse.csc_array((plan[in_steps], (in_steps, steps.of_column[in_steps])), shape=shape)
        cost = copies.disjunctions.taking(program, copies.disjunctions.choice_at(plan)).cost
        self._add(points, cost @ points, np.arange(steps.n_groups))

    def _add(self, points: sparse.csc_array, cost: Floats, step: Indices) -> None:
        self.master.add(cost, self._base_rows @ points, step)
        self._points = sparse.hstack([self._points, points], format="csc")

    def add_improving(self, tangents: Tangents, step_prices: Floats) -> bool:
        """Adds the feasible copies whose reduced cost is negative. False if there are none."""
        copies = self._copies
        feasible = np.flatnonzero((copies.step < len(step_prices)) & (tangents.penalties == 0))
        priced = tangents.costs[feasible]
        improving = feasible[priced < step_prices[copies.step[feasible]] - IMPROVING * (1 + np.abs(priced))]
        shape = (copies.program.n_columns, len(copies.step))
        points = sparse.csc_array((tangents.values, (copies.original, copies.copy_of_column)), shape=shape)
        cost = np.bincount(copies.copy_of_column, copies.cost * tangents.values, minlength=shape[1])
        self._add(points[:, improving], cost[improving], copies.step[improving])
        return len(improving) > 0

    def heaviest(self, mixed: MasterSolution) -> Floats:
        """The point in which each step takes its proposal with the largest weight."""
        step = self.master.block_of_proposal
        order = np.lexsort((-mixed.weights, step))
        first_of_step = order[np.diff(step[order], prepend=-1) > 0]
        return np.where(self._copies.design.columns, self._plan, self._points[:, first_of_step].sum(axis=1))
