"""A search that is cut short keeps its best plan, and its bound stays true."""

import math
import threading
import time

import numpy as np
import pytest
from pytest import approx

from bilevel.budget import Budget
from bilevel.certificate import certify
from bilevel.kkt import solve_kkt
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.solvers import solve_once
from bilevel.modelling.reading import read_game
from tests.bilevel.markets import storage_market
from tests.bilevel.small_models import market


def idle(game):
    """The leader of `storage_market` trades nothing, and meets its own load."""
    own = game.program.part(~game.follower_rows, ~game.follower_columns)
    trading = np.asarray(abs(game.coupling).sum(axis=0) > 0)[~game.follower_columns]
    values = np.zeros(game.program.n_columns)
    values[~game.follower_columns] = solve_once(own.fixing(trading, 0.0), Budget()).values
    answer = solve_once(game.follower_at(values), Budget())
    values[game.follower_columns], duals = answer.values, game.all_duals(answer.duals)
    return Solution(Ending.UNPROVEN, values, game.objective(values, duals), duals=duals)


def assert_valid(game, found):
    certify(game, found.values, found.duals, found.objective, Budget()).require()


def test_a_deadline_ends_a_search_that_would_take_hours():
    game = storage_market(24 * 14)
    start = idle(game)
    found = solve_kkt(game, Budget(gap=0.0, deadline=time.monotonic() + 1.5), start)
    assert found.ending is Ending.STOPPED and found.bound < found.objective <= start.objective
    assert_valid(game, found)


def test_with_no_time_the_start_comes_back_without_a_bound(solver):
    game = storage_market(4)
    start = idle(game)
    found = solve_kkt(game, Budget(solver=solver, deadline=time.monotonic()), start)
    assert (found.ending, found.bound, found.gap) == (Ending.STOPPED, -math.inf, None)
    assert (found.objective, found.values) == (approx(start.objective), approx(start.values))


def test_an_interrupt_at_any_report_leaves_a_valid_plan_and_a_true_bound(solver):
    """No plan of the uninterrupted search may beat a bound that the interrupted one claims."""
    game = storage_market(5)
    start, reports = idle(game), []
    whole = solve_kkt(game, Budget(solver=solver, gap=1e-7, report=lambda *pair: reports.append(pair)), start)
    assert whole.ending is Ending.OPTIMAL
    assert_valid(game, whole)
    slack = 1e-7 * abs(whole.objective)
    assert all(bound - slack <= whole.objective <= objective + slack for objective, bound in reports)

    endings = set()
    for patience in np.unique(np.geomspace(1, len(reports), 5).astype(int)):
        heard, interrupt = [], threading.Event()

        def listen(objective, bound, heard=heard, interrupt=interrupt, patience=patience):
            heard.append(objective)
            if len(heard) >= patience:
                interrupt.set()

        found = solve_kkt(game, Budget(solver=solver, gap=1e-7, interrupt=interrupt, report=listen), start)
        assert found.bound - slack <= whole.objective <= found.objective + slack <= min(heard) + 2 * slack
        assert (found.ending is Ending.OPTIMAL) == (found.objective - found.bound <= slack)
        assert_valid(game, found)
        endings.add(found.ending)
    assert Ending.STOPPED in endings


@pytest.mark.parametrize(("sold", "price"), [(0, 80), (7, 20), (4, 80)])
def test_a_start_never_cuts_off_the_optimum(sold, price, solver):
    model = market()
    named = read_game(model, model.follower)
    plan = {"sold": sold, "base": min(6, 10 - sold), "peak": max(4 - sold, 0)}
    values = np.array([plan[variable.local_name] for variable in named.variables], dtype=float)
    start = Solution(Ending.UNPROVEN, values, -1.0 * sold * price, duals=np.array([price], dtype=float))
    found = solve_kkt(named.game, Budget(solver=solver, gap=1e-7), start)
    assert (found.ending, found.objective, found.duals) == (Ending.OPTIMAL, approx(-320), approx([80]))
