"""k-means through tsam, for a growing number of clusters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bilevel.arrays import Floats, Indices

RESTARTS, SEED = 10, 0


@dataclass(frozen=True, eq=False)
class Clustering:
    clusters: list[Indices]  # of the rows
    distance: float  # the weighted sum of the squared distances from the clusters' means


def clusterings(rows: Floats, weights: Floats, kinds: Sequence[Indices]) -> Iterator[Clustering]:
    """From one cluster for each kind on, with one more each time, until nothing is left to tell apart.

    Rows of different kinds never share a cluster. The next cluster goes to the kind that gains most by it.
    """
    now = [_k_means(rows, weights, kind, 1) for kind in kinds]
    most = [len(np.unique(rows[kind], axis=0)) for kind in kinds]
    finer: dict[int, Clustering] = {}
    while True:
        yield Clustering([cluster for part in now for cluster in part.clusters], sum(part.distance for part in now))
        for n, kind in enumerate(kinds):
            if n not in finer and len(now[n].clusters) < most[n]:
                found = _k_means(rows, weights, kind, len(now[n].clusters) + 1)
                if len(found.clusters) > len(now[n].clusters):
                    finer[n] = found
        if not finer:
            return
        best = max(sorted(finer), key=lambda n: now[n].distance - finer[n].distance)
        now[best] = finer.pop(best)


def elbow(errors: Sequence[float]) -> int:
    """The index of the error that lies furthest below the straight line from the first to the last."""
    if len(errors) <= 2:
        return len(errors) - 1
    below = np.linspace(errors[0], errors[-1], len(errors)) - errors
    return int(below.argmax()) if below.max() > 1e-9 else len(errors) - 1


def _k_means(rows: Floats, weights: Floats, members: Indices, count: int) -> Clustering:
    labels = np.zeros(len(members)) if count == 1 else _labels(rows[members], count)
    clusters = [members[labels == label] for label in np.unique(labels)]
    spreads = (rows[members] - np.average(rows[members], axis=0, weights=weights[members]) for members in clusters)
    distances = (weights[members] @ (spread**2).sum(axis=1) for members, spread in zip(clusters, spreads, strict=True))
    return Clustering(clusters, float(sum(distances)))


def _labels(rows: Floats, count: int) -> Indices:
    from threadpoolctl import threadpool_limits
    from tsam.periodAggregation import aggregatePeriods

    # tsam has no seed of its own, and the order of a sum over several threads could tip a tie.
    state = np.random.get_state()
    np.random.seed(SEED)
    try:
        with threadpool_limits(1):
            return np.asarray(aggregatePeriods(rows, n_clusters=count, n_iter=RESTARTS, clusterMethod="k_means")[2])
    finally:
        np.random.set_state(state)
