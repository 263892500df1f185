"""Cuts a year into pieces of one length, and groups those that are alike."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Indices, Mask
from heatpact.studies.typical.clustering import clusterings, elbow

CURVE_LENGTH = 30
DIGITS = 8


@dataclass(frozen=True, eq=False)
class Group:
    """The pieces that one typical period stands for."""

    steps: Indices  # a row for each piece
    weights: Floats
    kind: str
    shown: int = 0  # the piece nearest to the mean, whose times the period takes

    @property
    def start(self) -> int:
        return int(self.steps[self.shown, 0])

    def mean(self, values: Floats) -> list[float]:
        members = values[self.steps]
        rounded = [float(f"{mean:.{DIGITS}g}") for mean in np.average(members, axis=0, weights=self.weights)]
        return list(
            np.clip(rounded, members.min(axis=0), members.max(axis=0)).tolist()
        )  # no rounding may break a limit


@dataclass(frozen=True, eq=False)
class Grouping:
    groups: list[Group]
    errors: dict[int, float]  # by the number of clusters
    elbow: int
    clusters: int


class TooFewError(ValueError):
    """The only argument is the least number of clusters."""


def grouped(
    timeline: Timeline,
    length: int,
    count: int | None,
    profiles: Sequence[Floats],
    masks: Sequence[Mask],
    extremes: Iterable[tuple[str, int]],
) -> Grouping:
    """The pieces that hold the `extremes`' steps stay as they are, and so does what is left at a period's end."""
    whole, rests = _pieces(timeline, length)
    kept: dict[int, list[str]] = {}
    for words, step in extremes:
        for piece in np.flatnonzero((whole[:, 0] <= step) & (step <= whole[:, -1])):
            kept.setdefault(int(piece), []).append(words)
    alone = [(whole[piece], ", ".join(dict.fromkeys(why))) for piece, why in kept.items()]
    groups = [
        Group(piece[None], timeline.weight[piece[:1]], why) for piece, why in (*alone, *((r, "rest") for r in rests))
    ]

    pieces = np.delete(whole, list(kept), axis=0)
    weights, scores = timeline.weight[pieces[:, 0]], [z_scores(profile, timeline) for profile in profiles]
    rows = np.hstack([profile[pieces] for profile in scores or [np.zeros(timeline.steps_a_year)]])
    patterns = [b"".join(mask[piece].tobytes() for mask in masks) for piece in pieces]
    kinds = [np.flatnonzero([other == pattern for other in patterns]) for pattern in dict.fromkeys(patterns)]
    if count is not None and count < len(kinds):
        raise TooFewError(len(kinds))
    found = list(itertools.islice(clusterings(rows, weights, kinds), max(CURVE_LENGTH, (count or 0) - len(kinds) + 1)))
    cells = max(len(scores), 1) * timeline.weight[: timeline.steps_a_year].sum()
    errors = {len(clustering.clusters): float(np.sqrt(clustering.distance / cells)) for clustering in found}
    bend = elbow(list(errors.values())[:CURVE_LENGTH])
    chosen = found[bend if count is None else min(count - len(kinds), len(found) - 1)]
    for members in chosen.clusters:
        distances = ((rows[members] - np.average(rows[members], axis=0, weights=weights[members])) ** 2).sum(axis=1)
        groups.append(Group(pieces[members], weights[members], "typical", int(distances.round(9).argmin())))
    return Grouping(sorted(groups, key=lambda group: group.start), errors, list(errors)[bend], len(chosen.clusters))


def z_scores(values: Floats, timeline: Timeline) -> Floats:
    weights = timeline.weight[: len(values)]
    centred = values - np.average(values, weights=weights)
    return np.asarray(centred / np.sqrt(np.average(centred**2, weights=weights)))


def _pieces(timeline: Timeline, length: int) -> tuple[Indices, list[Indices]]:
    ends = np.cumsum([period.steps for period in timeline.periods])
    cuts = [
        np.arange(start, min(start + length, end))
        for period, end in zip(timeline.periods, ends, strict=True)
        for start in range(end - period.steps, end, length)
    ]
    return np.array([cut for cut in cuts if len(cut) == length]), [cut for cut in cuts if len(cut) < length]
