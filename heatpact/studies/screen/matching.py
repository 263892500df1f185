"""Chooses among the pairs, so that no source's heat and no network's demand counts twice.

Each round gives every network at most one more source, by the assignment with the largest sum of NPVs. The pairs of a
network that has got one are then solved again, with that source's heat already in it.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from bilevel.arrays import Floats
from heatpact.studies.frame.rows import SERIES, Row
from heatpact.studies.screen.pairs import Pair

LEAST_GAIN = 1.0  # EUR
Solve = Callable[[Sequence[Pair], Callable[[int, Row], None]], None]  # delivers each row with its pair's index


@dataclass
class Candidate:
    pair: Pair  # as it was last solved
    row: Row = field(default_factory=dict)
    export: Floats | None = None
    npv_alone: float | None = None
    round: int | None = None  # in which it was chosen

    @property
    def gain(self) -> float:
        return self.row.get("total_npv") or 0.0

    @property
    def middle_price(self) -> float:
        return round(((self.row.get("floor_price") or 0.0) + (self.row.get("ceiling_price") or 0.0)) / 2, 2)


def match(pairs: Iterable[Pair], solve: Solve) -> list[Candidate]:
    """Of one scenario."""
    candidates = unsolved = [Candidate(pair) for pair in pairs]
    for number in itertools.count(1):
        solve([candidate.pair for candidate in unsolved], partial(_note, unsolved, number == 1))
        if any(candidate.row.get("status", "interrupted") == "interrupted" for candidate in unsolved):
            break
        if not (chosen := assignment(_open(candidates))):
            break
        for candidate in chosen:
            candidate.round = number
        feeds = {candidate.pair.town.key: candidate for candidate in chosen}
        unsolved = [candidate for candidate in _open(candidates) if candidate.pair.town.key in feeds]
        for candidate in unsolved:
            feed = feeds[candidate.pair.town.key]
            assert feed.export is not None
            candidate.pair, candidate.row = (
                replace(candidate.pair, fed={**candidate.pair.fed, feed.pair.source.key: feed.export}),
                {},
            )
    return [candidate for candidate in candidates if candidate.row.get("status") != "no network"]


def _note(candidates: Sequence[Candidate], is_alone: bool, index: int, row: Row) -> None:
    candidate, export = candidates[index], row.pop(SERIES, None)
    candidate.row = row
    candidate.export = export if candidate.gain >= LEAST_GAIN else None
    if is_alone:
        candidate.npv_alone = row.get("total_npv")


def _open(candidates: Sequence[Candidate]) -> list[Candidate]:
    taken = {candidate.pair.source.key for candidate in candidates if candidate.round}
    return [
        candidate for candidate in candidates if candidate.pair.source.key not in taken and candidate.gain >= LEAST_GAIN
    ]


def assignment(candidates: Sequence[Candidate]) -> list[Candidate]:
    if not candidates:
        return []
    sources, towns = (
        np.unique([getattr(candidate.pair, side).key for candidate in candidates], return_inverse=True)[1]
        for side in ("source", "town")
    )
    gains, which = np.zeros((sources.max() + 1, towns.max() + 1)), {}
    for source, town, candidate in zip(sources, towns, candidates, strict=True):
        gains[source, town], which[source, town] = candidate.gain, candidate
    return [which[place] for place in zip(*linear_sum_assignment(gains, maximize=True), strict=True) if place in which]
