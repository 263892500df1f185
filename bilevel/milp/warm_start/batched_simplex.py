"""The batched simplex method for a linear program of many tiny blocks. The real solver gets those it cannot prove."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats, Indices, Mask
from bilevel.budget import Budget
from bilevel.milp.blocks import Blocks
from bilevel.milp.program import Program, dot
from bilevel.milp.solution import STOPPED, Ending, Solution
from bilevel.milp.split import solve_pieces
from bilevel.milp.warm_start.tableaus import Tableaus

LEAST_BLOCKS = 200  # with fewer, the real solver is as quick
# Entries of one tableau, and of all.
LARGEST_TABLEAU, MOST_ENTRIES = 3000, 40_000_000
# Of the check on each block, primal and dual. Both are well within the real solver's.
TOLERANCE, DUAL_TOLERANCE = 1e-8, 1e-9


def _shape(blocks: Blocks) -> tuple[int, int]:
    return int(np.bincount(blocks.of_row).max(initial=0)), int(np.bincount(blocks.of_column).max(initial=0))


def suits_a_batch(blocks: Blocks) -> bool:
    rows, columns = _shape(blocks)
    size = rows * (rows + columns)
    return blocks.count >= LEAST_BLOCKS and 0 < size <= LARGEST_TABLEAU and size * blocks.count <= MOST_ENTRIES


def _ranks(block: Indices) -> Indices:
    """Each member's place within its block."""
    order, ranks = np.argsort(block, kind="stable"), np.empty(len(block), dtype=np.int64)
    ranks[order] = np.arange(len(block)) - np.searchsorted(block[order], block[order])
    return ranks


class BatchedSimplex:
    """A `LoadedSolver` that keeps a tableau for each block."""

    def __init__(self, program: Program, blocks: Blocks) -> None:
        self._program, self._blocks = program, blocks
        rows, columns = _shape(blocks)
        shape = (blocks.count, columns + rows)
        row_rank, column_rank = _ranks(blocks.of_row), _ranks(blocks.of_column)
        # Of each column and then each row: its block, and its place in the flattened arrays of the tableaus.
        self._block = np.concatenate([blocks.of_column, blocks.of_row])
        self._places = self._block * shape[1] + np.concatenate([column_rank, columns + row_rank])
        entries = program.matrix.tocoo()
        self._entries = (blocks.of_row[entries.row], row_rank[entries.row], column_rank[entries.col]), entries.data
        table, basis = np.zeros((blocks.count, rows, shape[1])), np.zeros((blocks.count, rows), dtype=np.int64)
        lower, upper, reduced, values = np.zeros((4, *shape))
        self._all = Tableaus(table, basis, lower, upper, reduced, np.zeros(shape, dtype=bool), values)
        self._scale = np.ones(blocks.count)
        self._restart(np.ones(blocks.count, dtype=bool))

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._program = self._program.with_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        self._program = self._program.with_row_bounds(rows, lower, upper)

    def set_costs(self, columns: Indices, cost: Floats) -> None:
        self._program = self._program.with_costs(columns, cost)
        self._is_priced &= len(columns) == 0

    def solve(self, budget: Budget, start: Floats | None = None) -> Solution:
        if budget.spent:
            return STOPPED
        program, tableaus, n = self._program, self._all, self._program.n_columns
        lower, upper = np.append(program.lower, program.row_lower), np.append(program.upper, program.row_upper)
        tableaus.lower.ravel()[self._places], tableaus.upper.ravel()[self._places] = lower, upper
        if not self._is_priced:
            self._price()
        tableaus.optimise()
        values = tableaus.values.ravel()[self._places[:n]]
        duals = tableaus.reduced.ravel()[self._places[n:]] * self._scale[self._blocks.of_row]
        if (unproven := self._unproven(values, duals, lower, upper)).any():
            self._restart(unproven)
            rows, columns = unproven[self._blocks.of_row], unproven[self._blocks.of_column]
            rest = solve_pieces(program.part(rows, columns), budget)
            if rest.values is None or rest.duals is None:
                return replace(rest, bound=np.inf if rest.ending is Ending.INFEASIBLE else -np.inf)
            values[columns], duals[rows] = rest.values, rest.duals
        objective = dot(program.cost, values)
        return Solution(Ending.OPTIMAL, values, objective, objective, duals)

    def _restart(self, blocks: Mask) -> None:
        """From the basis of the rows' own activities."""
        table, (places, data) = self._all.table, self._entries
        rows, width = table.shape[1:]
        table[blocks], self._all.basis[blocks] = np.eye(rows, width, width - rows), np.arange(width - rows, width)
        restarted = blocks[places[0]]
        np.subtract.at(table, tuple(index[restarted] for index in places), data[restarted])
        self._is_priced = False

    def _price(self) -> None:
        cost = np.zeros(self._all.lower.shape)
        cost.ravel()[self._places[: self._program.n_columns]] = self._program.cost
        largest = np.abs(cost).max(axis=1)
        self._scale = np.where(largest > 0, largest, 1.0)
        self._all.price(cost / self._scale[:, None])
        self._is_priced = True

    def _unproven(self, values: Floats, duals: Floats, lower: Floats, upper: Floats) -> Mask:
        """The blocks that are not feasible, or have a price on something that is not at the bound it points to."""
        program = self._program
        point = np.append(values, program.matrix @ values)
        price = np.append(program.cost - duals @ program.matrix, duals) / self._scale[self._block]
        above, below = point - lower, upper - point
        is_feasible = np.minimum(above, below) >= -TOLERANCE
        is_complementary = (np.abs(price) <= DUAL_TOLERANCE) | (np.where(price > 0, above, below) <= TOLERANCE)
        is_proven = is_feasible & is_complementary
        return np.bincount(self._block[~is_proven], minlength=self._blocks.count) > 0
