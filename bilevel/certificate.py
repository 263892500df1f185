"""Checks of a plan that rely on nothing from the search that found it.

Errors are taken row by row and column by column, each relative to its own terms, so that one wrong step in a year
cannot hide in a total. They show that a plan is a valid play of the game, not that it is the leader's best.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.checks import TOLERANCE, Certificate, Check
from bilevel.game import Game
from bilevel.milp.blocks import find_blocks
from bilevel.milp.program import Program
from bilevel.milp.solvers import BreakdownError
from bilevel.milp.split import solve_split
from bilevel.milp.warm_start.solver import solve_warm_started

# An error is relative to its own terms, but to no less than these.
LEAST_COST = 1e-3  # of the median cost
LEAST_AMOUNT = 0.1  # of a column
LEAST_OBJECTIVE = 0.01  # of the objective's terms, where they cancel


def certify(game: Game, values: Floats, duals: Floats, objective: float, budget: Budget) -> Certificate:
    """`duals` has an entry for every row of the game, and `objective` is the leader's whole objective."""
    feasibility = Check("feasibility", game.program.violation(values))
    if not np.isfinite(values).all():
        return Certificate((replace(feasibility, error=math.inf),))
    follower, response = game.follower_at(values), values[game.follower_columns]
    stray = float(np.abs(duals[~game.follower_rows]).max(initial=0.0))
    return Certificate(
        (
            feasibility,
            Check("follower's optimality", regret(follower, response, budget, duals[game.follower_rows])),
            Check("follower's duals", max(dual_error(follower, response, duals[game.follower_rows]), stray)),
            Check("leader's objective", _objective_error(game, values, duals, objective)),
        )
    )


def dual_error(program: Program, values: Floats, duals: Floats) -> float:
    """How far the duals are from proving these values optimal for a linear program. Compare it to TOLERANCE.

    A dual or reduced cost may differ from zero only towards a bound that the plan sits on. An infinite bound is
    never sat on, so this one rule covers both dual feasibility and complementary slackness.
    """
    if not np.isfinite(duals).all():
        return math.inf
    sizes = abs(program.matrix)
    floor = _cost_floor(program)
    column_size = np.maximum(np.abs(program.cost) + sizes.T @ np.abs(duals), floor)
    reduced = (program.cost - program.matrix.T @ duals) / column_size
    # A row's dual counts for as much as it moves any reduced cost.
    leverage = np.zeros(program.n_rows)
    entries = sparse.coo_array(sizes)
    np.maximum.at(leverage, entries.row, entries.data / column_size[entries.col])
    pull = duals * np.where(leverage > 0, leverage, 1 / floor)
    return max(
        _off_bound(reduced, values, np.abs(values), program.lower, program.upper),
        _off_bound(pull, program.matrix @ values, sizes @ np.abs(values), program.row_lower, program.row_upper),
    )


def _cost_floor(program: Program) -> float:
    """Costs are compared to at least this, so that rounding among large ones does not fail a zero."""
    costs = np.abs(program.cost[program.cost != 0])
    return max(1.0, LEAST_COST * float(np.median(costs))) if len(costs) else 1.0


def _off_bound(price: Floats, level: Floats, size: Floats, lower: Floats, upper: Floats) -> float:
    distance = np.where(price > 0, level - lower, upper - level) / np.maximum(size, 1.0)
    return float(np.minimum(np.abs(price), distance).max(initial=0.0))


def regret(follower: Program, response: Floats, budget: Budget, duals: Floats | None = None) -> float:
    """By what share the plan's cost differs from that of a fresh solve, in the follower's worst block.

    Beside a large price, the fresh solve saves much by bending a bound within its tolerance. With the plan's `duals`,
    which need a check of their own, that saving does not count.
    """
    # A plan on the very edge of the follower's range may lie a rounding error outside it.
    activity = follower.matrix @ np.clip(response, follower.lower, follower.upper)
    allowed = TOLERANCE * np.maximum(abs(follower.matrix) @ np.abs(response), 1.0)
    shift = np.clip(activity - np.clip(activity, follower.row_lower, follower.row_upper), -allowed, allowed)
    reachable = replace(follower, row_lower=follower.row_lower + shift, row_upper=follower.row_upper + shift)
    fresh = _fresh_response(reachable, allowed, budget.unlimited())
    if fresh is None:
        return math.inf
    moving = follower.lower != follower.upper
    blocks = find_blocks(follower.part(np.arange(follower.n_rows), moving))

    def by_block(of_columns: Floats) -> Floats:
        return np.bincount(blocks.of_column, of_columns[moving], blocks.count).astype(float)

    difference = np.abs(by_block(follower.cost * (response - fresh)))
    if duals is not None and np.isfinite(duals).all():
        reduced = follower.cost - follower.matrix.T @ duals
        difference -= by_block(np.abs(reduced) * _outside(fresh, follower.lower, follower.upper))
        bent = _outside(follower.matrix @ fresh, reachable.row_lower, reachable.row_upper)
        difference -= np.bincount(blocks.of_row, np.abs(duals) * bent, blocks.count)
    size = by_block(np.abs(follower.cost) * np.maximum(np.abs(fresh), LEAST_AMOUNT))
    return float((difference / np.maximum(size, _cost_floor(follower))).max(initial=0.0))


def _fresh_response(follower: Program, allowed: Floats, budget: Budget) -> Floats | None:
    """The leader may leave the follower a single point, which a solver can miss until the rows give a little."""
    with suppress(BreakdownError):
        if (found := solve_warm_started(follower, budget, "certificate").values) is not None:
            return found
    give = allowed / 10
    wider = replace(follower, row_lower=follower.row_lower - give, row_upper=follower.row_upper + give)
    return solve_split(wider, budget).values


def _outside(level: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.abs(level - np.clip(level, lower, upper))


def _objective_error(game: Game, values: Floats, duals: Floats, objective: float) -> float:
    """Relative to the objective, or to a hundredth of its terms where they cancel."""
    quantities = np.abs(game.price_cost) + abs(game.price_terms) @ np.abs(values)
    terms = np.abs(game.program.cost) @ np.abs(values) + abs(game.program.offset) + np.abs(duals) @ quantities
    recomputed = game.objective(values, duals)
    return abs(recomputed - objective) / max(abs(recomputed), LEAST_OBJECTIVE * float(terms), 1.0)
