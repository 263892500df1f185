"""Programs with generous big-Ms, against an enumeration that has none."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from bilevel.budget import Budget
from bilevel.milp import integers, sos1
from bilevel.milp.presolve import presolved
from bilevel.milp.program import Program
from bilevel.milp.solution import Ending
from bilevel.milp.solvers import BreakdownError, highs, solve_once
from bilevel.milp.sos1 import solve_sos1

EXACT = Budget(gap=1e-9)
PLANTS = 6


def plants(seed, big_m, may_dump):
    """Each is off, or makes its minimum or more. Together they meet a load, and a surplus may be dumped."""
    dice = np.random.default_rng(seed)
    cost, fixed, least = dice.uniform(1, 9, PLANTS), dice.uniform(0, 20, PLANTS), dice.uniform(1, 8, PLANTS)
    load, one = dice.uniform(3, 9), np.eye(PLANTS)
    program = Program.empty().with_columns(PLANTS, upper=big_m, cost=cost)
    program = program.with_columns(PLANTS, upper=1.0, cost=fixed, integer=True)
    program = program.with_rows(np.hstack([one, -big_m * one]), -np.inf, 0.0)
    program = program.with_rows(np.hstack([one, -least * one]), 0.0, np.inf)
    program = program.with_rows(np.repeat([[1.0, 0.0]], PLANTS, axis=1), load, np.inf if may_dump else load)
    best = np.inf
    for on in map(np.array, itertools.product([False, True], repeat=PLANTS)):
        bounds = [(low, None) if runs else (0, 0) for low, runs in zip(least, on, strict=True)]
        found = linprog(
            [*cost, 0], A_eq=[[*np.ones(PLANTS), -1.0 * may_dump]], b_eq=[load], bounds=[*bounds, (0, None)]
        )
        best = min(best, found.fun + fixed @ on if found.success else np.inf)
    return program, best


@pytest.mark.parametrize("may_dump", [False, True])
@pytest.mark.parametrize(("seed", "big_m"), list(enumerate([1e4, 1e6, 1e7, 1e9, 1e12])))
def test_the_optimum_is_the_enumerations(seed, big_m, may_dump):
    program, best = plants(seed, big_m, may_dump)
    found = integers.solve_integers(program, EXACT)
    assert (found.ending, found.objective) == (Ending.OPTIMAL, approx(best))
    assert program.violation(found.values) < 1e-7


@pytest.mark.parametrize("seed", range(3))
def test_branching_alone_finds_it_too(seed, monkeypatch):
    monkeypatch.setattr(integers, "presolved", lambda program, *_: program)
    monkeypatch.setattr(integers, "FEW_HEAVY", PLANTS)
    program, best = plants(seed, 1e9, may_dump=True)
    assert integers.solve_integers(program, EXACT).objective == approx(best)


def test_a_search_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(integers, "presolved", lambda program, *_: program)
    for name, value in {"FEW_HEAVY": PLANTS, "MOST_HEAVY": 0, "MOST_ENTRIES": 0, "LEAST_NODES": 3}.items():
        monkeypatch.setattr(integers, name, value)
    program, best = plants(0, 1e9, may_dump=True)
    found = integers.solve_integers(program, EXACT)
    assert found.ending is Ending.UNPROVEN and found.bound < best


def test_presolve_leaves_no_large_number():
    program = presolved(plants(0, 1e9, may_dump=False)[0], EXACT)
    assert abs(program.matrix).max() < 20 and program.upper.max() < 20


def test_a_pair_without_bounds_needs_no_big_m():
    """Buying x at 1 and selling y at 2 would earn without end. With one of them only, x − y = 3 costs 3."""
    program = Program.empty().with_columns(3, cost=[1.0, -2.0, 1.5]).with_rows(np.array([[1.0, -1, 0]]), 3.0, np.inf)
    found = solve_sos1(replace(program, sos1_pairs=np.array([[0, 1]])), EXACT)
    assert (found.ending, found.objective) == (Ending.OPTIMAL, approx(3))


def breaking(monkeypatch, when):
    run = highs.HighsSolver._run
    monkeypatch.setattr(
        highs.HighsSolver, "_run", lambda *given: highs.Status.kUnknown if when(given[0]) else run(*given)
    )


def test_a_breakdown_is_tried_another_way(monkeypatch):
    breaking(monkeypatch, lambda solver: solver._highs.getOptionValue("solver")[1] != "ipm")
    assert solve_once(Program.empty().with_columns(1, 2.0, 5.0, 3.0), EXACT).objective == approx(6)


def test_after_a_breakdown_among_integers_the_search_goes_on_with_linear_programs(monkeypatch):
    breaking(monkeypatch, lambda solver: solver._is_mip)
    program, best = plants(1, 100.0, may_dump=True)
    assert integers.solve_integers(program, EXACT).objective == approx(best)


def test_a_breakdown_that_remains_has_a_cause_and_a_cure(monkeypatch):
    breaking(monkeypatch, lambda _: True)
    with pytest.raises(BreakdownError, match=r"from 1e-03 to 1e\+09\. Replace limits .* solver gurobi"):
        solve_once(Program.empty().with_columns(1, 1e-3, 1e9, 3.0), EXACT)


@pytest.mark.parametrize(("seconds", "ending"), [(None, Ending.UNPROVEN), (60, Ending.OPTIMAL)])
def test_without_a_time_limit_a_search_among_many_pairs_gives_up(monkeypatch, seconds, ending):
    monkeypatch.setattr(sos1, "MANY_PAIRS", 1)
    monkeypatch.setattr(sos1, "PATIENCE", 0.0)
    program = replace(Program.empty().with_columns(2, upper=1.0, cost=[-1.0, -2.0]), sos1_pairs=np.array([[0, 1]]))
    assert solve_sos1(program, EXACT.within(seconds), np.zeros(2)).ending is ending
