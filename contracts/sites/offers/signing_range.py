"""The export prices at which one site and the utility would both sign, beside other sites on their own terms."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Literal

from contracts.sites.offers.outcome import HALF_A_CENT, SOME_MWH, Outcome
from contracts.sites.offers.price_scan import Convexity, PriceScan, Span

Verdict = Literal["site refuses", "utility refuses", "rival refuses", "sells", "only buys"]
AGREED = ("sells", "only buys")


class SigningRange(PriceScan):
    """Each solve is a joint one, so the others plan anew, and may displace the site or be displaced by it."""

    def __init__(self, name: str, without: float, first: Iterable[int], most_solves: int, convexity: Convexity) -> None:
        """`without` is the utility's NPV in its best combination without this site."""
        super().__init__((name,), first, most_solves, convexity)
        self.name, self.without = name, without

    @property
    def agreed(self) -> list[int]:
        """The cents that were solved and suit both."""
        return [cent for cent, outcome in self.outcomes.items() if self._verdict(outcome) in AGREED]

    @property
    def zones(self) -> list[tuple[int, int]]:
        """The first and last cent of each stretch in which every solve suits both."""
        runs = itertools.groupby(sorted(self.outcomes), set(self.agreed).__contains__)
        return [(cents[0], cents[-1]) for cents in (list(run) for is_agreed, run in runs if is_agreed)]

    def _verdict(self, outcome: Outcome) -> Verdict:
        sells, buys = (mwh.get(self.name, 0.0) > SOME_MWH for mwh in (outcome.export_mwh, outcome.import_mwh))
        if not (sells or buys) or self.name in outcome.losers:
            return "site refuses"
        if outcome.utility_npv - self.without < -HALF_A_CENT:
            return "utility refuses"
        if outcome.losers:
            return "rival refuses"
        return "sells" if sells else "only buys"

    def _urgent(self) -> list[int]:
        edges = (span for span in self._spans() if self._verdict(span.left) != self._verdict(span.right))
        return [self._within(span, self._edge(span)) for span in itertools.islice(edges, 1)]

    def _is_remote(self, span: Span) -> bool:
        return span.hope < self.without

    def _edge(self, span: Span) -> float:
        """A guess at the cent from which the answer is another."""
        left, right, name = span.left, span.right, self.name
        if right.earns[name] <= 0:
            return span.middle
        if self._verdict(left) == "site refuses":
            return span.high - 100 * right.npvs[name] / right.earns[name]
        gain, loss, crossing = left.utility_npv - self.without, right.utility_npv - self.without, span.crossing
        before = gain - left.costs[name] * (crossing - span.low) / 100
        after = loss + right.costs[name] * (span.high - crossing) / 100
        if before > 0 > after or not gain + HALF_A_CENT >= 0 > loss + HALF_A_CENT:  # at a jump of the plan
            return crossing
        return span.low + span.width * gain / (gain - loss)
