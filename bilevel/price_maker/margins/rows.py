"""The margin as rows of the leader, which is exact.

The follower's cost is convex, so its duals hold along a move exactly if that cost is linear along it. That needs no
more complementarity: for each market the leader has to show two responses, with its trade moved up and moved down,
that cost on average no more than the follower's own.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from bilevel.arrays import Indices
from bilevel.game import Game
from bilevel.milp.blocks import find_blocks
from bilevel.milp.program import Program, rows_of

SMALLEST_COST = 1e-9  # so that a block without costs can be scaled too


def trades(game: Game) -> tuple[Indices, Indices, sparse.csr_array]:
    """The leader's columns that can trade, the follower's rows that they trade in, and the sizes of their entries."""
    sizes = abs(game.coupling[game.follower_rows])
    traders = np.flatnonzero((sizes.sum(axis=0) > 0) & (game.program.lower < game.program.upper))
    markets = np.flatnonzero(sizes[:, traders].sum(axis=1) > 0)
    return traders, markets, sizes[markets][:, traders]


def columns_needed(game: Game) -> int:
    """Where the follower's steps are coupled, this grows with the square of their number."""
    blocks = find_blocks(_idle_follower(game))
    return 2 * int(np.bincount(blocks.of_column, minlength=blocks.count)[blocks.of_row[trades(game)[1]]].sum())


def with_margin(game: Game, margin: float) -> Game:
    program, follower = game.program, _idle_follower(game)
    traders, markets, sizes = trades(game)
    trading = program.n_columns + np.arange(len(traders))
    program = program.with_columns(len(traders), upper=1.0, integer=True)
    program = program.with_rows(
        rows_of(program.n_columns, (traders, 1.0), (trading, -program.upper[traders])), -np.inf, 0.0
    ).with_rows(rows_of(program.n_columns, (traders, 1.0), (trading, -program.lower[traders])), 0.0, np.inf)

    # One copy of its block for each market.
    blocks = find_blocks(follower)
    rows = [np.flatnonzero(blocks.of_row == block) for block in blocks.of_row[markets]]
    columns = [np.flatnonzero(blocks.of_column == block) for block in blocks.of_row[markets]]
    copies = sparse.block_diag([follower.matrix[members][:, kept] for members, kept in zip(rows, columns, strict=True)])
    row, column = np.concatenate(rows), np.concatenate(columns)
    copy_of_row, copy_of_column = (
        np.repeat(np.arange(len(markets)), list(map(len, members))) for members in (rows, columns)
    )
    entering = game.coupling[game.follower_rows][row]
    moved = sparse.diags_array(margin * (row == markets[copy_of_row])) @ sizes[copy_of_row]
    for sign in (1.0, -1.0):
        earlier_responses = sparse.csr_array((len(row), program.n_columns - trading[-1] - 1))
        program = program.with_columns(len(column), follower.lower[column], follower.upper[column])
        entries = sparse.hstack([entering, sign * moved, earlier_responses, copies])
        program = program.with_rows(entries, follower.row_lower[row], follower.row_upper[row])

    # For each market:  cost(up) + cost(down) <= 2 × cost(actual).
    costs = sparse.csr_array(
        (follower.cost[column], (copy_of_column, np.arange(len(column)))), shape=(len(markets), len(column))
    )
    costs = sparse.diags_array(1 / np.maximum(abs(costs).max(axis=1).toarray(), SMALLEST_COST)) @ costs
    actual = costs @ rows_of(trading[-1] + 1, (np.flatnonzero(game.follower_columns)[column], -2.0))
    return game.enlarged(program.with_rows(sparse.hstack([actual, costs, costs]), -np.inf, 0.0))


def _idle_follower(game: Game) -> Program:
    return game.follower_at(np.zeros(game.program.n_columns))
