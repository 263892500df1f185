"""What a certificate checks against cannot be changed on the way there."""

import copy
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest
from scipy import sparse

from bilevel.game import Game
from bilevel.milp.interior_point.presolve import with_forced_fixed
from bilevel.milp.program import Program
from bilevel.milp.propagation import activity_range

DENSE = [[-1.0, 0.0, 5.0], [0.0, 4.0, -6.0]]


def untidy():
    """DENSE, with its entries out of order, the 5 in two parts, and a stored zero."""
    return sparse.csr_array(([2.0, -1.0, 3.0, -6.0, 0.0, 4.0], [2, 0, 2, 2, 0, 1], [0, 3, 6]), shape=(2, 3))


def a_program(matrix=None, cost=None):
    program = Program.empty().with_columns(3, upper=1.0).with_rows(np.array(DENSE), -9.0, 9.0)
    return replace(program, matrix=untidy() if matrix is None else matrix, cost=np.ones(3) if cost is None else cost)


def a_game():
    return Game(a_program(), np.array([False, True, True]), np.ones(2, bool), np.arange(3.0), untidy(), np.ones(2))


def arrays_of(thing):
    for value in (getattr(thing, field.name) for field in fields(thing)):
        if isinstance(value, Program):
            yield from arrays_of(value)
        elif sparse.issparse(value):
            yield from (value.data, value.indices, value.indptr)
        elif isinstance(value, np.ndarray):
            yield value


@pytest.mark.parametrize(
    "passed_on",
    [
        pytest.param(lambda game: game, id="as made"),
        pytest.param(lambda game: pickle.loads(pickle.dumps(game)), id="pickled"),
        pytest.param(copy.deepcopy, id="copied"),
        pytest.param(lambda game: game.enlarged(game.program.with_columns(1)).in_cost_unit(2.0), id="derived"),
    ],
)
def test_no_array_of_a_game_or_its_program_can_be_written(passed_on):
    game = passed_on(a_game())
    arrays = [*arrays_of(game), game.coupling.data]
    assert len(arrays) == 18
    for array in arrays:
        with pytest.raises(ValueError, match="read-only"):
            array[...] = 0


def test_dropping_zeros_from_a_matrix_that_shares_the_indices_is_refused():
    """This is what `matrix.maximum(0)` returns in scipy 1.15."""
    matrix = a_program().matrix
    positive = sparse.csr_array((matrix.data.clip(min=0), matrix.indices, matrix.indptr), shape=matrix.shape)
    with pytest.raises(ValueError, match="read-only"):
        positive.eliminate_zeros()
    assert matrix.toarray().tolist() == DENSE


def test_splitting_a_matrix_by_sign_leaves_it_whole():
    matrix, program = sparse.csr_array(DENSE), a_program()
    least, most = activity_range(matrix, np.zeros(3), np.array([np.inf, 1.0, 1.0]))
    assert (least.tolist(), most.tolist()) == ([-np.inf, -6.0], [5.0, 4.0])
    with_forced_fixed(program)
    assert matrix.toarray().tolist() == program.matrix.toarray().tolist() == DENSE


def test_the_matrix_is_canonical_so_scipy_has_nothing_to_tidy():
    matrix = a_program().matrix
    matrix.sum_duplicates()
    matrix.sort_indices()
    assert (matrix.indices.tolist(), matrix.data.tolist()) == ([0, 2, 0, 1, 2], [-1.0, 5.0, 0.0, 4.0, -6.0])
    assert abs(matrix).max() == 6.0


def test_the_callers_arrays_stay_the_callers():
    matrix, cost = untidy(), np.ones(3)
    locked_view = cost[:]
    locked_view.setflags(write=False)
    programs = a_program(matrix, cost), a_program(matrix, locked_view)
    assert matrix.indices.tolist() == untidy().indices.tolist()
    matrix.data[:], cost[:] = 7.0, 7.0
    for program in programs:
        assert (program.matrix.toarray().tolist(), program.cost.tolist()) == (DENSE, [1.0, 1.0, 1.0])


def test_what_a_new_program_leaves_as_it_was_is_not_copied():
    program = a_program()
    dearer = program.with_costs(np.array([1]), 8.0)
    assert dearer.matrix is program.matrix and dearer.lower is program.lower
    assert (program.cost.tolist(), dearer.cost.tolist()) == ([1.0, 1.0, 1.0], [1.0, 8.0, 1.0])
