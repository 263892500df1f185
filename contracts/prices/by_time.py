"""Seasonal and time-of-day prices."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from actors.parameters.base import Fault
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from actors.time.window import Window
from bilevel.arrays import Floats
from contracts.prices.form import InPriceUnit, MarginalCost, PriceForm, part_of_a_price
from contracts.prices.wording import Wording


class Rate(Window, InPriceUnit):
    """A window with its price."""

    price: Varying = part_of_a_price("The price within this window.")


class ByTime(PriceForm):
    """Each step has the price of the first window that it lies in.

    `otherwise` is needed unless the windows cover all steps.
    """

    by_time: tuple[Rate, ...] = Field(description="Windows, each with its price.")
    otherwise: Varying | None = part_of_a_price("The price outside all the windows.", None)

    def unbounded(self, timeline: Timeline, marginal_cost: MarginalCost) -> Floats:
        price = timeline.per_step(0.0 if self.otherwise is None else self.otherwise)
        for rate in reversed(self.by_time):
            price = np.where(rate.steps(timeline), timeline.per_step(rate.price), price)
        return price

    def unbounded_words(self, wording: Wording, unit: str) -> list[str]:
        phrases = [f"{wording.price(rate.price, unit)} {wording.window(rate)}" for rate in self.by_time]
        if self.otherwise is not None:
            phrases.append(f"otherwise {wording.price(self.otherwise, unit)}")
        return phrases

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().conflicts(timeline)
        covered = np.any([np.zeros(timeline.n_steps), *(rate.steps(timeline) for rate in self.by_time)], axis=0)
        if self.otherwise is None and not covered.all():
            yield Fault(("by_time",), f"gives no price{timeline.where(~covered)}. Add a window, or otherwise.")
