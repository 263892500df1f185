"""The one export price, open to all sites, that is best for the utility or for all together."""

from __future__ import annotations

import math

from contracts.sites.offers.outcome import GOALS, Goal, best_of, is_above
from contracts.sites.offers.price_scan import PriceScan, Span

WORTH_A_SOLVE = 1e-3  # of the best NPV so far


class PostedTariff(PriceScan):
    """While the plans stay, a higher price only moves money to the sites. So the best is where some plan begins."""

    ceiling = math.inf  # the cooperative gain, which no tariff exceeds

    def best(self, goal: Goal) -> int | None:
        """The lowest of equally good cents. None if the utility loses at each."""
        cents = sorted(self.outcomes)
        best = best_of((self.outcomes[cent] for cent in cents), goal)
        return next((cent for cent in cents if self.outcomes[cent] is best), None)

    def bound(self, goal: Goal) -> float:
        """No tariff at which nobody loses gives more."""
        return self._best_npv(goal) if self.is_proven else max(self.ceiling, self._best_npv(goal))

    def is_best_proven(self, goal: Goal) -> bool:
        return not is_above(self.bound(goal), self._best_npv(goal))

    def _best_npv(self, goal: Goal) -> float:
        return 0.0 if (cent := self.best(goal)) is None else self.outcomes[cent].merit(goal)

    def _urgent(self) -> list[int]:
        wanted, unknown = [], self._unknown()
        for goal in GOALS:
            hopes = {span.low: _hope(span, goal) for span in unknown}
            span = max(unknown, key=lambda span: hopes[span.low], default=None)
            if span is not None and is_above(hopes[span.low], self._best_npv(goal), WORTH_A_SOLVE):
                wanted.append(self._within(span, span.crossing))
        return list(dict.fromkeys(wanted))

    def _is_remote(self, span: Span) -> bool:
        return span.hope < 0


def _hope(span: Span, goal: Goal) -> float:
    """What a price inside might give, for the order of the search. It proves nothing."""
    if goal == "utility" or span.hope < 0:
        return span.hope
    further_heat = abs(span.total(span.right.earns) - span.total(span.left.earns))
    return max(span.left.joint_npv, span.right.joint_npv) + span.width / 100 * further_heat / 2
