"""The margin-repair heuristic: gives a plan its margin at any size, without a proof that this costs the least.

At the plan's prices, fix one way for the follower to respond to a move of each trade. Then keep every column that takes
part far enough from its bounds. Where that cannot be done, trade less, and try again at the prices that result.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from bilevel.arrays import Floats, Indices, Mask
from bilevel.best_response import best_response
from bilevel.budget import Budget
from bilevel.game import Game
from bilevel.milp.blocks import cut_into_pieces, find_blocks
from bilevel.milp.linking import find_design
from bilevel.milp.program import NOISE, ZERO, Program, rows_of
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.split import solve_split
from bilevel.price_maker.margins.rows import trades
from bilevel.price_maker.price_fixing import at_fixed_prices
from bilevel.price_maker.repair import repaired

# In each attempt, the share that is kept of the trades that lacked their margin in the one before.
KEPT_SHARES = (0.98, 0.95, 0.9, 0.7, *[0.0] * 30)
PIECE, MARKETS_AT_ONCE = 1500, 200  # rows and columns, and right-hand sides, of one linear system
# A column takes part in a response by its room, counted within these multiples of the margin.
LEAST_ROOM, MOST_ROOM = 0.1, 100
RIDGE = 1e-12  # keeps dependent rows from making that system singular
PENALTY = 100  # for lacking room, in multiples of the highest cost


@dataclass(frozen=True, eq=False)
class _Responses:
    """How some of the follower's columns and rows move (`levels`) with a unit move in each of some markets."""

    markets: Indices  # positions among the markets
    levels: Indices
    moves: Floats  # in size only; a column for each market
    reachable: Mask


class _Face:
    """The game at fixed prices. Its levels are the follower's columns, and then its rows."""

    def __init__(self, game: Game, plan: Solution, markets: Indices, margin: float) -> None:
        assert plan.values is not None and plan.duals is not None
        self.program = program = at_fixed_prices(game, plan.duals)
        columns, rows = np.flatnonzero(game.follower_columns), game.follower_rows
        self.levels = sparse.vstack([rows_of(program.n_columns, (columns, 1.0)), program.matrix[rows]], format="csr")
        self.lower = np.concatenate([program.lower[columns], program.row_lower[rows]])
        self.upper = np.concatenate([program.upper[columns], program.row_upper[rows]])
        self._markets, self._free = markets, np.flatnonzero((self.lower < self.upper)[: len(columns)])
        self._follower = program.part(rows, columns[self._free])
        self._weights = np.clip(self.room(plan.values)[self._free], margin * LEAST_ROOM, margin * MOST_ROOM)

    def room(self, values: Floats) -> Floats:
        level = self.levels @ values
        return np.minimum(level - self.lower, self.upper - level)

    def responses(self) -> Iterator[_Responses]:
        """The least-squares responses, which lean on the columns that have the most room."""
        follower = self._follower
        market_of_row = np.full(follower.n_rows, -1)
        market_of_row[self._markets] = np.arange(len(self._markets))
        first_row = len(self.lower) - follower.n_rows
        for piece in cut_into_pieces(follower, find_blocks(follower), PIECE):
            held = piece.program.row_lower == piece.program.row_upper
            matrix = piece.program.matrix
            weights = self._weights[piece.columns] / self._weights.max(initial=NOISE)
            spread = sparse.diags_array(weights) @ matrix[held].T
            solve = splu(sparse.csc_array(matrix[held] @ spread + RIDGE * sparse.eye_array(held.sum()))).solve
            markets = np.flatnonzero(market_of_row[piece.rows] >= 0)
            levels = np.concatenate([self._free[piece.columns], first_row + piece.rows[~held]])
            for start in range(0, len(markets), MARKETS_AT_ONCE):
                rows = markets[start : start + MARKETS_AT_ONCE]
                shift = (np.arange(len(held))[:, None] == rows).astype(float)
                moves = spread @ solve(shift[held])
                moves += spread @ solve(shift[held] - matrix[held] @ moves)  # one step of iterative refinement
                left = matrix @ moves - shift
                reachable = np.abs(left[held]).max(axis=0, initial=0.0) <= ZERO
                sizes = np.abs(np.vstack([moves, left[~held]]))
                yield _Responses(market_of_row[piece.rows[rows]], levels, sizes, reachable)

    def needed(self, shifts: Floats) -> Floats:
        """The room that each level needs, for these moves in the markets."""
        needed = np.zeros(len(self.lower))
        for response in self.responses():
            most = (response.moves * (shifts[response.markets] * response.reachable)).max(axis=1)
            needed[response.levels] = np.maximum(needed[response.levels], most)
        return needed

    def lacking(self, shifts: Floats, values: Floats) -> Mask:
        """The markets that cannot make their move."""
        room, lacking = self.room(values), np.zeros(len(shifts), dtype=bool)
        for response in self.responses():
            beyond = response.moves * shifts[response.markets] > room[response.levels, None] + 3 * ZERO
            lacking[response.markets] = (beyond.any(axis=0) | ~response.reachable) & (shifts[response.markets] > 0)
        return lacking


def keeps_margin(game: Game, plan: Solution, margin: float) -> bool:
    """True is proven. A plan that keeps it only by other responses than those of least squares gets False."""
    assert plan.values is not None
    traders, markets, sizes = trades(game)
    shifts = margin * (sizes @ (np.abs(plan.values[traders]) > ZERO))
    return not _Face(game, plan, markets, margin).lacking(shifts, plan.values).any()


def cleared(game: Game, plan: Solution, margin: float, budget: Budget) -> Solution | None:
    """A plan near this one that keeps the margin. None if none was found."""
    traders, markets, sizes = trades(game)
    held = find_design(game.program).columns

    def shifts(values: Floats) -> Floats:
        return np.asarray(margin * (sizes @ (np.abs(values[traders]) > ZERO)))

    for kept in KEPT_SHARES:
        assert plan.values is not None and plan.duals is not None
        face = _Face(game, plan, markets, margin)
        idle = traders[np.abs(plan.values[traders]) <= ZERO]
        program = face.program.fixing(idle, 0.0).fixing(held, plan.values[held])
        values = solve_split(_with_room(program, face, face.needed(shifts(plan.values))), budget).values
        if values is None:
            return None
        values = values[: program.n_columns]
        lacking = face.lacking(shifts(values), values)
        if not lacking.any():
            return Solution(Ending.UNPROVEN, values, game.objective(values, plan.duals), duals=plan.duals)
        values[traders[lacking @ sizes > 0]] *= kept
        decision = repaired(game, values, traders, held, budget)
        if decision is None or (smaller := best_response(game, decision, budget)) is None:
            return None
        plan = smaller
    return None


def _with_room(program: Program, face: _Face, needed: Floats) -> Program:
    """Each level may fall short of its room, at a price that no gain makes up for."""
    levels = np.flatnonzero(needed > ZERO / 10)
    entries, room = face.levels[levels], needed[levels]
    penalty = PENALTY * np.abs(program.cost[program.lower < program.upper]).max(initial=1.0)
    short = sparse.eye_array(len(levels))
    return (
        program.with_columns(len(levels), upper=room, cost=penalty)
        .with_rows(sparse.hstack([entries, short]), face.lower[levels] + room, np.inf)
        .with_rows(sparse.hstack([entries, -short]), -np.inf, face.upper[levels] - room)
    )
