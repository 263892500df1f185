"""Chooses among the pairs, so that no source's heat and no network's demand counts twice.

Each round gives every network at most one more source, by the assignment with the largest sum of NPVs. The pairs of a
network that has got one are then solved again, with that source's heat already in it.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from bilevel.arrays import Floats
from heatpact.studies.run.rows import Row
from heatpact.studies.screen.journal import Answer
from heatpact.studies.screen.pairs import Pair

LEAST_GAIN = 1.0  # EUR
Solve = Callable[[Sequence[Pair]], Iterator[tuple[int, Answer]]]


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


def match(pairs: Iterable[Pair], solve: Solve) -> list[Candidate]:
    """Of one scenario."""
    candidates = unsolved = [Candidate(pair) for pair in pairs]
    for number in itertools.count(1):
        for index, (row, export) in solve([own.pair for own in unsolved]):
            own = unsolved[index]
            own.row, own.export = row, export if (row.get("total_npv") or 0.0) >= LEAST_GAIN else None
            own.npv_alone = row.get("total_npv") if number == 1 else own.npv_alone
        if any(own.row.get("status", "interrupted") == "interrupted" for own in unsolved):
            break
        if not (chosen := assignment(_open(candidates))):
            break
        for own in chosen:
            own.round = number
        feeds = {own.pair.town.key: own for own in chosen}
        unsolved = [own for own in _open(candidates) if own.pair.town.key in feeds]
        for own in unsolved:
            feed = feeds[own.pair.town.key]
            assert feed.export is not None
            own.pair, own.row = replace(own.pair, fed={**own.pair.fed, feed.pair.source.key: feed.export}), {}
    return [own for own in candidates if own.row.get("status") != "no network"]


def _open(candidates: Sequence[Candidate]) -> list[Candidate]:
    taken = {own.pair.source.key for own in candidates if own.round}
    return [own for own in candidates if own.pair.source.key not in taken and own.gain >= LEAST_GAIN]


def assignment(candidates: Sequence[Candidate]) -> list[Candidate]:
    if not candidates:
        return []
    sources, towns = (
        np.unique([getattr(own.pair, side).key for own in candidates], return_inverse=True)[1]
        for side in ("source", "town")
    )
    gains, which = np.zeros((sources.max() + 1, towns.max() + 1)), {}
    for source, town, own in zip(sources, towns, candidates, strict=True):
        gains[source, town], which[source, town] = own.gain, own
    return [which[place] for place in zip(*linear_sum_assignment(gains, maximize=True), strict=True) if place in which]
