"""Price × quantity terms, made linear where that is exact.

Two kinds of product are linear at every optimum of the follower:

    dual_i × (row i's activity)  =  dual_i × (the bound that row i sits on)
    (Σ_i dual_i a_ij) × y_j      =  cost_j y_j − reduced cost_j × (the bound that y_j sits on)

So price terms are linear if they are a weighted sum of those:  price_terms_ij = (row_weight_i − column_weight_j) a_ij,
with no weight on the leader's columns. Strong duality is the case of one weight throughout a block of the follower.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from bilevel.arrays import Floats, Indices, Mask

# The weights have to reproduce each term to this share, and one below the second share of the largest is zero.
EXACT, RESIDUE = 1e-10, 1e-14


class PriceTermError(ValueError):
    """The product of this row's dual and this column has no exact linear form."""

    def __init__(self, row: int, column: int) -> None:
        super().__init__(f"The dual of row {row} times column {column} has no exact linear form.")
        self.row, self.column = row, column


def product_weights(matrix: sparse.csr_array, terms: sparse.csr_array, follower_columns: Mask) -> tuple[Floats, Floats]:
    """The weights of the follower's rows and of all columns. `matrix` and `terms` hold the follower's rows only."""
    m, n = matrix.shape
    if terms.count_nonzero() == 0:
        return np.zeros(m), np.zeros(n)
    entries = matrix.tocoo()
    ground = m + n
    node = np.where(follower_columns, m + np.arange(n), ground)
    ratio = terms[entries.row, entries.col] / entries.data if entries.nnz else np.empty(0)
    height = _heights(entries.row.astype(np.int64), node[entries.col], ratio, ground)
    row_weight, column_weight = height[:m], height[node]

    by_row, by_column = sparse.diags_array(row_weight) @ matrix, matrix @ sparse.diags_array(column_weight)
    excess = (abs(by_row - by_column - terms) - EXACT * (abs(by_row) + abs(by_column) + abs(terms))).tocoo()
    if (excess.data > 0).any():
        worst = excess.data.argmax()
        raise PriceTermError(int(excess.row[worst]), int(excess.col[worst]))
    return row_weight, column_weight


def _heights(upper: Indices, lower: Indices, difference: Floats, ground: int) -> Floats:
    """Heights with  height[upper] − height[lower] = difference  along a spanning tree, and zero at the ground."""
    count = ground + 1
    _, once = np.unique(upper * count + lower, return_index=True)
    upper, lower, difference = upper[once], lower[once], difference[once]
    labels = connected_components(sparse.csr_array((np.ones(len(upper)), (upper, lower)), shape=(count, count)))[1]
    _, firsts = np.unique(labels, return_index=True)
    afloat = firsts[labels[firsts] != labels[ground]]
    upper, lower = np.concatenate([upper, afloat]), np.concatenate([lower, np.full(len(afloat), ground)])
    graph = sparse.csr_array((np.ones(len(upper)), (upper, lower)), shape=(count, count))
    rises = sparse.csr_array((np.concatenate([difference, np.zeros(len(afloat))]), (upper, lower)), shape=graph.shape)
    parent = breadth_first_order(graph, ground, directed=False)[1]
    parent[ground] = ground
    height: Floats = sparse.csr_array(rises - rises.T)[np.arange(count), parent]
    while (parent != ground).any():  # each pass doubles the stretch of the path that is summed
        height, parent = height + height[parent], parent[parent]
    return np.where(np.abs(height) > RESIDUE * np.abs(difference).max(initial=0.0), height, 0.0)
