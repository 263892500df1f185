"""The tangents that are known of many convex functions of the design, one for each block of a program."""

from __future__ import annotations

import numpy as np

from bilevel.arrays import Floats

# A tangent is new if it lies above the known ones by more than this share of its height.
ROUNDING = 1e-11


class TangentPool:
    """A small block has only a few different tangents, so a handful of solved designs pin its whole function down.

    Layer j holds each block's j-th distinct tangent, or −inf where it has fewer.
    """

    def __init__(self, n_blocks: int, n_dimensions: int) -> None:
        self.slopes = np.empty((n_dimensions, 0, n_blocks))
        self.source = np.empty((0, n_blocks), dtype=np.int64)  # the call of `add` that brought each, from 0
        self._intercepts = np.empty((0, n_blocks))
        self._depth, self._calls = np.zeros(n_blocks, dtype=np.int64), 0

    def add(self, point: Floats, costs: Floats, slopes: Floats) -> None:
        """`slopes` has a column for each block."""
        known = self.heights(point).max(axis=0, initial=-np.inf)
        new = np.flatnonzero(costs > known + ROUNDING * (1 + np.abs(costs)))
        if self._depth[new].max(initial=-1) == len(self._intercepts):
            self._intercepts = np.vstack([self._intercepts, np.full(len(known), -np.inf)])
            self.slopes = np.pad(self.slopes, ((0, 0), (0, 1), (0, 0)))
            self.source = np.pad(self.source, ((0, 1), (0, 0)))
        layer = self._depth[new]
        self._intercepts[layer, new] = (costs - point @ slopes)[new]
        self.slopes[:, layer, new], self.source[layer, new] = slopes[:, new], self._calls
        self._depth[new] += 1
        self._calls += 1

    def heights(self, point: Floats) -> Floats:
        """Of every layer and block."""
        return self._intercepts + np.einsum("d,dlb->lb", point, self.slopes)
