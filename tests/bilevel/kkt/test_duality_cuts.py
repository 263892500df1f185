"""The rows that cap the follower's cost by its dual objective."""

from itertools import combinations

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import bilevel
from bilevel.budget import Budget
from bilevel.kkt import single_level
from bilevel.kkt.duality_cuts import with_cost_caps
from bilevel.milp.solvers import solve_once
from bilevel.modelling.reading import read_game
from tests.bilevel.small_models import two_levels


def test_each_block_gets_what_the_leader_cannot_take_from_it(solver):
    """Each follower takes up to 5 − x, and x is at most 2. So they keep 3 each, where the relaxation allows 0."""
    model, follower = two_levels()
    model.x, follower.y = pyo.Var([1, 2], bounds=(0, 2)), pyo.Var([1, 2], bounds=(0, None))
    follower.room = pyo.Constraint([1, 2], rule=lambda _, i: follower.y[i] + model.x[i] <= 5)
    follower.gain = pyo.Objective(expr=follower.y[1] + follower.y[2], sense=pyo.maximize)
    model.cost = pyo.Objective(expr=follower.y[1] + 10 * follower.y[2])
    single, budget = single_level(read_game(model, follower).game), Budget(solver=solver)
    assert solve_once(single.program.relaxed(), budget).objective == approx(0)
    assert solve_once(with_cost_caps(single, single.program, budget).relaxed(), budget).objective == approx(33)


@pytest.mark.parametrize("seed", range(3))
def test_knapsack_interdiction_agrees_with_greedy_filling(seed, solver):
    """The leader bans 3 of 16 goods, and the follower fills its knapsack from the rest, by value per weight."""
    value, weight = np.random.default_rng(seed).integers(1, 99, (2, 16)).tolist()
    goods, room = sorted(range(16), key=lambda good: -value[good] / weight[good]), sum(weight) / 3

    def filled(banned):
        left, total = room, 0.0
        for good in goods:
            share = 0 if good in banned else min(1, left / weight[good])
            left, total = left - share * weight[good], total + share * value[good]
        return total

    model, follower = two_levels()
    model.ban, follower.take = pyo.Var(goods, domain=pyo.Binary), pyo.Var(goods, bounds=(0, None))
    model.budget = pyo.Constraint(expr=pyo.summation(model.ban) <= 3)
    follower.allowed = pyo.Constraint(goods, rule=lambda _, good: follower.take[good] + model.ban[good] <= 1)
    follower.room = pyo.Constraint(expr=sum(weight[good] * follower.take[good] for good in goods) <= room)
    follower.gain = pyo.Objective(expr=sum(value[good] * follower.take[good] for good in goods), sense=pyo.maximize)
    model.cost = pyo.Objective(expr=follower.gain.expr)
    result = bilevel.solve(model, follower, solver=solver)
    assert (result.status, result.objective) == ("optimal", approx(min(map(filled, combinations(goods, 3)))))
