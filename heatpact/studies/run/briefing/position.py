"""The prices to open with and to walk away at, from one party's own figures, with the sizes and volumes held.

A bargaining range would tell more, but its edges and its best prices are the other side's costs in disguise.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from bilevel.arrays import Floats
from contracts.appraisal.accounts import npv_after_tax, present_value
from contracts.appraisal.closure import EXPECTED, chances
from contracts.prices.price import Indexed
from contracts.terms import Contractual
from heatpact.cases.case import Case
from heatpact.studies.run.appraisal.caveats import WORST, hangs_on_a_tie, several
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.finance.books import for_each_year
from heatpact.studies.run.finance.result import FinancialCase
from heatpact.studies.run.per_year import term_of

BEFORE_TAX, AFTER_TAX = "before tax", "after tax and financing"
WITH_CLOSURE, ON_THE_WHOLE, AT_THE_WORST = (
    "with the risk of closure",
    "on the whole series",
    "at the worst valid prices",
)
Gain = Callable[[float], float]  # the NPV, if each MWh is so much better for the party than under the contract


@dataclass(frozen=True, eq=False)
class Position:
    """Of a contract under which heat flows. Its prices are means per MWh, in the main direction of that heat."""

    case: Case
    contract: ContractResult
    found: FinancialCase
    headroom: float

    @property
    def way(self) -> Literal["export", "import"]:
        return "export" if (self.contract.export_mwh or 0.0) >= (self.contract.import_mwh or 0.0) else "import"

    @property
    def sign(self) -> int:
        """1 for the seller, who gains by a higher price."""
        return 1 if (self.found.party == "site") == (self.way == "export") else -1

    @cached_property
    def proposed(self) -> float:
        """A cooperative contract has no price, so there it is the yearly payment."""
        if self.contract.model == "cooperative":
            paid = self.sign * self.found._changes.payments
        else:
            paid = self._by_year(self.contract.exchange[f"{self.way}_price"].fillna(0.0).to_numpy())
        return self._worth(paid) / self._worth(self._mwh)

    @property
    def is_a_mean(self) -> bool:
        """The heat is not all paid at one price."""
        steps = self.contract.exchange
        paid = steps.loc[steps[f"{self.way}_mw"] > 0, f"{self.way}_price"]
        return bool(several(self.contract) or paid.max() - paid.min() >= 0.005)

    @property
    def base_price(self) -> float | None:
        """The one number that an indexed price is written with, if the mean is in proportion to it."""
        if not isinstance(terms := self.case.contracts[self.contract.name], Contractual) or several(self.contract):
            return None
        price, *others = (terms.price(f"{self.way}_price", station) for station in self.case.system.stations)
        if not isinstance(price, Indexed) or any(other != price for other in others):
            return None
        is_unbounded = price.floor is None and price.cap is None
        return price.base_price if is_unbounded and isinstance(price.base_price, int | float) else None

    @cached_property
    def limits(self) -> dict[str, float]:
        """By each test that the deal has to pass: the price at which it only just does."""
        return {test: self.proposed + self.sign * _root(gain) for test, gain in self._tests()}

    @property
    def strictest(self) -> str:
        return max(self.limits, key=lambda test: round(self.sign * self.limits[test], 6))

    @property
    def walk_away(self) -> float:
        """The last whole cent at which the party does not lose."""
        return self.sign * math.ceil(round(100 * self.sign * self.limits[self.strictest], 4)) / 100 + 0.0

    @property
    def is_acceptable(self) -> bool:
        return min(self.gains_at(self.proposed).values()) > -0.5

    @property
    def opening(self) -> float:
        """Off the contract's price where that pays, so that the other side cannot tell the limit from it."""
        start = self.proposed if self.is_acceptable else self.walk_away
        return round(start + self.sign * self.headroom * abs(start or self.walk_away), 2) + 0.0

    def gains_at(self, price: float) -> dict[str, float]:
        return {test: gain(self.sign * (price - self.proposed)) for test, gain in self._tests()}

    def _tests(self) -> Iterator[tuple[str, Gain]]:
        found, contract, party = self.found, self.contract, self.found.party
        changes, replay = found._changes, contract.replay

        def straight(npv: float, mwh: Floats) -> Gain:
            return lambda better: npv + better * self._worth(mwh)

        def after_tax(better: float) -> float:
            return npv_after_tax(replace(changes, payments=changes.payments + better * self._mwh), found._given)

        yield BEFORE_TAX, straight(found.npv_before_tax, self._mwh)
        if party in self.case.system.financed:
            yield AFTER_TAX, after_tax
        if (expected := contract.figures.get(EXPECTED, {}).get(party)) is not None:
            is_open = 1 - np.append(0.0, chances(self.case.system).cumsum())
            if is_open[1] > 0:
                yield WITH_CLOSURE, straight(expected, self._mwh * is_open)
        if replay is not None and replay.holds is not None and (mwh := getattr(replay, f"{self.way}_mwh")):
            share = mwh / getattr(contract, f"{self.way}_mwh")
            yield ON_THE_WHOLE, straight(getattr(replay, f"{party}_npv"), self._mwh * share)
        is_tied = party == "site" and hangs_on_a_tie(found.npv_before_tax, contract.figures)
        if is_tied and contract.figures[WORST] is not None:
            yield AT_THE_WORST, straight(contract.figures[WORST], self._mwh)

    @cached_property
    def _mwh(self) -> Floats:
        return self._by_year(1.0)

    def _by_year(self, per_mwh: Floats | float) -> Floats:
        steps = self.contract.exchange
        sums = (steps[f"{self.way}_mw"] * steps["hours"] * per_mwh).groupby("year").sum()
        years = np.arange(self.case.economics.years + 1)
        term = term_of(self.contract, self.case)
        return for_each_year(sums, years[-1]) * (years <= term)

    def _worth(self, by_year: Floats) -> float:
        return present_value(by_year, self.found._given.interest)


def _root(gain: Gain) -> float:
    """A gain rises with the price, without bound either way."""
    reach = 1.0
    while gain(-reach) > 0 or gain(reach) < 0:
        reach *= 16
    return float(brentq(gain, -reach, reach, xtol=1e-9))
