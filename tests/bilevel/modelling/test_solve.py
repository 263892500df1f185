"""Statuses, results and options."""

import sys

import pyomo.environ as pyo
import pytest
from pytest import approx

import bilevel
from tests.bilevel.small_models import bard, market, steep, two_levels


def test_the_plan_is_loaded_and_reported(solver):
    model = bard()
    result = bilevel.solve(model, model.follower, solver=solver)
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", approx(-12), approx(-12), 0)
    assert (model.x.value, model.follower.y.value) == approx((4, 4))
    assert result.certificate.passed and len(result.certificate.checks) == 4


def test_ties_go_the_leaders_way(solver):
    model, follower = two_levels()
    follower.y = pyo.Var([1, 2], bounds=(0, 3))
    follower.row = pyo.Constraint(expr=follower.y[1] + follower.y[2] == 4)
    follower.cost = pyo.Objective(expr=follower.y[1] + follower.y[2])
    model.wish = pyo.Objective(expr=follower.y[1])
    assert bilevel.solve(model, follower, solver=solver).objective == approx(1)
    model.wish.sense = pyo.maximize
    assert bilevel.solve(model, follower, solver=solver).objective == approx(3)


def test_a_leaders_constraint_does_not_bind_the_follower(solver):
    """The follower takes y = x. To keep y at 3 the leader has to give up x, unless the row is the follower's."""
    for owner, gain in (("leader", 3), ("follower", 5)):
        model, follower = two_levels()
        model.x, follower.y = pyo.Var(bounds=(0, 5)), pyo.Var()
        follower.row = pyo.Constraint(expr=follower.y <= model.x)
        follower.gain = pyo.Objective(expr=follower.y, sense=pyo.maximize)
        model.gain = pyo.Objective(expr=model.x, sense=pyo.maximize)
        (model if owner == "leader" else follower).cap = pyo.Constraint(expr=follower.y <= 3)
        assert bilevel.solve(model, follower, solver=solver).objective == approx(gain)


@pytest.mark.parametrize("upper", [None, 100])
def test_integer_leader(upper, solver):
    """With 3x − 2y <= 3, the follower's y is 1.5x − 1.5 up to x = 27/7. So x = 3 gives 3 − 12."""
    model = bard()
    model.x.domain = pyo.Integers
    model.x.setub(upper)
    model.follower.rows[4] = 3 * model.x - 2 * model.follower.y <= 3
    result = bilevel.solve(model, model.follower, solver=solver)
    assert (result.status, result.objective, model.x.value) == ("optimal", approx(-9), 3)


def test_a_leaders_own_loose_big_m_buys_nothing(solver):
    """Selling earns 320 but needs a permit for 400. A binary of 4e-9 would get it for nothing."""
    model = market()
    model.permit = pyo.Var(domain=pyo.Binary)
    model.sold.setub(None)
    model.allowed = pyo.Constraint(expr=model.sold <= 1e9 * model.permit)
    model.gain.expr -= 400 * model.permit
    result = bilevel.solve(model, model.follower, solver=solver)
    assert (result.status, result.objective, model.sold.value) == ("optimal", approx(0), approx(0))


@pytest.mark.parametrize("cause", ["no answer suits the leader", "follower infeasible", "follower unbounded", "bounds"])
def test_infeasible_leaves_the_model_alone(cause, solver):
    model = bard()
    y = model.follower.y
    if cause == "no answer suits the leader":  # the rows allow y up to 6, but the follower never takes more than 4
        model.wish = pyo.Constraint(expr=y >= 5)
    elif cause == "follower infeasible":
        model.follower.rows.add(y >= 7)
    elif cause == "follower unbounded":
        model.follower.z = pyo.Var(bounds=(0, None))
        model.follower.cost.expr -= model.follower.z
    else:
        y.bounds = (3, 2)
    model.x.value = 1.5
    result = bilevel.solve(model, model.follower, solver=solver)
    assert (result.status, result.objective, result.gap, result.certificate) == ("infeasible", None, None, None)
    assert (model.x.value, y.value, len(result.duals)) == (1.5, None, 0)


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_unbounded(domain, solver):
    model = steep()
    model.x.domain = domain
    model.x.setub(None)
    result = bilevel.solve(model, model.follower, solver=solver)
    assert (result.status, result.objective, result.bound) == ("unbounded", None, None)


def test_a_price_without_a_ceiling_is_unbounded(solver):
    """At a load of 17 the leader can sell 1 and leave both plants exhausted."""
    model = market()
    model.follower.balance = model.follower.base + model.follower.peak + model.sold == 17
    assert bilevel.solve(model, model.follower, solver=solver).status == "unbounded"


def test_no_time_gives_time_limit_and_claims_nothing(solver):
    model = bard()
    result = bilevel.solve(model, model.follower, solver=solver, time_limit=0)
    assert (result.status, result.objective, result.bound, model.x.value) == ("time_limit", None, None, None)


@pytest.mark.parametrize(("big_m", "objective"), [(50, 1), (1000, 102)])
def test_a_users_big_m_proves_nothing_even_where_it_is_right(big_m, objective, solver):
    """The multiplier is 100 at the optimum. Under 50 the best plan is x = 1, which passes every check."""
    model = steep()
    result = bilevel.solve(model, model.follower, solver=solver, big_m=big_m)
    assert (result.status, result.objective, result.bound, result.gap) == ("unproven", approx(objective), None, None)
    assert result.certificate.passed and result.bound_sources == bilevel.BoundSources(user=2)


def test_a_big_m_that_leaves_no_plan_does_not_prove_infeasibility(solver):
    model = steep()
    model.x.setlb(1.5)
    result = bilevel.solve(model, model.follower, solver=solver, big_m=50)
    assert (result.status, result.objective) == ("unproven", None)


@pytest.mark.parametrize("big_m", [1e7, 1e9, 1e15])
def test_a_too_large_big_m_does_not_leak(big_m, solver):
    model = bard()
    result = bilevel.solve(model, model.follower, solver=solver, big_m=big_m)
    assert (result.status, result.objective) == ("unproven", approx(-12))


@pytest.mark.parametrize("option", [{"gap": -1}, {"gap": 1}, {"time_limit": -1}, {"big_m": 0}, {"big_m": float("inf")}])
def test_a_bad_option_is_named(option):
    model = bard()
    with pytest.raises(ValueError, match=next(iter(option))):
        bilevel.solve(model, model.follower, **option)


def test_an_unknown_or_missing_solver_is_explained(monkeypatch):
    model = bard()
    with pytest.raises(bilevel.SolverError, match=r"'cplex'.*highs, gurobi"):
        bilevel.solve(model, model.follower, solver="cplex")
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.delitem(sys.modules, "bilevel.milp.solvers.gurobi", raising=False)
    with pytest.raises(bilevel.SolverError, match="pip install gurobipy"):
        bilevel.solve(model, model.follower, solver="gurobi")


def test_the_result_and_the_log_name_the_method(caplog):
    model = bard()
    with caplog.at_level("INFO", logger="bilevel"):
        result = bilevel.solve(model, model.follower)
    assert result.method == "KKT conditions with branch and bound"
    assert caplog.messages[0].startswith(result.method)
    assert caplog.messages[-1].startswith("The leader's objective: incumbent -12, bound -12")
