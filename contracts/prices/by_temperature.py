"""Prices that follow the outdoor temperature."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from actors.parameters.base import Fault, Number, quantity
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from bilevel.arrays import Floats
from contracts.prices.form import InPriceUnit, MarginalCost, PriceForm, part_of_a_price
from contracts.prices.wording import Wording


class Stair(InPriceUnit):
    """A corner of the staircase."""

    up_to: Number = quantity("°C", "The highest temperature at which this price holds.")
    price: Varying = part_of_a_price("The price at that temperature.")


class ByTemperature(PriceForm):
    """A staircase, or straight lines between its corners. Below the first temperature, the first price holds."""

    by_temperature: tuple[Stair, ...] = Field(description="Rising temperatures, each with its price.")
    outdoor: Varying = quantity("°C", "The temperature that the price follows.")
    between: Literal["steps", "linear"] = Field("steps", description="With linear, the price is interpolated.")
    otherwise: Varying | None = part_of_a_price("Above the last temperature. By default its price.", None)

    def unbounded(self, timeline: Timeline, marginal_cost: MarginalCost) -> Floats:
        outdoor, corners = timeline.per_step(self.outdoor), [stair.up_to for stair in self.by_temperature]
        prices = np.array([timeline.per_step(stair.price) for stair in self.by_temperature])
        if self.between == "linear":
            price = (prices * [np.interp(outdoor, corners, corner) for corner in np.eye(len(corners))]).sum(axis=0)
        else:
            price = prices[np.searchsorted(corners[:-1], outdoor), np.arange(len(outdoor))]
        beyond = price if self.otherwise is None else timeline.per_step(self.otherwise)
        return np.where(outdoor > corners[-1], beyond, price)

    def unbounded_words(self, wording: Wording, unit: str) -> list[str]:
        phrases = [
            f"{wording.price(stair.price, unit)} up to {wording.number(stair.up_to, '°C')} outdoors"
            for stair in self.by_temperature
        ]
        if self.between == "linear":
            phrases.append("straight between those")
        if self.otherwise is not None:
            phrases.append(f"otherwise {wording.price(self.otherwise, unit)}")
        return phrases

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().conflicts(timeline)
        if not self.by_temperature or (np.diff([stair.up_to for stair in self.by_temperature]) <= 0).any():
            yield Fault(("by_temperature",), "needs temperatures that rise from each entry to the next.")
