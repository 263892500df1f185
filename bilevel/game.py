"""A linear bilevel problem as sparse matrices."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Mask
from bilevel.milp.program import Program
from bilevel.read_only import ReadOnlyArrays, read_only_matrix


@dataclass(frozen=True, eq=False)
class Game(ReadOnlyArrays):
    """The leader minimises, knowing that the follower will then minimise too. Ties go the leader's way.

    `program` holds every row and column of both, and the linear part of the leader's objective. With the
    follower's duals (zero in the leader's rows), the leader's whole objective is

        program.cost·x + program.offset + duals·(price_cost + price_terms x).

    The follower minimises `follower_cost`·x over its columns, within their bounds and its rows. Integer columns
    and SOS1 pairs are the leader's.
    """

    program: Program
    follower_columns: Mask
    follower_rows: Mask
    follower_cost: Floats  # one entry for every column, zero in the leader's
    price_terms: sparse.csr_array  # shaped like program.matrix
    price_cost: Floats  # one entry for every row

    @cached_property
    def coupling(self) -> sparse.csr_array:
        """The matrix with only the entries of the leader's columns in the follower's rows."""
        rows = sparse.diags_array(self.follower_rows.astype(float))
        columns = sparse.diags_array((~self.follower_columns).astype(float))
        coupling = sparse.csr_array(rows @ self.program.matrix @ columns)
        coupling.eliminate_zeros()
        return read_only_matrix(coupling)

    def objective(self, values: Floats, duals: Floats) -> float:
        return self.program.objective(values) + float(duals @ (self.price_cost + self.price_terms @ values))

    def follower_at(self, values: Floats) -> Program:
        """The follower's own program, over its rows and columns, once the leader has chosen these values."""
        follower = replace(self.program, cost=self.follower_cost, offset=0.0)
        return follower.part(self.follower_rows, self.follower_columns, held=values)

    def all_duals(self, follower_duals: Floats) -> Floats:
        """The duals of `follower_at`, with one entry for every row of the game."""
        duals = np.zeros(self.program.n_rows)
        duals[self.follower_rows] = follower_duals
        return duals

    def in_cost_unit(self, unit: float) -> Game:
        """The same game, with the follower's cost and its duals counted in this unit."""
        terms, price_cost = self.price_terms * unit, self.price_cost * unit
        return replace(self, follower_cost=self.follower_cost / unit, price_terms=terms, price_cost=price_cost)

    def enlarged(self, program: Program) -> Game:
        """The game over a program that has more rows and columns after these, all of them the leader's."""
        rows, columns = (0, program.n_rows - self.program.n_rows), (0, program.n_columns - self.program.n_columns)
        price_terms = self.price_terms.copy()
        price_terms.resize((program.n_rows, program.n_columns))
        return Game(
            program,
            np.pad(self.follower_columns, columns),
            np.pad(self.follower_rows, rows),
            np.pad(self.follower_cost, columns),
            price_terms,
            np.pad(self.price_cost, rows),
        )
