"""The export prices at which one site and the utility would both sign, beside other sites on their own terms."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Literal

from contracts.sites.offers.outcome import HALF_A_CENT, SOME_MWH, Outcome
from contracts.sites.offers.price_scan import Convexity, PriceScan, Span


class SigningRange(PriceScan):
    """Each solve is a joint one, so the others plan anew, and may displace the site or be displaced by it."""

    def __init__(self, name: str, without: float, first: Iterable[int], most_solves: int, convexity: Convexity) -> None:
        """`without` is the utility's NPV with the others alone."""
        super().__init__((name,), first, most_solves, convexity)
        self.name, self.without = name, without

    @property
    def zones(self) -> list[tuple[float, float]]:
        """The first and last price of each stretch in which every solve suits both."""
        runs = itertools.groupby(sorted(self.outcomes), lambda cent: self._refuser(self.outcomes[cent]))
        agreed = (list(cents) for refuser, cents in runs if refuser is None)
        return [(cents[0] / 100, cents[-1] / 100) for cents in agreed]

    def _refuser(self, outcome: Outcome) -> Literal["site", "utility"] | None:
        if outcome.export_mwh.get(self.name, 0.0) <= SOME_MWH or outcome.npvs[self.name] < -HALF_A_CENT:
            return "site"
        return "utility" if outcome.utility_npv - self.without < -HALF_A_CENT else None

    def _urgent(self) -> list[int]:
        edges = (span for span in self._spans() if self._refuser(span.left) != self._refuser(span.right))
        return [self._within(span, self._edge(span)) for span in itertools.islice(edges, 1)]

    def _is_remote(self, span: Span) -> bool:
        return span.hope < self.without

    def _edge(self, span: Span) -> float:
        """A guess at the cent from which the answer is another."""
        left, right, name = span.left, span.right, self.name
        if right.earns[name] <= 0:
            return span.middle
        if self._refuser(left) == "site":
            return span.high - 100 * right.npvs[name] / right.earns[name]
        gain, loss, crossing = left.utility_npv - self.without, right.utility_npv - self.without, span.crossing
        before = gain - left.costs[name] * (crossing - span.low) / 100
        after = loss + right.costs[name] * (span.high - crossing) / 100
        if before > 0 > after or not gain + HALF_A_CENT >= 0 > loss + HALF_A_CENT:  # at a jump of the plan
            return crossing
        return span.low + span.width * gain / (gain - loss)
