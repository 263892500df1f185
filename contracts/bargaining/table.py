"""Puts prices to the site, and notes its answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from actors.station import STATION
from actors.system import PARTIES, System
from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from contracts.bargaining.dials import Dial, Key, priced
from contracts.deal import Deal, NoPlanError, Plan
from contracts.models.cooperative import term_value
from contracts.negotiation import Negotiation
from contracts.terms import Contractual, Cooperative, Terms

SOME_MWH, SOME_SLOPE = 1e-6, 1e-4


@dataclass(frozen=True, eq=False)
class Answer:
    """The site's plan at some prices, and what that plan is worth to the site and the utility at any others."""

    prices: Floats
    npvs: Floats
    slopes: Floats  # a row for each party, a column for each dial
    export_mwh: float  # at the station in question
    import_mwh: float
    is_proven: bool

    @property
    def is_paid(self) -> Mask:
        """For each dial, whether this plan has anything to bill at its price."""
        return np.asarray(np.abs(self.slopes[0]) > SOME_SLOPE)

    def at(self, prices: Floats | float) -> Floats:
        return np.asarray(self.npvs + self.slopes @ (prices - self.prices))


@dataclass(eq=False)
class Table:
    """One contract on one system. `budget` and `seconds` hold for each solve, and `tell` hears of each."""

    negotiation: Negotiation
    terms: Contractual
    station: str
    budget: Budget
    rough_gap: float  # for the solves that only look around
    seconds: float | None = None
    tell: Callable[[], None] = field(default=lambda: None)

    @property
    def system(self) -> System:
        return self.negotiation.over(self.terms.term).parties.system

    @property
    def is_interrupted(self) -> bool:
        return self.budget.interrupt.is_set()

    @cached_property
    def term_values(self) -> Floats:
        parties = self.negotiation.over(self.terms.term).parties
        return np.array([term_value(parties, party) for party in PARTIES])

    @cached_property
    def ways(self) -> list[Key]:
        """The prices of the directions in which the station is open."""
        parties = self.negotiation.parties
        (link,) = (link for link in parties.links if link.name == self.station)
        flows: dict[Key, Floats] = {
            "export_price": parties.site.program.upper[link.export.columns],
            "import_price": parties.site.program.upper[link.import_.columns],
        }
        return [key for key, limits in flows.items() if limits.any()]

    @cached_property
    def _together(self) -> tuple[Plan, Deal]:
        shared = {key: getattr(self.terms, key) for key in Terms.model_fields}
        return self._settle(Cooperative(**shared), self.budget.gap)

    @property
    def cooperative_gain(self) -> float:
        return sum(map(self._together[0].npv, PARTIES))

    @property
    def most_gain(self) -> float:
        """No plan's two NPVs add up to more. With different rates, a payment alone can raise their sum."""
        gain, gap = self.cooperative_gain, self._together[1].gap
        rates = {self.system.economics_of(party).interest for party in PARTIES}
        return math.inf if gap is None or len(rates) > 1 else gain + (gap + 1e-9) * max(abs(gain), 1.0)

    def joint_gain(self, npvs: Floats) -> float:
        """The total NPV if the gain were shared in halves, as in `cooperative_gain`. With equal rates, their sum."""
        return float((npvs / self.term_values).sum() * self.term_values.mean())

    def priced(self, dials: Sequence[Dial], prices: Floats) -> Contractual:
        is_alone = list(self.system.stations) == [STATION] and STATION not in self.terms.stations
        return priced(self.terms, None if is_alone else self.station, dials, prices)

    def ask(self, dials: Sequence[Dial], prices: Floats, closely: bool = False) -> Answer:
        """Raises `NoPlanError` where there is no plan."""
        plan, deal = self._settle(self.priced(dials, prices), self.budget.gap if closely else self.rough_gap)
        is_proven = deal.status == "optimal" and (closely or (deal.gap is not None and deal.gap <= self.budget.gap))
        return self._answer_of(plan, dials, prices, is_proven)

    def cooperative_slopes(self, dials: Sequence[Dial]) -> Floats:
        """What a unit of each price would add to the site's NPV under the cooperative plan."""
        return np.asarray(self._answer_of(self._together[0], dials, np.zeros(len(dials)), True).slopes[0])

    def _answer_of(self, plan: Plan, dials: Sequence[Dial], prices: Floats, is_proven: bool) -> Answer:
        system = plan.system
        exchange = plan.exchange.of_station(list(system.stations).index(self.station), system.timeline.n_steps)
        billed = np.array([dial.billed(exchange, system.timeline) for dial in dials])
        views = [system.economics_of(party) for party in PARTIES]
        worth = np.array([system.present_hours(own) * own.present_value for own in views]) * [[1.0], [-1.0]]
        mwh = (float(heat @ system.mean_hours) for heat in (exchange.export_mw, exchange.import_mw))
        export, import_ = (own if own > SOME_MWH else 0.0 for own in mwh)
        npvs = np.array([plan.npv(party) for party in PARTIES])
        return Answer(np.array(prices, dtype=float), npvs, worth @ billed.T, export, import_, is_proven)

    def _settle(self, terms: Contractual | Cooperative, gap: float) -> tuple[Plan, Deal]:
        deal = self.negotiation.settle(terms, replace(self.budget, gap=gap).within(self.seconds))
        self.tell()
        if deal.plan is None:
            raise NoPlanError(deal.status, *deal.faults)
        return deal.plan, deal
