"""Presolve of singletons: columns that one equation settles, and rows that only bound one column.

They are more than half of an energy system's rows. Both reductions give the values and the duals of the whole back.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.milp.program import Program, dot
from bilevel.read_only import read_only_matrix


class ColumnSingletons:
    """Substitutes implied free column singletons: one equation settles each, within its bounds, as a fuel purchase.

    `rest` is the program over the `kept` columns and the `kept_rows`. The `linking` columns and the `protected` rows
    are among those.
    """

    def __init__(self, program: Program, linking: Mask | bool = False, protected: Indices | None = None) -> None:
        entries = sparse.coo_array(program.matrix)
        entries.eliminate_zeros()
        rows, columns, data = entries.row, entries.col, entries.data
        is_equation = program.row_lower == program.row_upper
        if protected is not None:
            is_equation[protected] = False
        is_lone = ((np.bincount(columns, minlength=program.n_columns) == 1) & np.logical_not(linking))[columns]
        is_lone &= is_equation[rows]
        is_lone &= (np.bincount(rows, is_lone, program.n_rows) == 1)[rows]
        # The range that each lone term can take by its own bounds, and the range that the rest of its row leaves it.
        at_bounds = data * program.lower[columns], data * program.upper[columns]
        ends = np.minimum(*at_bounds), np.maximum(*at_bounds)
        lone_rows = rows[is_lone]
        others = [np.bincount(rows, np.where(is_lone, 0.0, end), program.n_rows)[lone_rows] for end in ends]
        least, most = program.row_upper[lone_rows] - others[1], program.row_upper[lone_rows] - others[0]
        implied_free = np.flatnonzero(is_lone)[(least >= ends[0][is_lone]) & (most <= ends[1][is_lone])]
        self._columns, self._entries, self._equations = columns[implied_free], data[implied_free], rows[implied_free]
        self._rows, self._sides = program.matrix[self._equations], program.row_upper[self._equations]
        self.kept, self.kept_rows = np.ones(program.n_columns, dtype=bool), np.ones(program.n_rows, dtype=bool)
        self.kept[self._columns] = self.kept_rows[self._equations] = False
        self.rest, self._offset = program.part(self.kept_rows, self.kept), program.offset
        self.price(program.cost)

    def price(self, cost: Floats) -> None:
        """Gives `rest` the costs that follow from these of the whole."""
        self._prices = cost[self._columns] / self._entries
        rest_cost = (cost - self._prices @ self._rows)[self.kept]
        self.rest = replace(self.rest, cost=rest_cost, offset=self._offset + dot(self._prices, self._sides))

    def whole(self, values: Floats) -> Floats:
        """From values of the rest."""
        whole = np.zeros(len(self.kept))
        whole[self.kept] = values
        whole[self._columns] = (self._sides - self._rows @ whole) / self._entries
        return whole

    def whole_duals(self, duals: Floats) -> Floats:
        """From duals of the rest."""
        whole = np.empty(len(self.kept_rows))
        whole[self.kept_rows], whole[self._equations] = duals, self._prices
        return whole


class RowSingletons:
    """Turns each row with one entry into a bound, as that on a flow once its size is held.

    Its methods take any program with the matrix that it was made for.
    """

    def __init__(self, program: Program) -> None:
        matrix = program.matrix.copy()
        matrix.eliminate_zeros()
        self.kept_rows = np.diff(matrix.indptr) != 1
        self._rows = np.flatnonzero(~self.kept_rows)
        self._columns, self._entries = matrix.indices[matrix.indptr[self._rows]], matrix.data[matrix.indptr[self._rows]]
        self._matrix = read_only_matrix(matrix[self.kept_rows])  # so that every rest can share it

    def rest(self, program: Program) -> Program:
        """Its bounds cross where these rows contradict each other."""
        lower, upper, (lowest, highest) = program.lower.copy(), program.upper.copy(), self._limits(program)
        np.maximum.at(lower, self._columns, lowest)
        np.minimum.at(upper, self._columns, highest)
        sides = {name: getattr(program, name)[self.kept_rows] for name in ("row_lower", "row_upper")}
        return replace(program, matrix=self._matrix, lower=lower, upper=upper, **sides)

    def whole_duals(self, program: Program, duals: Floats) -> Floats:
        """From duals of the rest. A column's reduced cost goes to one row that sets the bound which it points to."""
        rest, columns, (lowest, highest) = self.rest(program), self._columns, self._limits(program)
        reduced = (program.cost - duals @ self._matrix)[columns]
        sets_lower = (reduced > 0) & (lowest == rest.lower[columns]) & (lowest > program.lower[columns])
        sets_upper = (reduced < 0) & (highest == rest.upper[columns]) & (highest < program.upper[columns])
        binding = np.flatnonzero(sets_lower | sets_upper)
        binding = binding[np.unique(columns[binding], return_index=True)[1]]
        whole = np.zeros(program.n_rows)
        whole[self.kept_rows], whole[self._rows[binding]] = duals, reduced[binding] / self._entries[binding]
        return whole

    def _limits(self, program: Program) -> tuple[Floats, Floats]:
        ends = program.row_lower[self._rows] / self._entries, program.row_upper[self._rows] / self._entries
        is_positive = self._entries > 0
        return np.where(is_positive, *ends), np.where(is_positive, *ends[::-1])
