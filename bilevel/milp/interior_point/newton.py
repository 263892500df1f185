"""The normal equations of one interior-point step: a narrow band over the steps, with a border of a few columns.

With H = limitsᵀ × weights × limits and A the equations, it solves  H dx − Aᵀ dy = first,  A dx = second.
H is diagonal in the local columns, which are eliminated. The border holds the linking columns and the long rows.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from bilevel.arrays import Floats
from bilevel.milp.interior_point.standard_form import StandardForm

# A row with more entries would widen the band, so it goes into the border.
BORDER_ROW_ENTRIES = 100
# Beyond these the factorisation is no longer cheap: the entries of a local column, and the widths of both parts.
MOST_COLUMN_ENTRIES, WIDEST_BAND, WIDEST_BORDER = 30, 100, 40
FLOOR, SHIFT = 1e-10, 1e-13  # keep free columns and dependent rows from making the system singular


class UnsuitedError(Exception):
    """The program has no narrow band, or rounding has made the system singular."""


class Newton:
    def __init__(self, form: StandardForm) -> None:
        n = self._n = form.n_local
        is_long = np.diff(form.equations.indptr) > BORDER_ROW_ENTRIES
        short, self._long = np.flatnonzero(~is_long), np.flatnonzero(is_long)
        pattern = abs(form.equations[short][:, :n])
        too_wide = len(self._long) + len(form.cost) - n > WIDEST_BORDER
        if too_wide or not pattern.nnz or np.bincount(pattern.indices).max() > MOST_COLUMN_ENTRIES:
            raise UnsuitedError
        self._short = short[reverse_cuthill_mckee(sparse.csr_array(pattern @ pattern.T), symmetric_mode=True)]
        rows, long = form.equations[self._short], form.equations[self._long]
        self._rows, self._rows_t = rows[:, :n], sparse.csr_array(rows[:, :n].T)
        self._rows_linked, self._long_linked = rows[:, n:].toarray(), long[:, n:].toarray()
        self._to_band = _band_map(self._rows_t)

        local, linked = form.limits[:, :n], form.limits[:, n:]
        self._to_diagonal = sparse.csr_array(local.power(2).T)
        self._linked_limits = np.flatnonzero(np.diff(linked.indptr))
        self._limited_t, self._links = sparse.csr_array(local[self._linked_limits].T), linked[self._linked_limits]
        self._long_t = sparse.csr_array(long[:, :n].T)

    def factor(self, weights: Floats) -> None:
        """A banded Cholesky factorisation, and the Schur complement (`_corner`) of the border."""
        self._spread = spread = 1 / (self._to_diagonal @ weights + FLOOR)
        band = (self._to_band @ spread).reshape(len(self._short), -1).T
        band[0] += SHIFT * band[0] + SHIFT
        self._band, failure = lapack.dpbtrf(band, lower=1, overwrite_ab=1)
        if failure:
            raise UnsuitedError
        weighted, n_long = _rows_times(self._links, weights[self._linked_limits]), len(self._long)
        edge = -(self._limited_t @ weighted)
        self._edge = edge = sparse.hstack([self._long_t, edge], format="csr") if n_long else edge
        spread_edge = _rows_times(edge, spread)
        border, corner = (self._rows @ spread_edge).toarray(order="F"), (edge.T @ spread_edge).toarray()
        border[:, n_long:] += self._rows_linked
        corner[:n_long, n_long:] += self._long_linked
        corner[n_long:, :n_long] += self._long_linked.T
        corner[n_long:, n_long:] -= (self._links.T @ weighted).toarray()
        self._border = self._forward(border)
        self._corner = corner - np.einsum("ij,ik->jk", self._border, self._border)

    def solve(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """dx and dy. BLAS is left out, because its threads would spin on the cores of other solves."""
        n, n_long = self._n, len(self._long)
        local = self._spread * first[:n]
        half = self._forward(second[self._short] - self._rows @ local)
        rest = np.concatenate([second[self._long], -first[n:]]) - self._edge.T @ local
        try:
            outer = np.linalg.solve(self._corner, rest - np.einsum("ij,i->j", self._border, half))
        except np.linalg.LinAlgError:
            raise UnsuitedError from None
        inner = lapack.dtbtrs(self._band, half - np.einsum("ij,j->i", self._border, outer), uplo="L", trans="T")[0]
        dy = np.empty(len(second))
        dy[self._short], dy[self._long] = inner, outer[:n_long]
        return np.concatenate([local + self._spread * (self._rows_t @ inner + self._edge @ outer), outer[n_long:]]), dy

    def _forward(self, sides: Floats) -> Floats:
        if not sides.size:  # given no columns, scipy's wrapper writes outside the array
            return sides
        return np.asarray(lapack.dtbtrs(self._band, sides, uplo="L", overwrite_b=1)[0])


def _rows_times(matrix: sparse.csr_array, factors: Floats) -> sparse.csr_array:
    data = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape, copy=True)


def _band_map(columns: sparse.csr_array) -> sparse.csr_array:
    """From a diagonal D to the lower band of  A D Aᵀ, row by row. `columns` is Aᵀ."""
    columns.sort_indices()
    owner, row = np.repeat(np.arange(columns.shape[0]), np.diff(columns.indptr)), columns.indices.astype(np.int64)
    firsts = [np.flatnonzero(owner[apart:] == owner[: len(owner) - apart]) for apart in range(np.bincount(owner).max())]
    upper, lower = (
        np.concatenate(firsts),
        np.concatenate([places_apart + apart for apart, places_apart in enumerate(firsts)]),
    )
    if (width := int((row[lower] - row[upper]).max()) + 1) > WIDEST_BAND:
        raise UnsuitedError
    places = (row[upper] * width + row[lower] - row[upper], owner[upper])
    shape = (columns.shape[1] * width, columns.shape[0])
    return sparse.csc_array((columns.data[upper] * columns.data[lower], places), shape=shape)
