"""The scaled standard form that the interior-point method works on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.milp.program import Program, rows_of

SCALING_PASSES = 3


@dataclass(frozen=True, eq=False)
class StandardForm:
    """min cost·x  subject to  equations x = sides,  limits x <= room.

    The first `n_local` columns are those of the steps, and the others link. A limit has at most one local column.
    """

    cost: Floats
    equations: sparse.csr_array
    sides: Floats
    limits: sparse.csr_array
    room: Floats
    n_local: int
    places: Indices  # of the program's columns among these
    unit: Floats  # of each of these columns, in the program's terms
    money: float  # the unit of the cost
    to_duals: sparse.csr_array  # from the equations' duals and then the limits' prices, to the duals of the program


def standard_form(program: Program, linking: Mask) -> StandardForm:
    """Of a program without fixed columns. A row with a range and several local columns gets a slack column."""
    is_equation = program.row_lower == program.row_upper
    is_limit = ~is_equation & ((program.matrix != 0).astype(float) @ ~linking <= 1)
    ranged = np.flatnonzero(~is_equation & ~is_limit)
    slacks = rows_of(program.n_rows, (ranged, -1.0)).T
    program = program.with_columns(len(ranged), program.row_lower[ranged], program.row_upper[ranged], entries=slacks)
    order = np.argsort(np.concatenate([linking, np.zeros(len(ranged), bool)]), kind="stable")
    matrix, n_local = sparse.csr_array(program.matrix[:, order]), len(order) - int(linking.sum())
    matrix.eliminate_zeros()

    equations, sides = matrix[~is_limit], np.where(is_equation, program.row_lower, 0.0)[~is_limit]
    unit = _units(equations, matrix[is_limit], n_local)
    bounded = sparse.vstack([matrix[is_limit], sparse.eye_array(len(order))], format="csr")
    lowest = np.concatenate([program.row_lower[is_limit], program.lower[order]])
    highest = np.concatenate([program.row_upper[is_limit], program.upper[order]])
    below, above = np.isfinite(lowest), np.isfinite(highest)
    limits = sparse.vstack([-bounded[below], bounded[above]], format="csr")
    equations, row_scale = _normalised(equations, unit)
    sides = sides * row_scale
    limits, limit_scale = _normalised(limits, unit)
    room = np.concatenate([-lowest[below], highest[above]]) * limit_scale

    size = _typical(sides if sides.any() else room)
    cost = program.cost[order] * unit * size
    money = _typical(cost[:n_local])
    places = np.argsort(order)[: len(linking)]
    scaled = cost / money, equations, sides / size, limits, room / size
    # The columns' own bounds count as rows after the program's, and are left out again.
    limited = np.concatenate([np.flatnonzero(is_limit), program.n_rows + np.arange(len(order))])
    rows = np.concatenate([np.flatnonzero(~is_limit), limited[below], limited[above]])
    factors = np.concatenate([row_scale, np.repeat([1.0, -1.0], [below.sum(), above.sum()]) * limit_scale])
    to_duals = rows_of(program.n_rows + len(order), (rows, factors * money / size))[:, : program.n_rows].T
    return StandardForm(*scaled, n_local, places, unit * size, money, sparse.csr_array(to_duals))


def _units(equations: sparse.csr_array, limits: sparse.csr_array, n_local: int) -> Floats:
    """Local columns are scaled by their equations, and linking ones by what they limit."""
    unit, entries = np.ones(equations.shape[1]), abs(equations[:, :n_local])
    for _ in range(SCALING_PASSES):
        scaled, _ = _normalised(entries, unit[:n_local])
        largest = np.zeros(n_local)
        np.maximum.at(largest, scaled.indices, scaled.data)
        unit[:n_local] /= np.sqrt(np.where(largest > 0, largest, 1.0))
    rows = abs(sparse.vstack([limits, equations], format="csr"))
    local = rows[:, :n_local] @ unit[:n_local]
    relative = sparse.csc_array(rows[local > 0][:, n_local:].multiply(1 / local[local > 0][:, None]))
    for column, entry in enumerate(np.split(relative.data, relative.indptr[1:-1])[: relative.shape[1]]):
        unit[n_local + column] = 1 / _typical(entry)
    return unit


def _normalised(matrix: sparse.csr_array, unit: Floats) -> tuple[sparse.csr_array, Floats]:
    """With columns in these units, and a largest entry of 1 in each row. And the factor on each row."""
    data, row = matrix.data * unit[matrix.indices], np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    largest = np.zeros(matrix.shape[0])
    np.maximum.at(largest, row, np.abs(data))
    largest[largest == 0] = 1.0
    # With shared indices, sorting either matrix would scramble the other.
    scaled = sparse.csr_array((data / largest[row], matrix.indices, matrix.indptr), shape=matrix.shape, copy=True)
    return scaled, 1 / largest


def _typical(values: Floats) -> float:
    return float(np.median(np.abs(values[values != 0]))) if values.any() else 1.0
