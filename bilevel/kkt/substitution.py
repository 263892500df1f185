"""Price terms, rewritten in the columns of the row that is priced.

A model may price the sum of a leader's plants, while the follower's row holds a variable that an equation sets to that
sum. Multiples of an equation can be taken off any quantity without changing it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.game import Game

# The equations of one price are solved as a dense system.
MOST_EQUATIONS = 500
# What is left of a term after cancelling, and of a multiple beside the largest, is rounding up to these shares.
CANCELLED, RESIDUE = 1e-11, 1e-13


def with_own_quantities(game: Game) -> Game:
    """The same game. Where equations allow it, each price multiplies only columns of its own row."""
    program = game.program
    rows = np.flatnonzero(program.row_lower == program.row_upper)
    equations = program.matrix[rows]
    moving = program.lower != program.upper
    terms, price_cost = sparse.lil_array(game.price_terms), game.price_cost.copy()
    for row in np.flatnonzero(np.diff(game.price_terms.indptr)):
        quantity = game.price_terms[[row]].toarray()[0]
        outside = moving & (program.matrix[[row]].toarray()[0] == 0)
        chosen = _linked(equations, outside & (quantity != 0), outside)
        if not 0 < len(chosen) <= MOST_EQUATIONS:
            continue
        part = equations[chosen]
        columns = np.unique(part.indices[outside[part.indices]])
        multiples = _combination(part[:, columns].toarray().T, quantity[columns])
        rest = quantity - multiples @ part
        rest[np.abs(rest) <= CANCELLED * (np.abs(multiples) @ abs(part))] = 0.0
        if rest[outside].any():
            break  # the game is refused in any case
        terms[[row]] = rest
        price_cost[row] += multiples @ program.row_lower[rows[chosen]]
    return replace(game, price_terms=sparse.csr_array(terms), price_cost=price_cost)


def _linked(equations: sparse.csr_array, columns: Mask, through: Mask) -> Indices:
    """The equations that hold these columns, and those that share a column of `through` with any that is found."""
    sizes = abs(equations)
    while True:
        found = sizes @ columns > 0
        wider = columns | (through & (found @ sizes > 0))
        if (wider == columns).all() or found.sum() > MOST_EQUATIONS:
            return np.flatnonzero(found)
        columns = wider


def _combination(matrix: Floats, target: Floats) -> Floats:
    """Least squares, with the rows and columns brought to one size so that their units do not matter."""
    row_unit = np.abs(matrix).max(axis=1)
    balanced = matrix / row_unit[:, np.newaxis]
    column_unit = np.abs(balanced).max(axis=0)
    found = np.linalg.lstsq(balanced / column_unit, target / row_unit)[0]
    return np.where(np.abs(found) > RESIDUE * np.abs(found).max(), found / column_unit, 0.0)
