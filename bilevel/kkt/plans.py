"""Points of the single-level program in which no pair clashes."""

from __future__ import annotations

import numpy as np

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.kkt.conditions import SingleLevel
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.program import Program
from bilevel.milp.solution import Solution
from bilevel.milp.solvers import solve_once


def polished(program: Program, point: Floats, budget: Budget, lean: float = 0.0) -> Solution:
    """The best point with these integers, rounded, and with the smaller member of each pair at exactly zero.

    Where both members are zero, a positive `lean` shuts the first and a negative one the second.
    """
    first, second = program.exclusive.T
    shut = np.where(point[first] <= point[second] + lean, first, second)
    face = program.fixing(program.integer, np.round(point[program.integer]))
    return solve_once(face.with_bounds(shut, face.lower[shut], 0.0).relaxed(), budget.silent())


def answered(model: SingleLevel, point: Floats, budget: Budget) -> Floats | None:
    """A plan near a point of the relaxation: let the follower answer the leader's part of it, then polish."""
    game = model.game
    values = model.split(point)[0].copy()
    values[game.program.integer] = values[game.program.integer].round()
    answer = solve_once(game.follower_at(values), budget.silent())
    if answer.values is None or answer.duals is None:
        return None
    values[game.follower_columns] = answer.values
    return polished(model.program, model.lift(values, game.all_duals(answer.duals)), budget).values


def descend(best: Incumbent, budget: Budget) -> None:
    """Walk from the best plan to a local optimum, freeing in turn the quantities and the prices that are at a tie."""
    lean, failures = 1e-9, 0
    while best.values is not None and failures < 2 and not (budget.spent or best.closed):
        before = best.cutoff
        best.offer(polished(best.program, best.values, budget, lean).values)
        failures = 0 if best.objective < before else failures + 1
        lean = -lean
