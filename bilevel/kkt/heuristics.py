"""Primal heuristics for the KKT model: points of it in which no complementarity pair is violated."""

from __future__ import annotations

import itertools

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.kkt.conditions import SingleLevel
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.program import Program
from bilevel.milp.solution import Solution
from bilevel.milp.solvers import solve_once
from bilevel.milp.sos1_branching import Relax, polished

# A guess costs about as much as ten linear nodes.
NODES_PER_GUESS = 50
LEAN = 1e-9  # decides a pair whose members are both zero, and no other


def best_response_plan(model: SingleLevel, point: Floats, budget: Budget) -> Floats | None:
    """A plan near a point of the relaxation: the follower's best response to the leader's part, polished."""
    game = model.game
    values = model.split(point)[0].copy()
    values[game.program.integer] = values[game.program.integer].round()
    response = solve_once(game.follower_at(values), budget.silent())
    if response.values is None or response.duals is None:
        return None
    values[game.follower_columns] = response.values
    return polished(model.program, model.lift(values, game.all_duals(response.duals)), budget).values


def guessing(relax: Relax, model: SingleLevel, best: Incumbent) -> Relax:
    """Now and then, takes the best response to a node's point. A dive alone may go on for long without any plan."""
    visits = itertools.count(1)

    def relax_and_guess(node: Program, budget: Budget) -> Solution:
        found = relax(node, budget)
        if found.values is not None and found.bound < best.cutoff and next(visits) % NODES_PER_GUESS == 0:
            best.offer(best_response_plan(model, found.values, budget))
        return found

    return relax_and_guess


def descend(best: Incumbent, budget: Budget) -> None:
    """Walk from the best plan to a local optimum, freeing in turn the quantities and the prices that are at a tie."""
    lean, failures = LEAN, 0
    while best.values is not None and failures < 2 and not (budget.spent or best.closed):
        before = best.cutoff
        best.offer(polished(best.program, best.values, budget, lean).values)
        failures = 0 if best.objective < before else failures + 1
        lean = -lean
