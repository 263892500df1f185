"""The price-fixing heuristic: with the duals held, no complementarity is left, and every solution is a plan."""

from __future__ import annotations

from dataclasses import replace

from bilevel.arrays import Floats, Mask
from bilevel.best_response import at_best_duals
from bilevel.budget import Budget
from bilevel.game import Game
from bilevel.methods import Method
from bilevel.milp.benders.solving import solve_by_benders
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.lexicographic import optimal_face
from bilevel.milp.program import Program
from bilevel.milp.solution import Solution

WIDEST_GAP = 1e-4  # of each round
LEAST_GAIN = 2 * WIDEST_GAP  # a round that gains less may only have closed the gap of the last


def at_fixed_prices(game: Game, duals: Floats) -> Program:
    """The leader's program over the follower's responses that these duals prove optimal."""
    program = game.program
    return replace(
        optimal_face(program, game.follower_cost, duals, game.follower_columns),
        cost=program.cost + duals @ game.price_terms,
        offset=program.offset + float(duals @ game.price_cost),
    )


def improve_by_price_fixing(
    game: Game, plan: Solution, best: Incumbent, budget: Budget, held: Mask | None = None
) -> Solution:
    """Alternate between the best plan at the prices and the best prices for the plan, while that pays."""
    best.credit(Method.PRICE_FIXING)
    while not (best.closed or budget.spent):
        assert plan.values is not None and plan.duals is not None
        program = at_fixed_prices(game, plan.duals)
        if held is not None:
            program = program.fixing(held, plan.values[held])
        found = solve_by_benders(program, replace(budget.silent(), gap=min(budget.gap, WIDEST_GAP)), plan.values)
        if found.values is None:
            break
        priced = at_best_duals(game, found.values, budget) or replace(found, duals=plan.duals)
        best.offer(priced.values, priced.objective, priced.duals)
        gain = plan.objective - priced.objective
        if gain > 0:
            plan = priced
        if gain <= LEAST_GAIN * abs(plan.objective):
            break
    return plan
