"""Bins for the value of the store's level, in each step of one cycle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bilevel.arrays import Floats, Indices

ROUNDING = 1e-9  # of a width: edges that are this near coincide
# Where the value can hardly move, a bin is still this share of it wide, and this amount.
NARROWEST_SHARE, NARROWEST = 1e-4, 1e-6


@dataclass(frozen=True, eq=False)
class Bins:
    """Step t has the bins starts[t] to starts[t + 1]. They cover all values: the outer two have no end."""

    lower: Floats
    upper: Floats
    starts: Indices
    width: float

    def of(self, step: int) -> slice:
        return slice(self.starts[step], self.starts[step + 1])

    def following(self, step: int, next_step: int, kept: float) -> tuple[Indices, Indices]:
        """For each bin of a step, the first and last bin of the next that its values reach while they are held."""
        current, edges = self.of(step), kept * self.lower[self.of(next_step)][1:]
        rounding = ROUNDING * kept * self.width
        first = np.searchsorted(edges, self.lower[current] + rounding)
        return first, np.maximum(np.searchsorted(edges, self.upper[current] - rounding), first)


def make_bins(low: Floats, high: Floats, kept: Floats, count: int) -> Bins:
    """About `count` bins a step between `low` and `high`.

    A value that is held grows as the level shrinks. The edges grow with it, so it never changes its bin, and bins
    are halved once they have become too wide.
    """
    width = max(float((high - low).mean()) / count, NARROWEST_SHARE * float(np.abs([low, high]).mean()), NARROWEST)
    doublings = -np.cumsum(np.log2(kept))
    widths = width * 2 ** (doublings - np.round(doublings))
    first, last = np.floor(low / widths) - 1, np.ceil(high / widths) + 1
    counts = (last - first + 2).astype(np.int64)
    starts = np.concatenate([[0], np.cumsum(counts)])
    step = np.repeat(np.arange(len(low)), counts)
    number = first[step] + np.arange(starts[-1]) - starts[step]
    lower, upper = (number - 1) * widths[step], number * widths[step]
    lower[starts[:-1]], upper[starts[1:] - 1] = -np.inf, np.inf
    return Bins(lower, upper, starts, width)
