import multiprocessing
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

from bilevel.budget import Budget
from bilevel.milp.program import Program
from bilevel.milp.solvers import open_solver, solve_once

gurobipy = pytest.importorskip("gurobipy")
shared = pytest.importorskip("bilevel.milp.solvers.gurobi_environment")


def cost_of(load):
    """The first 2 MW cost 10 each, and the others 30."""
    program = Program.empty().with_columns(2, upper=[2, np.inf], cost=[10, 30]).with_rows(np.ones((1, 2)), load, load)
    return solve_once(program, Budget(solver="gurobi")).objective


@pytest.fixture
def opened(monkeypatch):
    """The process of each environment that is opened from now on, as if none had been before."""
    processes, real = [], gurobipy.Env

    def counted(**options):
        processes.append(os.getpid())
        return real(**options)

    monkeypatch.setattr(shared, "_environments", {})
    monkeypatch.setattr(shared, "gurobipy", type("Counting", (), {"Env": counted, "Model": gurobipy.Model}))
    return processes


def test_threads_take_turns_in_one_environment(opened, monkeypatch):
    inside, crowds, real = [], [], gurobipy.Model.optimize

    class Watched(gurobipy.Model):
        def optimize(self, callback):
            inside.append(self)
            time.sleep(0.002)
            crowds.append(len(inside))
            real(self, callback)
            inside.pop()

    monkeypatch.setattr(shared.gurobipy, "Model", Watched)
    with ThreadPoolExecutor(4) as pool:
        costs = list(pool.map(cost_of, range(2, 26)))
    assert costs == approx([20 + 30 * more for more in range(24)])
    assert (len(opened), crowds) == (1, [1] * 24)


def test_a_model_is_freed_only_in_a_turn():
    solver = open_solver(Program.empty().with_columns(3), "gurobi")
    model = solver._model
    del solver
    assert model.NumVars == 3
    with shared.turn(), pytest.raises(gurobipy.GurobiError, match="freed"):
        model.getAttr("NumVars")


def test_a_spawned_worker_solves():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(cost_of, 3).result(60) == approx(50)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_during_another_threads_turn_opens_its_own(opened):
    def in_the_child():
        assert [cost_of(3), cost_of(4)] == approx([50, 80])
        assert opened == [os.getppid(), os.getpid()]

    child = multiprocessing.get_context("fork").Process(target=in_the_child, daemon=True)
    forking = threading.Thread(target=child.start)
    assert cost_of(1) == approx(10)
    with shared.turn():
        forking.start()
        forking.join()
    child.join(60)
    assert (child.exitcode, cost_of(2), len(opened)) == (0, approx(20), 1)
