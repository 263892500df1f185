"""Warm-started solves, against fresh solves by the real solver."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from bilevel.budget import Budget
from bilevel.certificate import dual_error
from bilevel.milp.program import Program
from bilevel.milp.solution import Ending
from bilevel.milp.split import solve_split
from bilevel.milp.warm_start import batched_simplex
from bilevel.milp.warm_start.solver import solve_warm_started
from bilevel.warm_start_cache import WarmStartCache

BLOCKS, ROWS, COLUMNS = 400, 4, 7


def matrix_of(random):
    entries = random.integers(-2, 4, (BLOCKS, ROWS, COLUMNS)) * random.choice([0, 1, 0.93], (BLOCKS, ROWS, COLUMNS))
    matrix = sparse.csr_array(sparse.block_diag(list(entries)))
    matrix.eliminate_zeros()
    return matrix


def program_of(matrix, random):
    """Feasible by construction, bounded since only dear columns are endless, and with many ties."""
    rows, columns = matrix.shape
    point, cost = random.integers(0, 4, columns).astype(float), random.choice([-30, -1, 0, 0, 2, 4000], columns)
    upper = np.where((cost >= 0) & (random.random(columns) < 0.4), np.inf, point + random.integers(0, 3, columns))
    below, above = random.choice([0, 0, 1, np.inf], (2, rows))
    sides = matrix @ point - below, matrix @ point + above
    return Program(cost.astype(float), matrix, *sides, np.zeros(columns), upper, np.zeros(columns, dtype=bool), 7.0)


@pytest.mark.parametrize("seed", range(4))
def test_a_series_of_programs_is_solved_as_each_alone(seed, monkeypatch):
    random, budget, handed_on = np.random.default_rng(seed), Budget(warm_starts=WarmStartCache()), []
    monkeypatch.setattr(
        batched_simplex, "solve_pieces", lambda rest, own: handed_on.append(rest.n_rows) or solve_split(rest, own)
    )
    matrix = matrix_of(random)
    for _ in range(4):
        program = program_of(matrix, random)
        found = solve_warm_started(program, budget, "test")
        assert found.objective == pytest.approx(solve_split(program, Budget()).objective, rel=1e-10)
        assert max(program.violation(found.values), dual_error(program, found.values, found.duals)) < 1e-7
    assert sum(handed_on) < 0.05 * 4 * BLOCKS * ROWS


def test_one_infeasible_or_unbounded_block_decides_and_spoils_no_later_solve():
    random, budget = np.random.default_rng(0), Budget(warm_starts=WarmStartCache())
    program = program_of(matrix_of(random), random)
    unreachable = program.row_lower.copy(), program.row_upper.copy()
    unreachable[0][0] = unreachable[1][0] = 1e5
    infeasible = replace(
        program, row_lower=unreachable[0], row_upper=unreachable[1], upper=np.minimum(program.upper, 9)
    )
    free = np.full(program.n_rows, np.inf)
    unbounded = replace(program, row_lower=-free, row_upper=free, cost=-program.cost)
    endings = [solve_warm_started(own, budget, "test").ending for own in (infeasible, unbounded)]
    assert endings == [Ending.INFEASIBLE, Ending.UNBOUNDED]
    assert solve_warm_started(program, budget, "test").objective == pytest.approx(
        solve_split(program, Budget()).objective
    )
