"""A mixed-integer linear program as sparse matrices."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.read_only import ReadOnlyArrays

# A value this small counts as zero. It matches the solvers' own feasibility tolerance.
ZERO = 1e-7
# Rounding alone can move a sum by this share of its terms.
NOISE = 1e-9
SMALLEST_UNIT = 1e-12  # so that a row of zeros can be scaled too


def no_pairs() -> Indices:
    return np.empty((0, 2), dtype=np.int64)


def dot(first: Floats, second: Floats) -> float:
    """Without BLAS, whose threads go on spinning on the cores that the solvers need."""
    return float(np.einsum("i,i", first, second))


def spread(values: ArrayLike, length: int, dtype: type = float) -> Any:
    """One value or many, as a fresh array of this length."""
    return np.array(np.broadcast_to(np.asarray(values, dtype=dtype), length))


@dataclass(frozen=True, eq=False)
class Program(ReadOnlyArrays):
    """min cost·x + offset  subject to  row_lower <= matrix x <= row_upper,  lower <= x <= upper.

    Each row of `sos1_pairs` is a special ordered set of type 1: two non-negative columns, at most one above zero.
    A program is never changed: its arrays are read-only, and every method returns a new one.
    """

    cost: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    offset: float = 0.0
    sos1_pairs: Indices = field(default_factory=no_pairs)

    @staticmethod
    def empty() -> Program:
        nothing = np.empty(0)
        return Program(nothing, sparse.csr_array((0, 0)), nothing, nothing, nothing, nothing, np.empty(0, dtype=bool))

    @property
    def n_columns(self) -> int:
        return len(self.cost)

    @property
    def n_rows(self) -> int:
        return len(self.row_lower)

    @property
    def is_linear(self) -> bool:
        return not self.integer.any() and len(self.sos1_pairs) == 0

    def objective(self, values: Floats) -> float:
        return dot(self.cost, values) + self.offset

    def noise(self, values: Floats) -> float:
        """The difference in the objective that rounding alone can cause at this point."""
        return NOISE * (dot(np.abs(self.cost), np.abs(values)) + abs(self.offset))

    def violated_pairs(self, values: Floats) -> Mask:
        """Which SOS1 pairs have both columns above zero."""
        return np.asarray(values[self.sos1_pairs].min(axis=1) > ZERO)

    def violation(self, values: Floats) -> float:
        """The worst breach of a row, bound, integrality or pair, relative to the size of its terms (at least 1)."""
        breaches = (
            self.row_breaches(values),
            np.maximum(self.lower - values, values - self.upper) / np.maximum(np.abs(values), 1.0),
            np.abs(values - np.round(values))[self.integer],
            values[self.sos1_pairs].min(axis=1),
        )
        return float(np.concatenate(breaches).max(initial=0.0))

    def row_breaches(self, values: Floats) -> Floats:
        """Relative to each row's continuous terms. Beside a big-M, any breach would look small."""
        lower, upper = self.row_lower, self.row_upper
        if self.integer.any():
            decided = self.matrix @ np.where(self.integer, np.round(values), 0.0)
            lower, upper, values = lower - decided, upper - decided, np.where(self.integer, 0.0, values)
        activity = self.matrix @ values
        size = np.maximum(abs(self.matrix) @ np.abs(values), 1.0)
        return np.asarray(np.maximum(lower - activity, activity - upper) / size)

    def relaxed(self) -> Program:
        return replace(self, integer=np.zeros(self.n_columns, dtype=bool), sos1_pairs=no_pairs())

    def with_bounds(self, columns: Indices | Mask, lower: ArrayLike, upper: ArrayLike) -> Program:
        new_lower, new_upper = self.lower.copy(), self.upper.copy()
        new_lower[columns], new_upper[columns] = lower, upper
        return replace(self, lower=new_lower, upper=new_upper)

    def with_row_bounds(self, rows: Indices | Mask, lower: ArrayLike, upper: ArrayLike) -> Program:
        new_lower, new_upper = self.row_lower.copy(), self.row_upper.copy()
        new_lower[rows], new_upper[rows] = lower, upper
        return replace(self, row_lower=new_lower, row_upper=new_upper)

    def with_costs(self, columns: Indices | Mask, cost: ArrayLike) -> Program:
        new_cost = self.cost.copy()
        new_cost[columns] = cost
        return replace(self, cost=new_cost)

    def fixing(self, columns: Indices | Mask, values: ArrayLike) -> Program:
        fixed = self.with_bounds(columns, values, values)
        integer = self.integer.copy()
        integer[columns] = False
        return replace(fixed, integer=integer)

    def with_columns(
        self,
        count: int,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
        entries: sparse.sparray | None = None,
    ) -> Program:
        """Append columns, with `entries` in the existing rows."""
        block = sparse.csr_array((self.n_rows, count) if entries is None else entries)
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, block], format="csr"),
            cost=np.concatenate([self.cost, spread(cost, count)]),
            lower=np.concatenate([self.lower, spread(lower, count)]),
            upper=np.concatenate([self.upper, spread(upper, count)]),
            integer=np.concatenate([self.integer, spread(integer, count, bool)]),
        )

    def with_rows(self, entries: sparse.sparray | Floats, lower: ArrayLike, upper: ArrayLike) -> Program:
        block = sparse.csr_array(entries)
        count = block.shape[0]
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, block], format="csr"),
            row_lower=np.concatenate([self.row_lower, spread(lower, count)]),
            row_upper=np.concatenate([self.row_upper, spread(upper, count)]),
        )

    def with_cost_at_most(self, cost: Floats, most: float) -> Program:
        """With the row  cost·x <= most,  scaled to a largest entry of 1."""
        unit = max(float(np.abs(cost).max()), SMALLEST_UNIT)
        return self.with_rows(cost[None, :] / unit, -np.inf, most / unit)

    def pricing(self, rows: Mask, duals: Floats) -> Program:
        """The Lagrangian relaxation of these rows. It is one for any duals, as those of the wrong sign are dropped."""
        side = np.where(duals > 0, self.row_lower, self.row_upper)
        is_priced = rows & np.isfinite(side)
        duals, side = np.where(is_priced, duals, 0.0), np.where(is_priced, side, 0.0)
        rest = self.part(~rows, np.arange(self.n_columns))
        return replace(rest, cost=self.cost - duals @ self.matrix, offset=self.offset + dot(duals, side))

    def with_pairs(self, pairs: Indices) -> Program:
        """With those of these SOS1 pairs that it does not have yet."""
        keys = np.array([self.n_columns, 1])
        further = pairs[~np.isin(pairs @ keys, self.sos1_pairs @ keys)]
        return replace(self, sos1_pairs=np.vstack([self.sos1_pairs, further])) if len(further) else self

    def directed(self, values: Floats, pairs: Indices | None = None) -> Program:
        """Of each of its pairs, or of these, only the larger column stays open: the first, if they are equal."""
        first, second = (self.sos1_pairs if pairs is None else pairs).T
        shut = self.fixing(np.where(values[second] > values[first], first, second), 0.0)
        return replace(shut, sos1_pairs=self.sos1_pairs[(shut.upper[self.sos1_pairs] > 0).all(axis=1)])

    def beside(self, other: Program) -> Program:
        """Both programs as one, with the other's rows and columns after these."""
        wide = self.with_columns(other.n_columns, other.lower, other.upper, other.cost, other.integer)
        entries = sparse.hstack([sparse.csr_array((other.n_rows, self.n_columns)), other.matrix], format="csr")
        return replace(
            wide.with_rows(entries, other.row_lower, other.row_upper),
            offset=self.offset + other.offset,
            sos1_pairs=np.vstack([self.sos1_pairs, other.sos1_pairs + self.n_columns]),
        )

    def part(self, rows: Indices | Mask, columns: Indices | Mask, held: Floats | None = None) -> Program:
        """These rows over these columns. The other columns are held at their values in `held`, or else at zero.

        With `held`, the offset keeps the whole objective; without, it is zero.
        """
        kept = np.arange(self.n_columns)[columns]
        matrix = self.matrix[np.arange(self.n_rows)[rows]]
        position = np.full(self.n_columns, -1)
        position[kept] = np.arange(len(kept))
        upper, shift, offset = self.upper, 0.0, 0.0
        if held is not None:
            outside = np.where(position < 0, held, 0.0)
            shift, offset = matrix @ outside, self.objective(outside)
            upper = upper.copy()
            partners = self.sos1_pairs[:, ::-1]
            upper[partners[outside[self.sos1_pairs] > ZERO]] = 0.0  # a held column above zero shuts its partner
        pairs = position[self.sos1_pairs]
        return type(self)(
            cost=self.cost[kept],
            matrix=matrix[:, kept],
            row_lower=self.row_lower[rows] - shift,
            row_upper=self.row_upper[rows] - shift,
            lower=self.lower[kept],
            upper=upper[kept],
            integer=self.integer[kept],
            offset=offset,
            sos1_pairs=pairs[(pairs >= 0).all(axis=1)],
        )


class WindowProgram(Program):
    """One of many small programs, such as windows or masters, which a solver should not prepare for at length."""


def rows_of(n_columns: int, *terms: tuple[Indices, ArrayLike]) -> sparse.csr_array:
    """A matrix whose row i is the sum over the terms of  coefficients[i] × column columns[i]."""
    count = len(terms[0][0])
    columns = np.concatenate([columns for columns, _ in terms])
    values = np.concatenate([spread(coefficients, count) for _, coefficients in terms])
    return sparse.csr_array((values, (np.tile(np.arange(count), len(terms)), columns)), shape=(count, n_columns))


def group_sums(group: Indices, count: int) -> sparse.csr_array:
    """A matrix whose row g adds up the entries i that have group[i] == g."""
    return sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))), shape=(count, len(group)))


def tempting_pairs(program: Program) -> Mask:
    """The SOS1 pairs that would earn money with both columns open, which a relaxation makes use of."""
    return np.asarray(program.cost[program.sos1_pairs].sum(axis=1) < 0)
