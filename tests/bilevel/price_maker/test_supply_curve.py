"""The residual supply curve and its disjunctive search, against the KKT model and one plain mixed-integer program."""

import numpy as np
import pytest

from bilevel.budget import Budget
from bilevel.certificate import certify
from bilevel.kkt import solve_kkt
from bilevel.milp.disjunctive.search import DisjunctiveSearch
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.program import Program
from bilevel.milp.solution import Ending
from bilevel.milp.sos1 import solve_sos1
from bilevel.price_maker.margins.rows import with_margin
from bilevel.price_maker.parametric_lp import trace_cost_curves
from bilevel.price_maker.supply_curve import residual_supply_curves
from bilevel.price_maker.trade import find_trade
from bilevel.search import solve_game
from tests.bilevel.trading import EXACT, random_features, trading_game


def test_a_merit_order_is_traced_as_far_as_it_is_feasible():
    # A load of 10, met by 6 at 20 and by 10 at 80.
    plants = Program.empty().with_columns(2, upper=[6.0, 10.0], cost=[20.0, 80.0]).with_rows(np.ones((1, 2)), 10, 10)
    curves = trace_cost_curves(plants, np.array([0]), np.array([-50.0]), np.array([50.0]), EXACT)
    assert curves.start == pytest.approx([-6, 4])
    assert curves.end == pytest.approx([4, 10])
    assert curves.slope == pytest.approx([-80, -20])
    assert curves.start_cost == pytest.approx([920, 120])


@pytest.mark.parametrize("seed", range(12))
def test_supply_curves_give_the_optimum_of_the_kkt_model(seed):
    game, idle = trading_game(seed, 6, **random_features(seed))
    assert residual_supply_curves(game, find_trade(game), 0.0, EXACT) is not None
    found = solve_game(game, EXACT, idle)
    assert found.ending is Ending.OPTIMAL
    assert found.objective == pytest.approx(solve_kkt(game, EXACT).objective, rel=1e-6, abs=1e-4)
    assert certify(game, found.values, found.duals, found.objective, EXACT).passed


@pytest.mark.parametrize("seed", range(6))
def test_supply_curves_with_a_margin_give_the_optimum_of_the_kkt_model(seed):
    game, idle = trading_game(seed, 3, **random_features(seed))
    expected = solve_kkt(with_margin(game, 0.4), EXACT).objective
    assert solve_game(game, EXACT, idle, margin=0.4).objective == pytest.approx(expected, rel=1e-6, abs=1e-4)


def test_a_store_leaves_no_supply_curves():
    game, _ = trading_game(0, 6, store=1.0)
    assert residual_supply_curves(game, find_trade(game), 0.0, EXACT) is None


@pytest.mark.parametrize("seed", range(8))
def test_the_search_over_designs_brackets_the_plain_program(seed, monkeypatch):
    monkeypatch.setattr("bilevel.milp.linking.find_design.__defaults__", (8, None))
    game, idle = trading_game(seed, 16, **random_features(seed))
    trade = find_trade(game)
    disjunctions = residual_supply_curves(game, trade, 0.0, EXACT)
    optimum = solve_sos1(disjunctions.as_program(trade.leader), EXACT).objective
    best = Incumbent(trade.leader, Budget(gap=1e-3))
    best.offer(idle.values[~game.follower_columns])
    DisjunctiveSearch(trade.leader, disjunctions, best).run()
    rounding = 1e-6 * max(abs(optimum), 1)
    assert best.bound - rounding <= optimum <= best.objective + rounding
    assert best.closed
