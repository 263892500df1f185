"""The one export price, open to all sites, that is best for the utility or for all together."""

from __future__ import annotations

from contracts.sites.offers.outcome import GOALS, Goal, best_of, is_above
from contracts.sites.offers.price_scan import PriceScan, Span

WORTH_A_SOLVE = 1e-3  # of the best NPV so far


class PostedTariff(PriceScan):
    """While the plans stay, a higher price only moves money to the sites. So the best is where some plan begins."""

    def best(self, goal: Goal) -> int | None:
        """The lowest of equally good cents. None if the utility loses at each."""
        cents = sorted(self.outcomes)
        best = best_of((self.outcomes[cent] for cent in cents), goal)
        return next((cent for cent in cents if self.outcomes[cent] is best), None)

    def _urgent(self) -> list[int]:
        wanted, unknown = [], self._unknown()
        for goal in GOALS:
            cent = self.best(goal)
            best = 0.0 if cent is None else self.outcomes[cent].merit(goal)
            hopes = {span.low: _hope(span, goal) for span in unknown}
            span = max(unknown, key=lambda span: hopes[span.low], default=None)
            if span is not None and is_above(hopes[span.low], best, WORTH_A_SOLVE):
                wanted.append(self._within(span, span.crossing))
        return list(dict.fromkeys(wanted))


def _hope(span: Span, goal: Goal) -> float:
    """What a price inside might give. It only orders the search, and proves nothing.

    At best, the utility gets the heat of the higher price at the lower one, and the sites get it at no more cost.
    """
    step = span.width / 100
    for_the_utility = max(span.left.utility_npv, span.right.utility_npv + step * span.total(span.right.costs))
    if goal == "utility" or for_the_utility < 0:
        return for_the_utility
    further_heat = abs(span.total(span.right.earns) - span.total(span.left.earns))
    return max(span.left.joint_npv, span.right.joint_npv) + step * further_heat / 2
