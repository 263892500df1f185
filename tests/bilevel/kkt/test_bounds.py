"""Derived bounds, and branching where there are none."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import bilevel
from bilevel.budget import Budget
from bilevel.kkt import single_level
from bilevel.kkt.bounds import bounded, derive_bounds
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.solution import Ending
from bilevel.milp.solvers import BreakdownError
from bilevel.milp.sos1_branching import branch_and_bound, linear_relaxation
from bilevel.modelling.reading import read_game
from tests.bilevel.small_models import bard, market, two_levels


def conditions(model):
    named = read_game(model, model.follower)
    return single_level(named.game), [variable.local_name for variable in named.variables]


def test_the_objective_bounds_prices_that_the_dual_alone_does_not(solver):
    """A plan that loses nothing has a price of at least 0, and one that sells 4 at 80 must stay inside the bounds."""
    single, names = conditions(market())
    derived = derive_bounds(single, 0.0, Budget(solver=solver)).program
    assert bounded(derived).all()
    for plan, price in (({"sold": 4, "base": 6, "peak": 0}, 80), ({"sold": 7, "base": 3, "peak": 0}, 20)):
        point = single.lift(np.array([plan[name] for name in names], dtype=float), np.array([price], dtype=float))
        assert derived.violation(point) <= 1e-9
        assert derived.objective(point) == approx(-price * plan["sold"])


def test_multipliers_without_any_bound_are_branched_on(solver):
    """At x = 2 both rows bind with y = 2, and their multipliers can grow together without end."""
    model, follower = two_levels()
    model.x, follower.y = pyo.Var(bounds=(0, None)), pyo.Var()
    follower.above = pyo.Constraint(expr=follower.y >= model.x)
    follower.below = pyo.Constraint(expr=follower.y <= 4 - model.x)
    follower.cost = pyo.Objective(expr=follower.y)
    model.gain = pyo.Objective(expr=follower.y, sense=pyo.maximize)
    result = bilevel.solve(model, follower, solver=solver)
    assert (result.status, result.objective, result.bound_sources.user) == ("optimal", approx(2), 0)
    assert result.bound_sources.branching >= 1


def test_an_unbounded_relaxation_does_not_make_the_game_unbounded(solver):
    """The rows let y grow without end, but the follower keeps it at the larger of x and 1 − x."""
    model, follower = two_levels()
    model.x, follower.y = pyo.Var(bounds=(0, 3)), pyo.Var()
    follower.rows = pyo.Constraint([1, -1], rule=lambda block, sign: block.y - 0.5 >= sign * (model.x - 0.5))
    follower.cost = pyo.Objective(expr=follower.y)
    model.gain = pyo.Objective(expr=follower.y, sense=pyo.maximize)
    result = bilevel.solve(model, follower, solver=solver)
    assert (result.status, result.objective) == ("optimal", approx(3))


@pytest.mark.parametrize(("failures", "ending"), [(1, Ending.OPTIMAL), (math.inf, Ending.UNPROVEN)])
def test_a_node_on_which_the_solver_breaks_down_is_never_taken_as_closed(failures, ending):
    program = conditions(bard())[0].program
    sound, calls = linear_relaxation(program, "highs"), []

    def shaky(node, budget):
        calls.append(node)
        if len(calls) <= failures:
            raise BreakdownError
        return sound(node, budget)

    found = branch_and_bound(program, shaky, Incumbent(program, Budget(gap=0.0)))
    assert (found.ending, found.bound) == (ending, approx(-12) if ending is Ending.OPTIMAL else -math.inf)
