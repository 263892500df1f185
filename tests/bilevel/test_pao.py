"""Models written for PAO, solved by the engine and by PAO itself."""

import importlib.util

import pyomo.environ as pyo
import pytest
from pytest import approx

import bilevel
from benchmarks.peers.pao_model import import_pao, solve_with_pao
from bilevel.modelling.reading import read_game
from tests.bilevel.published import NAMES, published
from tests.bilevel.small_models import market, steep

pytestmark = pytest.mark.skipif(importlib.util.find_spec("pao") is None, reason="needs Python 3.11 and PAO")

# PAO raises on the first two, and its default big-M cuts off the optimum of the third.
BEYOND_PAO = ["dempe-2002-section-3-2-integer", "mitsos-barton-2007-infeasible", "pineda-morales-2019-scaled"]


@pytest.fixture(scope="module")
def pao():
    return import_pao().pyomo


def steep_for_pao(pao, slope):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var([1], bounds=(0, 2)), pyo.Var(bounds=(0, None))
    model.gain = pyo.Objective(expr=model.x[1] + model.y, sense=pyo.maximize)
    model.follower = pao.SubModel(fixed=model.x)
    model.follower.cost = pyo.Objective(expr=model.y)
    model.follower.row = pyo.Constraint(expr=model.x[1] - slope * model.y <= 1)
    return model


@pytest.mark.parametrize("name", NAMES)
def test_published_problem_as_a_submodel(shared, pao, name):
    model, expected = published(shared, name, pao.SubModel)
    result = bilevel.solve(model, model.follower)
    assert (result.status, result.objective) == (expected["status"], expected["objective"])


@pytest.mark.parametrize("name", [name for name in NAMES if name not in BEYOND_PAO])
def test_pao_agrees_on_a_published_problem(shared, pao, name):
    model, _ = published(shared, name, pao.SubModel)
    named = read_game(model, model.follower)
    theirs = named.leader_sign * solve_with_pao(named.game).objective
    assert bilevel.solve(model, model.follower).objective == approx(theirs, rel=1e-6)


@pytest.mark.parametrize(("slope", "by_pao", "optimum"), [(0.01, 102, 102), (1e-6, 1, 1_000_002)])
def test_the_same_model_in_both_and_where_pao_is_wrong(pao, slope, by_pao, optimum):
    model = steep_for_pao(pao, slope)
    claim = pao.Solver("pao.pyomo.FA", mip_solver="highs").solve(model)
    assert (claim.solver.termination_condition.name, pyo.value(model.gain)) == ("optimal", approx(by_pao))
    assert bilevel.solve(model, model.follower).status == "optimal"
    assert pyo.value(model.gain) == approx(optimum, rel=1e-9)


@pytest.mark.parametrize(("big_m", "claimed"), [(50, 1), (1000, 102)])
def test_the_cross_check_passes_its_big_m_on(big_m, claimed):
    model = steep()
    assert solve_with_pao(read_game(model, model.follower).game, big_m).objective == approx(-claimed)


def test_the_cross_check_pays_the_leader_at_the_price():
    model = market()
    named = read_game(model, model.follower)
    answer = solve_with_pao(named.game)
    plan = {variable.local_name: value for variable, value in zip(named.variables, answer.values, strict=True)}
    assert (answer.objective, plan) == (approx(-320), approx({"sold": 4, "base": 6, "peak": 0}, abs=1e-6))


def test_a_variable_left_out_of_fixed_is_the_followers_as_in_pao(pao):
    """The follower then has y = 0 for any x up to 1, and the tie goes to the leader."""
    model = steep_for_pao(pao, 0.01)
    model.lax = pao.SubModel(fixed=[])
    model.lax.cost = pyo.Objective(expr=model.y)
    model.lax.row = pyo.Constraint(expr=model.follower.row.expr)
    with pytest.raises(bilevel.ModelError, match="lax is a further SubModel"):
        bilevel.solve(model, model.follower)
    model.follower.deactivate()
    assert bilevel.solve(model, model.lax).objective == approx(1)
