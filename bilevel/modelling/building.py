"""A game as a Pyomo model: the way back from the matrices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import Block, ConcreteModel, Constraint, Integers, Objective, Reals, Var, quicksum
from scipy import sparse

from bilevel.game import Game
from bilevel.modelling.duals import dual


def build_model(
    game: Game,
    column_names: Sequence[Any],
    row_names: Sequence[Any],
    leader_sign: float = 1.0,
    follower_sign: float = 1.0,
    follower: Any = None,
) -> Any:
    """The model and its block `follower` each get `variables` and `constraints`, indexed by name, and an `objective`.

    A party whose sign is −1 maximises the negative of its cost. SOS1 pairs are not carried over.
    """
    program = game.program
    model = ConcreteModel()
    model.follower = Block() if follower is None else follower
    blocks = (model, model.follower)
    for block, owned in zip(blocks, (~game.follower_columns, game.follower_columns), strict=True):
        block.variables = Var([column_names[column] for column in np.flatnonzero(owned).tolist()])
    variables = [
        blocks[int(is_followers)].variables[name]
        for name, is_followers in zip(column_names, game.follower_columns, strict=True)
    ]
    for variable, lower, upper, integer in zip(variables, program.lower, program.upper, program.integer, strict=True):
        variable.domain = Integers if integer else Reals
        variable.bounds = (_finite(lower), _finite(upper))

    def row_sum(matrix: sparse.csr_array, row: int) -> Any:
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.data[span].tolist(), matrix.indices[span].tolist(), strict=True)
        # Pyomo takes no constraint without a variable, and an empty row can still be infeasible.
        return quicksum(value * variables[column] for value, column in list(terms) or [(0.0, 0)])

    prices = []
    for block, owned in zip(blocks, (~game.follower_rows, game.follower_rows), strict=True):
        rows = np.flatnonzero(owned & (np.isfinite(program.row_lower) | np.isfinite(program.row_upper))).tolist()
        block.constraints = Constraint([row_names[row] for row in rows])
        for row in rows:
            lower, upper = _finite(program.row_lower[row]), _finite(program.row_upper[row])
            body = row_sum(program.matrix, row)
            block.constraints[row_names[row]] = (body, lower) if lower == upper else (lower, body, upper)
            if game.price_cost[row] or game.price_terms.indptr[row] < game.price_terms.indptr[row + 1]:
                quantity = float(game.price_cost[row]) + row_sum(game.price_terms, row)
                prices.append(follower_sign * dual(block.constraints[row_names[row]]) * quantity)
    costs = sparse.csr_array(np.vstack([program.cost, game.follower_cost]))
    leader_cost = row_sum(costs, 0) + float(program.offset) + quicksum(prices)
    model.objective = Objective(expr=leader_sign * leader_cost, sense=int(leader_sign))
    model.follower.objective = Objective(expr=follower_sign * row_sum(costs, 1), sense=int(follower_sign))
    return model


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None
