"""Stairs: where the follower falls into blocks with one market each, its price is a staircase in the injection.

The game is then the leader's own program with a choice of one stair in each market. That is exact.
"""

from __future__ import annotations

import numpy as np

from bilevel.arrays import pair_up
from bilevel.budget import Budget
from bilevel.game import Game
from bilevel.milp.disjunctive.disjunctions import Disjunctions
from bilevel.price_maker.parametric_lp import CostCurves, trace_cost_curves
from bilevel.price_maker.trade import Trade


def residual_supply_curves(game: Game, trade: Trade, margin: float, budget: Budget) -> Disjunctions | None:
    """The follower has to be feasible without any trade. None if its markets depend on each other."""
    idle = game.follower_at(np.zeros(game.program.n_columns))
    curves = trace_cost_curves(idle, trade.rows, *trade.injection_range(margin), budget)
    return None if curves is None else _as_disjunctions(trade, curves, margin)


def _as_disjunctions(trade: Trade, curves: CostCurves, margin: float) -> Disjunctions:
    trader, piece = pair_up(trade.market, curves.curve)
    column, factor = trade.columns[trader], trade.factor[trader]
    ends = np.array([curves.start[piece], curves.end[piece]]) / factor
    lower = np.maximum(ends.min(axis=0) + margin, trade.leader.lower[column])
    upper = np.minimum(ends.max(axis=0) - margin, trade.leader.upper[column])
    kept = (lower <= upper + 1e-12) & (np.maximum(np.abs(lower), np.abs(upper)) > 1e-9)
    lower = np.minimum(lower, upper)
    if margin == 0:
        # A smaller trade never gets a worse price, so a stair may as well reach down to nothing.
        lower, upper = np.minimum(lower, 0.0), np.maximum(upper, 0.0)
    cost = trade.rate * curves.slope[piece] * factor
    return Disjunctions(trade.columns, trade.market, trader[kept], lower[kept], upper[kept], cost[kept])
