"""The Lagrangian bound of a disjunctive program at designs that were never solved, from the tangents so far."""

from __future__ import annotations

import numpy as np

from bilevel.arrays import Floats, Indices
from bilevel.milp.benders.tangents import TangentPool
from bilevel.milp.disjunctive.boxes import DesignBox, Underestimate
from bilevel.milp.disjunctive.copies import Copies, Tangents


class LagrangianBound:
    """A lower bound on  Σ over steps of the cheapest copy,  at fixed multipliers.

    A copy's cost is convex in the design, so each of its tangents is below it everywhere.
    """

    def __init__(self, copies: Copies, multipliers: Floats) -> None:
        self.copies, self.multipliers = copies, multipliers
        self._design_cost, self._constant = copies.outside(multipliers)
        self._linking = copies.design.linking
        self._pool = TangentPool(len(copies.step), int(self._linking.sum()))

    def add(self, tangents: Tangents) -> None:
        self._pool.add(tangents.point[self._linking], tangents.costs, tangents.slopes[self._linking])

    def at(self, point: Floats) -> float:
        costs = self._pool.heights(point[self._linking]).max(axis=0)
        return float(np.minimum.reduceat(costs, self.copies.first_of_step).sum() + self._outside(point))

    def over(self, box: DesignBox) -> Underestimate:
        """A linear function that is below the bound throughout the box."""
        centre, radius = box.centre[self._linking], box.radius[self._linking]
        heights = self._pool.heights(centre)
        by_the_centre = self._linear_bound(box, heights, heights.argmax(axis=0))
        if not self.copies.is_elastic:
            return by_the_centre
        # A steep tangent, as from a penalty, is best at the centre but useless at the far side of the box.
        lowest_in_box = heights - np.tensordot(radius, np.abs(self._pool.slopes), 1)
        by_the_corners = self._linear_bound(box, heights, lowest_in_box.argmax(axis=0))
        return max(by_the_centre, by_the_corners, key=lambda candidate: candidate.lowest(box))

    def _linear_bound(self, box: DesignBox, heights: Floats, layer: Indices) -> Underestimate:
        """Each step follows the slope of its cheapest copy, lowered so that no other copy passes below it."""
        copies, radius = self.copies, box.radius[self._linking]
        everyone = np.arange(len(layer))
        costs, slopes = heights[layer, everyone], self._pool.slopes[:, layer, everyone]
        leading = slopes[:, copies.cheapest(costs)]
        drift = np.abs(slopes - leading[:, copies.step]) * radius[:, None]
        lowered = costs - drift.sum(axis=0)
        lowest = copies.cheapest(lowered)
        slope = self._design_cost.copy()
        slope[self._linking] += leading.sum(axis=1)
        looseness = np.abs(slope) * box.radius
        looseness[self._linking] += drift[:, lowest].sum(axis=1)
        return Underestimate(float(lowered[lowest].sum()) + self._outside(box.centre), slope, looseness)

    def _outside(self, point: Floats) -> float:
        return float(self._design_cost @ point) + self._constant
