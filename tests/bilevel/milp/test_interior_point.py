"""The interior-point method, against scipy's simplex on chains of steps with a store and two sizes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from bilevel.budget import Budget
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.interior_point import solving
from bilevel.milp.program import Program, rows_of

STEPS = 120


def chain(seed, scale=1.0, yearly=False, fixed=0.0, most=9.0):
    """Columns: a plant, a purchase, a level and the net discharge in each step, then both sizes and `built`."""
    random = np.random.default_rng(seed)
    plant, bought, level, out = np.arange(4 * STEPS).reshape(4, -1)
    size, store, built = (np.full(STEPS, 4 * STEPS + n) for n in range(3))
    n, load = 4 * STEPS + 3, random.uniform(0, 3, STEPS) * scale
    cost = np.concatenate([random.uniform(-5, 30, STEPS), random.uniform(40, 90, STEPS), np.zeros(2 * STEPS)])
    program = Program.empty().with_columns(n, cost=[*cost, 900, 40, fixed * scale], integer=np.arange(n) == n - 1)
    program = program.with_bounds(out, -np.inf, np.inf).with_bounds(bought, 0, most * scale)
    program = program.with_bounds(built[:1], 0 if fixed else 1, 1)
    program = program.with_rows(rows_of(n, (plant, 1), (bought, 1), (out, 1)), load, load)
    program = program.with_rows(rows_of(n, (level, 1), (np.roll(level, 1), -0.98), (out, 1)), 0, 0)
    program = program.with_rows(rows_of(n, (plant, 1), (size, -random.uniform(0.5, 1, STEPS))), -np.inf, 0)
    program = program.with_rows(rows_of(n, (level, 1), (store, -1)), -np.inf, 0)
    program = program.with_rows(rows_of(n, (size[:1], 1), (built[:1], -most * scale)), -np.inf, 0)
    if yearly:
        program = program.with_rows(np.isin(np.arange(n), plant)[None, :] * 1.0, -np.inf, 0.6 * load.sum())
    return program, np.arange(n) >= 4 * STEPS


def by_scipy(program):
    rows = LinearConstraint(sparse.csr_matrix(program.matrix), program.row_lower, program.row_upper)
    bounds = Bounds(program.lower, program.upper)
    return milp(program.cost, constraints=rows, bounds=bounds, integrality=program.integer, options={"mip_rel_gap": 0})


def by_simplex(program):
    """With tight tolerances. At its usual ones, scipy undercuts the optimum of a small chain by breaking a row."""
    is_equation = program.row_lower == program.row_upper
    rows = [part for kind in (~is_equation, is_equation) for part in (program.matrix[kind], program.row_upper[kind])]
    tolerances = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    return linprog(program.cost, *rows, np.column_stack([program.lower, program.upper]), options=tolerances).fun


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([1e-2, 1, 1e3]), st.booleans())
def test_the_point_and_the_bound_enclose_the_simplex_optimum(seed, scale, yearly):
    program, linking = chain(seed, scale, yearly)
    found, optimum = solving.solve_by_interior_point(program, linking, Budget()), by_simplex(program)
    assert program.violation(found.values) < 1e-6
    assert (found.objective, found.bound) == pytest.approx((optimum, optimum), rel=1e-5)
    assert found.bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize(("fixed", "built"), [(100, 1), (1e5, 0)])
def test_both_answers_to_one_yes_or_no_are_tried(monkeypatch, fixed, built):
    monkeypatch.setattr(solving, "FEWEST_ROWS", 0)
    program, linking = chain(1, fixed=fixed)
    best = Incumbent(program, Budget(gap=1e-6))
    solving.try_interior_point(program, linking, best)
    assert (best.closed, best.values[-1]) == (True, built)
    assert best.objective == pytest.approx(by_scipy(program).fun, rel=1e-6)


def test_nothing_is_claimed_of_an_infeasible_or_unbounded_program():
    short, linking = chain(1, most=0.1)
    endless = chain(1)[0].with_columns(1, cost=-1.0)
    for program, own in ((short, linking), (endless, np.append(linking, False))):
        found = solving.solve_by_interior_point(program, own, Budget())
        assert (found.values, found.bound) == (None, -np.inf)


def test_a_chain_whose_sizes_are_all_fixed_has_no_border():
    """As when the only investment is not built. With no plant and next to no store, the whole load is bought."""
    program, linking = chain(1)
    program = program.with_bounds(np.flatnonzero(linking)[:2], [0, 1e-9], [0, 1e-9])
    by_hand = program.cost[STEPS : 2 * STEPS] @ program.row_lower[:STEPS]
    found = solving.solve_by_interior_point(program, linking, Budget())
    assert (found.objective, found.bound) == pytest.approx((by_hand, by_hand), rel=1e-6)


def test_a_column_that_follows_from_one_equation_is_put_back():
    """The plant's fuel is twice its heat, at 3 EUR."""
    program, linking = chain(2)
    n, plant = program.n_columns + STEPS, np.arange(STEPS)
    program = program.with_columns(STEPS, cost=3.0)
    program = program.with_rows(rows_of(n, (plant, 2), (plant + n - STEPS, -1)), 0, 0)
    found = solving.solve_by_interior_point(program, np.append(linking, [False] * STEPS), Budget())
    assert found.values[-STEPS:] == pytest.approx(2 * found.values[plant])
    assert (program.objective(found.values), found.bound) == pytest.approx((by_scipy(program).fun,) * 2, rel=1e-6)
