"""Plans with a margin, checked by moving each trade and solving the follower afresh."""

import numpy as np
import pytest

from bilevel import search
from bilevel.budget import Budget
from bilevel.certificate import certify
from bilevel.milp.solvers import solve_once
from tests.bilevel.trading import EXACT, random_features, trading_game


@pytest.mark.parametrize("seed", range(6))
def test_each_price_holds_when_its_trade_moves(seed, monkeypatch):
    monkeypatch.setattr(search, "MOST_MARGIN_COLUMNS", 0)
    game, idle = trading_game(seed, 16, store=(1.0, 0.9)[seed % 2], **random_features(seed))
    found = search.solve_game(game, Budget(gap=0.05), idle, margin=0.2)
    assert certify(game, found.values, found.duals, found.objective, EXACT).passed
    traders = np.flatnonzero((abs(game.coupling).sum(axis=0) > 0) & (found.values > 1e-6))
    assert len(traders) > 3
    cost = game.follower_cost @ found.values
    for trader in traders:
        for move in (0.2, -0.2):
            step = move * (np.arange(game.program.n_columns) == trader)
            moved = solve_once(game.follower_at(found.values + step), EXACT).objective
            assert moved - cost == pytest.approx(-found.duals @ (game.coupling @ step), abs=1e-8 * abs(cost))
