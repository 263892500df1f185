"""Searches the breakpoints of the site's answer along one flat price."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from contracts.bargaining.best_response import BestResponse, ResponseOracle
from contracts.bargaining.pieces import SAME_PRICE, PlanLine, Prices, envelope
from contracts.bargaining.price_variables import PriceVariable
from contracts.deal import NoPlanError

CENT, CONFIRMED = 0.01, 1e-4
NO_LOSS = -CENT / 2  # EUR, an NPV that rounds to 0
MOST_REFINEMENTS = 120


@dataclass(frozen=True)
class OpenBreakpoint:
    """A breakpoint of the known plans that no solve has confirmed, between the nearest prices that were solved."""

    price: float
    before: float
    after: float

    @property
    def width(self) -> float:
        return self.after - self.before


class BreakpointSearch:
    """`low` and `high` are prices as written. All others are signed, so that a higher one favours the site."""

    def __init__(
        self, oracle: ResponseOracle, variable: PriceVariable, low: float, high: float, zones_only: bool = False
    ) -> None:
        self.oracle, self.variable, self.zones_only = oracle, variable, zones_only
        self.sign = 1.0 if variable.key == "export_price" else -1.0
        self.ends = sorted((self.sign * low, self.sign * high))
        self.solved: list[float] = []
        self.lines: list[PlanLine] = []
        self._all_proven = True
        self.agreed_cents: set[int] = set()  # the whole cents at which a solve left neither losing
        self.prices = Prices([], oracle.term_values)

    def run(self, most_solves: int) -> Prices:
        """First the whole range, for as long as the solves last. Then around each figure, down to a cent."""
        for end in self.ends:
            self._solve_at(end)
        try:
            while not self.oracle.is_interrupted and (price := self._next(most_solves)) is not None:
                floor = self.prices.floor
                self._solve_at(
                    price, closely=len(self.solved) >= most_solves or (floor is not None and price == floor.price)
                )
        except NoPlanError:
            if not self.oracle.is_interrupted:
                raise
        return self.prices

    @property
    def is_proven(self) -> bool:
        """Whether every plan is known that could matter to any figure."""
        return self._all_proven and not any(self.open_breakpoints())

    def line_of(self, response: BestResponse) -> PlanLine:
        mwh, price = response.export_mwh if self.sign > 0 else response.import_mwh, self.sign * response.prices[0]
        slopes = self.sign * response.slopes[:, 0] * (mwh > 0)
        (site, utility), (site_slope, utility_slope) = (response.npvs - slopes * price).tolist(), slopes.tolist()
        return PlanLine(site, utility, site_slope, utility_slope, mwh)

    def _solve_at(self, price: float, closely: bool = False) -> None:
        response = self.oracle.best_response([self.variable], np.array([self.sign * price]), closely)
        line = self.line_of(response)
        self._all_proven &= response.is_proven
        if line.mwh and response.npvs.min() > NO_LOSS and abs(price - round(price, 2)) <= SAME_PRICE:
            self.agreed_cents.add(round(100 * price))
        self.learn(price, line)

    def learn(self, price: float, line: PlanLine) -> None:
        """Of the plan that a solve at this price gave."""
        self.lines.append(line)
        bisect.insort(self.solved, price)
        self.prices = Prices(envelope(self.lines, self.ends[0], self.ends[1]), self.oracle.term_values)

    def open_breakpoints(self, everywhere: bool = False) -> Iterator[OpenBreakpoint]:
        """Where the site alone gains more than both can, the utility loses the difference, whatever the plan."""
        prices = self.prices
        payment = None if prices.zones or self.zones_only else prices.least_payment
        allowed = 0.0 if prices.zones or self.zones_only else np.inf if payment is None else abs(payment[1])
        limit = np.inf if everywhere else self.oracle.most_gain + allowed * self.oracle.term_values[1]
        for left in prices.pieces[:-1]:
            place = bisect.bisect(self.solved, left.high)
            before, after = self.solved[place - 1], self.solved[place]
            site_npv = next(piece for piece in prices.pieces if piece.high >= before).line.at(before)[0]
            if min(left.high - before, after - left.high) > CONFIRMED and (site_npv <= limit or not left.line.mwh):
                yield OpenBreakpoint(left.high, before, after)

    def _next(self, most_solves: int) -> float | None:
        prices, open_breakpoints = (
            self.prices,
            sorted(self.open_breakpoints(), key=lambda unconfirmed: -unconfirmed.width),
        )
        if prices.floor and any(unconfirmed.price == prices.floor.price for unconfirmed in open_breakpoints):
            return prices.floor.price
        if len(self.solved) < most_solves:
            # What is left bears on no figure, only on the curve.
            rest = () if self.zones_only else self.open_breakpoints(everywhere=True)
            return next((unconfirmed.price for unconfirmed in itertools.chain(open_breakpoints, rest)), None)
        if len(self.solved) >= most_solves + MOST_REFINEMENTS:
            return None
        figures = [edge for zone in prices.zones for edge in zone]
        if not self.zones_only:
            payment = None if prices.zones else prices.least_payment
            figures += [point.price for point in (prices.nash, prices.utility_best, payment and payment[0]) if point]
        near = (
            d
            for d in open_breakpoints
            if d.width > CENT and any(d.before - CENT <= own <= d.after + CENT for own in figures)
        )
        return next((unconfirmed.price for unconfirmed in near), None)
