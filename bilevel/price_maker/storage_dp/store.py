"""Recognise a store in a linear program: cycles of rows, each of which hands a level on to the next."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.milp.program import Program


@dataclass(frozen=True, eq=False)
class FollowerStore:
    """The arrays run over the steps, cycle after cycle. In each step two flows inject into the step's market, and

        level = kept × previous level − Σ drain × injection.

    With w as the value of a unit of level, a flow is at its most where the market's price is above drain × w.
    """

    cycles: tuple[slice, ...]
    rows: Indices
    value_per_dual: Floats  # w = this × the dual of the step's row
    markets: Indices
    columns: Mask  # all its levels and flows
    kept: Floats
    empty: Floats
    full: Floats
    drain: Floats  # these three have a row for each flow, the one that drains less first
    least: Floats
    most: Floats

    @property
    def n_steps(self) -> int:
        return len(self.rows)


def find_store(program: Program, traded: Indices) -> FollowerStore | None:
    """None unless each traded row is the market of exactly one step."""
    by_column = sparse.csc_array(program.matrix)
    by_column.eliminate_zeros()
    # A level or a flow of a store has two entries, no cost and finite bounds. Its positive entry goes first.
    is_plain = (np.diff(by_column.indptr) == 2) & (program.cost == 0) & np.isfinite(program.upper - program.lower)
    plain = np.flatnonzero(is_plain)
    places = by_column.indptr[plain, None] + np.arange(2)
    places = np.take_along_axis(places, np.argsort(-by_column.data[places], axis=1), axis=1)
    rows, entries = by_column.indices[places].astype(np.int64), by_column.data[places]
    # A level links two rows that hold nothing but such columns.
    may_hold = (program.row_lower == 0) & (program.row_upper == 0) & (abs(by_column) @ ~is_plain == 0)
    may_hold[traded] = False
    levels = np.flatnonzero(may_hold[rows].all(axis=1) & (entries[:, 0] > 0) & (entries[:, 1] < 0))
    if (ordered := _in_cycles(*rows[levels].T)) is None:
        return None
    levels, cycles = levels[ordered[0]], ordered[1]
    step_of_row = np.full(program.n_rows, -1)
    step_of_row[rows[levels, 0]] = np.arange(len(levels))

    # Each of those rows has two further columns, the flows. Their other entry is in the step's market.
    inside = step_of_row[rows] >= 0
    inside[levels] = False
    found = np.nonzero(inside)
    step = step_of_row[rows[found]]
    if (np.bincount(step, minlength=len(levels)) != 2).any() or inside.all(axis=1).any():
        return None
    flows, side = (each[np.argsort(step, kind="stable")].reshape(-1, 2).T for each in found)
    markets, injection, level_entry = rows[flows, 1 - side], entries[flows, 1 - side], entries[levels, 0]
    drain = entries[flows, side] / level_entry / injection
    one_market_each = (markets[0] == markets[1]).all() and len(np.unique(markets)) == len(levels)
    is_balance = program.row_lower[markets] == program.row_upper[markets]
    if not (one_market_each and is_balance.all() and np.isin(traded, markets).all() and (drain > 0).all()):
        return None
    ends = injection * np.array([program.lower[plain[flows]], program.upper[plain[flows]]])
    order = np.argsort(drain, axis=0)
    drain, least, most = (np.take_along_axis(each, order, 0) for each in (drain, ends.min(axis=0), ends.max(axis=0)))
    previous = np.concatenate([np.roll(levels[cycle], 1) for cycle in cycles])
    return FollowerStore(
        cycles=cycles,
        rows=rows[levels, 0],
        value_per_dual=-level_entry,
        markets=markets[0],
        columns=np.isin(np.arange(program.n_columns), plain[np.concatenate([levels, flows.ravel()])]),
        kept=-entries[previous, 1] / level_entry,
        empty=program.lower[plain[levels]],
        full=program.upper[plain[levels]],
        drain=drain,
        least=least,
        most=most,
    )


def _in_cycles(own_rows: Indices, next_rows: Indices) -> tuple[Indices, tuple[slice, ...]] | None:
    """The links in the order in which each starts in the row where the last one ended."""
    link_from = {row: link for link, row in enumerate(own_rows.tolist())}
    if not link_from or len(link_from) < len(own_rows) or not np.array_equal(np.sort(own_rows), np.sort(next_rows)):
        return None
    order: list[int] = []
    cycles = []
    for row in own_rows.tolist():
        start = len(order)
        while row in link_from:
            order.append(link_from.pop(row))
            row = int(next_rows[order[-1]])
        if len(order) > start:
            cycles.append(slice(start, len(order)))
    return np.array(order), tuple(cycles)
