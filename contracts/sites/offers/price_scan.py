"""Joint solves along one export price, in whole cents, and what they prove of the prices between them.

Given the room that the network leaves it, a site's NPV is convex in its price. So a plan that is its best at two
prices is its best between them. By priority, that room depends only on the sites before it, and so the same holds for
one site after the other. Under another rule it holds as long as nobody is rationed.

A site that turns a posted price down has left no plan to compare. That is safe only for the last in the order: any
other bears on who loses most after it, so two prices that the same sites turn down tell nothing of those between.
"""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from contracts.sites.offers.outcome import HALF_A_CENT, Outcome, Sites

# Between two solves with the same plans, it is proven that they hold: always, where nobody is rationed, or never.
Convexity = Literal["always", "unrationed", "never"]
SAME = 1e-6  # of an NPV or a slope, and of a cent
MOST_REFINEMENTS = 40  # solves around the answer, beyond those that look around


@dataclass(frozen=True)
class Span:
    """The prices between two neighbouring solves, in cents."""

    low: int
    high: int
    left: Outcome
    right: Outcome
    priced: Sites  # those whose price it is

    @property
    def width(self) -> int:
        return self.high - self.low

    def total(self, by_site: Mapping[str, float]) -> float:
        return sum(by_site.get(name, 0.0) for name in self.priced)

    @property
    def has_one_plan(self) -> bool:
        left, right, step = self.left, self.right, self.width / 100
        if left.npvs.keys() != right.npvs.keys() or not left.npvs.keys() >= set(self.priced[:-1]):
            return False
        pairs = [(left.utility_npv - step * self.total(left.costs), right.utility_npv)]
        for name, npv in left.npvs.items():
            pairs.append((npv + step * left.earns[name] * (name in self.priced), right.npvs[name]))
            pairs.append((left.earns[name], right.earns[name]))
        return all(math.isclose(*pair, rel_tol=SAME, abs_tol=HALF_A_CENT) for pair in pairs)

    @property
    def crossing(self) -> float:
        """Where the plans at the ends are worth the same to those who choose. Without such a price, the middle."""
        rises = {name: self.right.earns.get(name, 0.0) - self.left.earns.get(name, 0.0) for name in self.priced}
        choosing = [name for name, rise in rises.items() if abs(rise) > HALF_A_CENT]
        if any(rises[name] < 0 for name in choosing):  # the later ones are displaced
            choosing = choosing[:1]
        rise = sum(rises[name] for name in choosing)
        ahead = sum(
            self.right.npvs.get(name, 0.0)
            - self.left.npvs.get(name, 0.0)
            - self.left.earns.get(name, 0.0) * self.width / 100
            for name in choosing
        )
        if rise > 0 and self.low - 1 <= (cent := self.high - 100 * ahead / rise) <= self.high + 1:
            return cent
        return self.middle

    @property
    def hope(self) -> float:
        """The utility's NPV if it got the heat of the higher price at the lower one. It proves nothing."""
        return max(self.left.utility_npv, self.right.utility_npv + self.width / 100 * self.total(self.right.costs))

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    def inside(self, cent: float) -> int:
        return min(max(math.ceil(cent - SAME), self.low + 1), self.high - 1)


class PriceScan(ABC):
    """The caller solves the cents that are `wanted` and puts them into `outcomes`, until none is wanted."""

    def __init__(self, priced: Sites, first: Iterable[int], most_solves: int, convexity: Convexity) -> None:
        """`first` has the two ends, and any cents between at which something is known to change."""
        self.priced, self.first, self.most_solves, self.convexity = priced, sorted(set(first)), most_solves, convexity
        self.outcomes: dict[int, Outcome] = {}  # in the order of their solves

    def wanted(self) -> list[int]:
        """Those that bear on the answer come first. Then the widest spans, for as long as the solves last."""
        if unsolved := [cent for cent in self.first if cent not in self.outcomes]:
            return unsolved
        solves = len(self.outcomes) - len(self.first)
        if self.failure is not None or solves >= self.most_solves + MOST_REFINEMENTS:
            return []
        if (urgent := self._urgent()) or solves >= self.most_solves:
            return urgent
        widest = max(self._unknown(), key=lambda span: (not self._is_remote(span), span.width), default=None)
        return [] if widest is None else [self._within(widest, widest.crossing)]

    @property
    def failure(self) -> Outcome | None:
        return next((outcome for outcome in self.outcomes.values() if not outcome.has_plan), None)

    @property
    def is_finished(self) -> bool:
        """Whether nothing is left open next to the answer."""
        return self.outcomes.keys() >= set(self.first) and self.failure is None and not self._urgent()

    @property
    def is_proven(self) -> bool:
        """Whether the outcome is known at every cent."""
        if not self.is_finished or not all(outcome.is_settled for outcome in self.outcomes.values()):
            return False
        return all(span.has_one_plan and self._is_convex(span) for span in self._spans())

    @abstractmethod
    def _urgent(self) -> list[int]: ...

    @abstractmethod
    def _is_remote(self, span: Span) -> bool:
        """Whether the utility loses so much there that only a proof needs it."""

    def _spans(self) -> list[Span]:
        """Those with a cent inside."""
        ends = ((low, high) for low, high in itertools.pairwise(sorted(self.outcomes)) if high - low > 1)
        return [Span(low, high, self.outcomes[low], self.outcomes[high], self.priced) for low, high in ends]

    def _unknown(self) -> list[Span]:
        return [span for span in self._spans() if not span.has_one_plan]

    def _is_convex(self, span: Span) -> bool:
        is_turned_down = not span.left.npvs.keys() >= set(self.priced)  # then its rationing is not known
        may_be_rationed = span.left.is_rationed or span.right.is_rationed or is_turned_down
        return self.convexity == "always" or (self.convexity == "unrationed" and not may_be_rationed)

    def _within(self, span: Span, guess: float) -> int:
        """Guesses can creep up on a price from one side. Then every other solve halves the span."""
        order = list(self.outcomes)
        lag = abs(order.index(span.low) - order.index(span.high))
        return span.inside(span.middle if lag > 3 and lag % 2 and not span.has_one_plan else guess)
