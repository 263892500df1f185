"""The follower without its store: a residual supply curve in each step, and how far prices and values can move."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.program import Program, rows_of
from bilevel.milp.split import solve_split
from bilevel.parallel import each
from bilevel.price_maker.parametric_lp import trace_cost_curves
from bilevel.price_maker.storage_dp.store import FollowerStore

BEYOND = 1e-3  # the share and the amount by which each curve is traced further than the injection can go


@dataclass(frozen=True, eq=False)
class ResidualMarket:
    """A row for each piece, from the dearest down, and a column for each step.

    The first and last pieces have no length and an infinite price: where the plants end, any price is valid.

    Prices may be clipped to `floor` and `cap` without lowering what the leader is paid in total. They are the
    follower's duals at some export and at some import, and its dual function is supermodular. So in sum the
    leader buys where prices are above the cap, and sells where they are below the floor.
    """

    price: Floats
    start: Floats  # of what the leader and the store inject together
    end: Floats
    floor: Floats
    cap: Floats
    low_value: Floats  # of the store's level, where prices are at the floor
    high_value: Floats


def find_market(
    follower: Program, store: FollowerStore, lowest: Floats, highest: Floats, budget: Budget
) -> ResidualMarket | None:
    """`lowest` and `highest` limit the leader's injection. None if more than the store couples the steps."""
    others = np.setdiff1d(np.arange(follower.n_rows), store.rows)
    least, most = lowest + store.least.sum(axis=0), highest + store.most.sum(axis=0)
    beyond = BEYOND * (most - least) + BEYOND  # so that only a real end of the plants can be reached
    plants = follower.part(others, ~store.columns)
    curves = trace_cost_curves(plants, np.searchsorted(others, store.markets), least - beyond, most + beyond, budget)
    if curves is None:
        return None
    table = curves.table()
    price, start, end = -curves.slope[table], curves.start[table], curves.end[table]

    def duals(offer: tuple[Floats, Floats, Floats]) -> Floats | None:
        entries = rows_of(follower.n_rows, (store.markets, 1.0)).T
        return solve_split(follower.with_columns(store.n_steps, *offer, entries=entries), budget).duals

    nothing = np.zeros(store.n_steps)
    low, high = each(duals, [(nothing, highest, np.minimum(price[-1], 0.0)), (lowest, nothing, price[0])])
    if low is None or high is None:
        return None
    values = np.sort([store.value_per_dual * low[store.rows], store.value_per_dual * high[store.rows]], axis=0)
    # The lesser of two such floors is one too, and likewise for the caps.
    floor, cap = np.sort([low[store.markets], high[store.markets]], axis=0)
    return ResidualMarket(
        price=np.vstack([nothing + np.inf, price, nothing - np.inf]),
        start=np.vstack([start[0], start, end[-1]]),
        end=np.vstack([start[0], end, end[-1]]),
        floor=floor,
        cap=cap,
        low_value=values[0],
        high_value=values[1],
    )
