"""A price that is posted from the utility's own cost of heat."""

from __future__ import annotations

from actors.parameters.base import quantity
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from bilevel.arrays import Floats
from contracts.prices.form import Form, MarginalCost
from contracts.prices.wording import Wording


class ByMarginalCost(Form):
    """price = share × the utility's marginal cost with the stations closed + plus"""

    marginal_cost: Varying = quantity("EUR/EUR", "The factor on the utility's marginal cost.", ge=0)
    plus: Varying = quantity("EUR/MWh", "A margin on top, or a discount if it is negative.", 0.0)

    @property
    def needs_the_utility(self) -> bool:
        return True

    def unbounded(self, timeline: Timeline, marginal_cost: MarginalCost) -> Floats:
        return timeline.per_step(self.marginal_cost) * marginal_cost() + timeline.per_step(self.plus)

    def unbounded_words(self, wording: Wording, unit: str) -> list[str]:
        plus = f", plus {wording.price(self.plus, unit)}" if self.plus != 0 else ""
        return [f"{wording.value(self.marginal_cost, 'share')} of the utility's marginal cost{plus}"]
