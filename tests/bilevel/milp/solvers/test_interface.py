"""Both back ends behave alike."""

import math
import signal
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from bilevel.budget import Budget
from bilevel.milp.integers import solve_integers
from bilevel.milp.program import Program
from bilevel.milp.solution import Ending, SolverError
from bilevel.milp.solvers import open_solver, solve_once

FIRST, SECOND = np.array([0]), np.array([1])


def dispatch():
    """a at 20 and b at 80 meet a load of 10, with a between 1 and 6, at a fixed cost of 5."""
    program = replace(Program.empty().with_columns(2, cost=[20, 80]), offset=5.0)
    return program.with_rows(np.array([[1.0, 1], [1, 0], [0, 1]]), [10, 1, -np.inf], [10, 6, np.inf])


def market_split():
    """Equations in 40 binaries, with a cost on the miss: plans come at once, and a proof takes hours."""
    weights = np.random.default_rng(0).integers(0, 100, (5, 40)).astype(float)
    program = Program.empty().with_columns(40, upper=1.0, integer=True).with_columns(10, cost=1.0)
    halves = weights.sum(axis=1) // 2
    return program.with_rows(np.hstack([weights, np.eye(5), -np.eye(5)]), halves, halves)


def test_values_objective_and_duals(solver):
    found = solve_once(dispatch(), Budget(solver=solver))
    assert (found.ending, found.objective, found.bound) == (Ending.OPTIMAL, approx(445), approx(445))
    assert (found.values, found.duals) == (approx([6, 4]), approx([80, -60, 0]))


def test_changes_are_solved_again(solver):
    held, budget = open_solver(dispatch(), solver), Budget(solver=solver)
    held.solve(budget)
    held.set_costs(FIRST, np.array([90.0]))
    assert held.solve(budget).duals == approx([80, 10, 0])
    held.set_row_bounds(SECOND, np.array([3.0]), np.array([np.inf]))
    assert held.solve(budget).values == approx([3, 7])
    held.set_row_bounds(FIRST, np.array([8.0]), np.array([12.0]))
    assert held.solve(budget).values == approx([3, 5])
    held.set_bounds(FIRST, np.array([0.0]), np.array([2.0]))
    assert held.solve(budget).ending is Ending.INFEASIBLE
    held.set_bounds(FIRST, np.array([4.0]), np.array([4.0]))
    assert held.solve(budget).objective == approx(5 + 4 * 90 + 4 * 80)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(("least", "ending"), [(1, Ending.UNBOUNDED), (3, Ending.INFEASIBLE)])
def test_a_ray_is_unbounded_only_if_there_is_a_point(integer, least, ending, solver):
    program = Program.empty().with_columns(3, upper=[np.inf, 1, 1], cost=[-1, 0, 0], integer=integer)
    program = program.with_rows(np.array([[0.0, 1, 1]]), least, np.inf)
    assert solve_once(program, Budget(solver=solver)).ending is ending


@pytest.mark.parametrize(("least", "ending"), [(0, Ending.OPTIMAL), (1, Ending.INFEASIBLE)])
def test_a_row_without_columns_is_checked(least, ending, solver):
    program = Program.empty().with_rows(np.empty((1, 0)), least, 2)
    assert solve_once(program, Budget(solver=solver)).ending is ending


def test_integers(solver):
    """Of weights 5, 4, 3 and worths 10, 7, 6, a capacity of 7 takes the last two. The relaxation gets 14."""
    program = Program.empty().with_columns(3, upper=1.0, cost=[-10, -7, -6], integer=True)
    found = solve_once(program.with_rows(np.array([[5.0, 4, 3]]), -np.inf, 7), Budget(solver=solver), np.eye(3)[0])
    assert (found.values, found.bound, found.duals) == (approx([0, 1, 1]), approx(-13), None)


@pytest.mark.parametrize("stop", ["deadline", "interrupt"])
def test_a_stopped_search_keeps_its_plan_and_claims_no_proof(stop, solver):
    interrupt = threading.Event()

    def report(objective, bound):
        if stop == "interrupt" and math.isfinite(objective):
            interrupt.set()

    deadline = time.monotonic() + (0.5 if stop == "deadline" else 60)
    program = market_split()
    start = np.concatenate([np.zeros(40), program.row_lower, np.zeros(5)])
    found = solve_integers(program, Budget(solver, deadline=deadline, interrupt=interrupt, report=report), start)
    assert interrupt.is_set() == (stop == "interrupt")
    assert found.ending is Ending.STOPPED and found.bound < found.objective <= program.objective(start)
    assert program.violation(found.values) < 1e-7


@pytest.fixture
def on_ctrl_c():
    previous = signal.getsignal(signal.SIGINT)
    yield lambda handler: signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGINT, previous)


def pressing_ctrl_c_once():
    presses = [signal.SIGINT]
    return lambda *_: presses and signal.raise_signal(presses.pop())


def test_ctrl_c_inside_the_solver_raises_as_anywhere_else(on_ctrl_c, solver):
    on_ctrl_c(signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        solve_once(market_split(), Budget(solver, report=pressing_ctrl_c_once()).within(20))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_inside_the_solver_reaches_the_programs_own_handler(on_ctrl_c, solver):
    budget = Budget(solver, report=pressing_ctrl_c_once()).within(20)
    on_ctrl_c(lambda *_: budget.interrupt.set())
    assert solve_once(market_split(), budget).ending is Ending.STOPPED
    assert budget.interrupt.is_set()


def test_a_fault_in_the_progress_report_is_not_swallowed(solver):
    with pytest.raises(ZeroDivisionError):
        solve_once(market_split(), Budget(solver, report=lambda *_: 1 / 0).within(20))


@pytest.mark.parametrize("big_m", [1e6, 1e9, 1e12])
def test_a_binary_beside_a_huge_coefficient_is_exact(big_m, solver):
    """A load of 2 costs 30 from the backup, or 2 + 100 from a plant that has to be built."""
    program = Program.empty().with_columns(3, upper=[np.inf, np.inf, 1], cost=[15, 1, 100], integer=[0, 0, 1])
    program = program.with_rows(np.array([[1.0, 1, 0], [0, 1, -big_m]]), [2, -np.inf], [np.inf, 0])
    found = solve_integers(program, Budget(solver=solver))
    assert (found.ending, found.values) == (Ending.OPTIMAL, approx([2, 0, 0]))


def test_a_model_beyond_gurobis_bundled_licence_is_explained():
    pytest.importorskip("gurobipy")
    try:
        solve_once(Program.empty().with_columns(2001, cost=1.0), Budget(solver="gurobi"))
    except SolverError as error:
        assert "2,001 columns" in str(error) and "use the solver highs" in str(error)
    else:
        pytest.skip("this Gurobi has a full licence")
