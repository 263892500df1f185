"""Units in which a game's numbers are near 1, whatever units it was written in.

A solver's tolerances are absolute, so they mean the same for two games only in such units. Every factor is a
power of two, which changes no digit.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from bilevel.arrays import Floats
from bilevel.game import Game
from bilevel.milp.blocks import find_blocks
from bilevel.milp.solution import Solution

# Costs differ for good reasons, so they only settle the unit of a column that little else speaks for.
COST_WEIGHT = 0.01
# A number this many powers of two from its neighbours is a stand-in for zero or infinity, and loses its say.
OUTLIER = 6.0
# A bound may lie far from any plan, so it says less about a unit than a coefficient does.
BOUND_WEIGHT = 0.1
# Up to this size, a number can be what rounding left of a zero.
RESIDUE = 1e-9
# A cost below this share of the largest beside it is such a residue too.
NEGLIGIBLE = 1e-10
# Of reweighting, which ends early once no weight moves by more than this.
ROUNDS, SETTLED = 8, 1e-3
# The exponents are rounded to whole numbers, so conjugate gradients need not go far. The ridge pins free ones at 0.
CG_TOLERANCE, CG_STEPS, RIDGE = 1e-6, 200, 1e-8


@dataclass(frozen=True, eq=False)
class Scaling:
    """One scaled unit of each column, row, dual and of the leader's objective, in the game's own units."""

    game: Game  # in scaled units
    column_unit: Floats
    row_unit: Floats
    dual_unit: Floats
    reduced_cost_unit: Floats
    objective_unit: float

    def scaled(self, solution: Solution) -> Solution:
        return _times(solution, 1 / self.column_unit, 1 / self.dual_unit, 1 / self.objective_unit)

    def unscaled(self, solution: Solution) -> Solution:
        return _times(solution, self.column_unit, self.dual_unit, self.objective_unit)


def scale(game: Game) -> Scaling:
    program = game.program
    row_unit, column_unit = _matrix_units(game)
    row_cost_unit, column_cost_unit = _follower_cost_units(game, column_unit)
    dual_unit = row_cost_unit / row_unit
    columns = sparse.diags_array(column_unit)
    cost, price_cost = program.cost * column_unit, game.price_cost * dual_unit
    price_terms = sparse.csr_array(sparse.diags_array(dual_unit) @ game.price_terms @ columns)
    objective_unit = _typical(np.concatenate([cost, price_cost, price_terms.data]))
    scaled = replace(
        game,
        program=replace(
            program,
            cost=cost / objective_unit,
            offset=program.offset / objective_unit,
            matrix=sparse.csr_array(sparse.diags_array(1 / row_unit) @ program.matrix @ columns),
            row_lower=program.row_lower / row_unit,
            row_upper=program.row_upper / row_unit,
            lower=program.lower / column_unit,
            upper=program.upper / column_unit,
        ),
        follower_cost=game.follower_cost * column_unit / column_cost_unit,
        price_terms=price_terms / objective_unit,
        price_cost=price_cost / objective_unit,
    )
    return Scaling(scaled, column_unit, row_unit, dual_unit, column_cost_unit / column_unit, objective_unit)


def _times(solution: Solution, columns: Floats, duals: Floats, objective: float) -> Solution:
    return Solution(
        solution.ending,
        None if solution.values is None else solution.values * columns,
        solution.objective * objective,
        solution.bound * objective,
        None if solution.duals is None else solution.duals * duals,
        solution.methods,
    )


def _typical(numbers: Floats) -> float:
    """The power of two nearest the geometric mean, among the numbers that are not rounding noise."""
    sizes = np.abs(numbers)
    sizes = sizes[sizes > NEGLIGIBLE * sizes.max(initial=0.0)]
    return float(2.0 ** np.round(np.log2(sizes).mean())) if len(sizes) else 1.0


def _matrix_units(game: Game) -> tuple[Floats, Floats]:
    """Curtis-Reid scaling, reweighted: each number asks that  unit[above] / unit[below]  be its own size.

    Multiplying a row or a column shifts the solution by just that factor, so the scaled game stays the same.
    """
    program = game.program
    m, n = program.n_rows, program.n_columns
    leader_cost, follower_cost, one = m + n, m + n + 1, m + n + 2
    rows = np.arange(m)
    columns = np.where(program.integer, one, m + np.arange(n))  # an integer keeps its unit
    entries = program.matrix.tocoo()
    # Each wish is (number, above, below, weight). They are met by least squares on the logarithms.
    wishes = [
        np.broadcast_arrays(*wish)
        for wish in (
            (entries.data, entries.row, columns[entries.col], 1.0),
            (program.row_lower, rows, one, BOUND_WEIGHT),
            (program.row_upper, rows, one, BOUND_WEIGHT),
            (program.lower, columns, one, BOUND_WEIGHT),
            (program.upper, columns, one, BOUND_WEIGHT),
            (program.cost, leader_cost, columns, COST_WEIGHT),
            (game.follower_cost, follower_cost, columns, COST_WEIGHT),
        )
    ]
    number, above, below, weight = (np.concatenate(part) for part in zip(*wishes, strict=True))
    counts = np.isfinite(number) & (number != 0)
    size, weight = np.log2(np.abs(number[counts])), weight[counts]
    index = np.tile(np.arange(len(size)), 2)
    ends = np.concatenate([above[counts], below[counts]]).astype(np.int64)
    ratios = sparse.csr_array((np.repeat([1.0, -1.0], len(size)), (index, ends)), shape=(len(size), one + 1))[:, :one]
    # A huge bound does no harm, but a small one would drown in the tolerances. So that keeps its say, even if outvoted.
    is_protected = (weight == BOUND_WEIGHT) & (size > np.log2(RESIDUE))
    exponents, say = np.zeros(one), weight
    for _ in range(ROUNDS):
        weighted = ratios.T @ sparse.diags_array(say)
        normal = weighted @ ratios + RIDGE * sparse.eye_array(one)
        jacobi = sparse.diags_array(1 / normal.diagonal())
        exponents = cg(normal, weighted @ size, x0=exponents, rtol=CG_TOLERANCE, maxiter=CG_STEPS, M=jacobi)[0]
        excess = size - ratios @ exponents
        misfit = np.where(is_protected, excess, np.abs(excess))
        before, say = say, weight * (OUTLIER / np.maximum(misfit, OUTLIER)) ** 4
        if np.allclose(say, before, rtol=0.0, atol=SETTLED):
            break
    units = 2.0 ** np.round(exponents)
    return units[:m], np.where(program.integer, 1.0, units[m : m + n])


def _follower_cost_units(game: Game, column_unit: Floats) -> tuple[Floats, Floats]:
    """The unit of cost for each row and column. Every independent block of the follower has its own."""
    blocks = find_blocks(game.program.part(game.follower_rows, game.follower_columns))
    cost = np.abs(game.follower_cost * column_unit)[game.follower_columns]
    largest = np.zeros(blocks.count)
    np.maximum.at(largest, blocks.of_column, cost)
    counts = cost > NEGLIGIBLE * largest[blocks.of_column]
    total = np.bincount(blocks.of_column[counts], np.log2(cost[counts]), blocks.count)
    members = np.bincount(blocks.of_column[counts], minlength=blocks.count)
    usual = _typical(cost)
    unit = np.where(members > 0, 2.0 ** np.round(total / np.maximum(members, 1)), usual)
    of_row, of_column = np.full(game.program.n_rows, usual), np.full(game.program.n_columns, usual)
    of_row[game.follower_rows], of_column[game.follower_columns] = unit[blocks.of_row], unit[blocks.of_column]
    return of_row, of_column
