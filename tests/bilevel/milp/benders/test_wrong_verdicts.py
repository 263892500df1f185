"""A solver's verdict on the master proves nothing where a known plan refutes it."""

import numpy as np
from pytest import approx
from scipy import sparse

from bilevel.budget import Budget
from bilevel.milp.benders import search
from bilevel.milp.benders.solving import solve_by_benders
from bilevel.milp.program import Program
from bilevel.milp.solution import INFEASIBLE, Ending

STEPS = 200


def test_master_that_is_called_infeasible_leaves_the_optimum_to_be_found(monkeypatch):
    """A size costs 50, and each of 200 steps earns 1 on up to 3 of it: 3 × (50 − 200) = −450.

    Beside a largest size of 1e9, HiGHS has called such masters infeasible. The first design, 5, gives only −350.
    """
    program = Program.empty().with_columns(1, upper=10.0, cost=50.0).with_columns(STEPS, upper=3.0, cost=-1.0)
    within_the_size = sparse.hstack([-np.ones((STEPS, 1)), sparse.eye_array(STEPS)])
    program = program.with_rows(within_the_size, -np.inf, 0.0).with_rows(np.eye(1, STEPS + 1), -np.inf, 10.0)
    monkeypatch.setattr(search.BendersSearch, "_lowest_within", lambda self, radius: INFEASIBLE)
    found = solve_by_benders(program, Budget())
    assert (found.ending, found.objective) == (Ending.OPTIMAL, approx(-450))
