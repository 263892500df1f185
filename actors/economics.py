"""Discounting, and the rules for investments. Money is real and before tax."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from actors.parameters import Fault, Number, Parameters, WholeNumber, quantity, under
from actors.timeline import Timeline
from actors.varying import Varying
from bilevel.arrays import Floats


class Economics(Parameters):
    """An investment I costs (1 − subsidy) × I in year 0, and maintenance × I in each of the years 1 to `years`."""

    years: WholeNumber = quantity("a", "The years over which costs and gains are counted.", ge=1, le=1000)
    interest: Number = quantity("share", "The real discount rate per year.", gt=-0.5, le=1)
    co2_price: Varying = quantity("EUR/t", "The price of CO2.", 0.0, ge=0)
    subsidy: Number = quantity("share", "The share of every investment that a grant covers.", 0.0, ge=0, le=1)
    maintenance: Number = quantity("share", "Yearly upkeep, as a share of the whole investment.", 0.0, ge=0, le=1)
    maintenance_on: Literal["full", "subsidised"] = Field("full", description="The sum that maintenance is a share of.")
    residual_value: bool = Field(True, description="Whether what is left of a lifetime is credited in the last year.")

    @property
    def discount(self) -> Floats:
        """What 1 EUR in each of the years 0 to `years` is worth today."""
        return (1.0 + self.interest) ** -np.arange(self.years + 1.0)

    @property
    def present_value(self) -> float:
        """What 1 EUR in every year from 1 to `years` is worth today."""
        return float(self.discount[1:].sum())


class Payment(NamedTuple):
    kind: Literal["investment", "maintenance"]
    share: float  # of the whole investment
    due: Floats  # the factor on that in each of the years 0 to `years`


class Investment(Parameters):
    """A size that the optimisation chooses between 0 and `max`. It costs fixed + per_unit × size if it is built."""

    max: Number = quantity("MW or MWh", "The largest size that can be built.", ge=0, is_size=True)
    fixed: Number = quantity("EUR", "The part of the investment that does not depend on the size.", 0.0, ge=0)
    per_unit: Number = quantity("EUR/MW or EUR/MWh", "The investment per unit of size.", 0.0, ge=0, is_size=True)
    min: Number = quantity(
        "MW or MWh", "The smallest size that can be built, other than none.", 0.0, ge=0, is_size=True
    )
    year: WholeNumber = quantity("a", "When it is paid, and from when on it can be used.", 0, ge=0)
    lifetime: WholeNumber | None = quantity("a", "After so many years it is bought again.", None, ge=1)
    subsidy: Number | None = quantity("share", "In place of the one in economics.", None, ge=0, le=1)
    maintenance: Number | None = quantity("share", "In place of the one in economics.", None, ge=0, le=1)

    def named_years(self, horizon: int, every: bool) -> Iterable[int]:
        return [self.year] if self.year > 0 else []

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        if self.min > self.max >= 0:
            yield Fault(("min",), f"is {self.min:g}, which is above the max of {self.max:g}.")

    def payments(self, economics: Economics, last_year: int | None = None) -> list[Payment]:
        """The purchase; then replacements, without subsidy, less the residual value; then maintenance."""
        horizon, years = economics.years, np.arange(economics.years + 1)
        first, last = max(self.year, 1), min(last_year or horizon, horizon)
        own_share = 1 - (economics.subsidy if self.subsidy is None else self.subsidy)
        payments = [Payment("investment", own_share, 1.0 * (years == self.year))]
        if self.lifetime is not None and first <= last:
            renewals, later = (last - first) // self.lifetime, np.zeros(horizon + 1)
            later[self.year + self.lifetime * np.arange(1, renewals + 1)] = 1.0
            if economics.residual_value and (last_year is None or last_year > horizon):
                left = first + (renewals + 1) * self.lifetime - 1 - horizon
                later[horizon] -= left / self.lifetime * (1.0 if renewals else own_share)
            payments += [Payment("investment", 1.0, later)] if later.any() else []
        if upkeep := economics.maintenance if self.maintenance is None else self.maintenance:
            base = own_share if economics.maintenance_on == "subsidised" else 1.0
            payments.append(Payment("maintenance", upkeep * base, ((first <= years) & (years <= last)).astype(float)))
        return payments

    def unit_faults(self, size_unit: str) -> Iterator[Fault]:
        for key, unit in (("max", size_unit), ("min", size_unit), ("per_unit", per(size_unit))):
            yield from under("invest", faults=self.size_faults(key, unit))


def per(size_unit: str) -> str:
    return f"EUR/({size_unit})" if "/" in size_unit else f"EUR/{size_unit}"
