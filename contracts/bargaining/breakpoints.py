"""Parametric search along one flat price for the breakpoints of the site's value function.

That function is convex and piecewise linear. A solve where two known plans cross either confirms a breakpoint, or finds
a new plan (the method of Eisner and Severance).
"""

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

CENT = 0.01
CONFIRMED = 1e-4  # EUR/MWh. A solve this near a breakpoint has confirmed it.
NO_LOSS = -CENT / 2  # EUR, an NPV that rounds to 0
MOST_REFINEMENTS = 120  # further solves around the figures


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
        """Those that could bear on a figure, or with `everywhere` all of them."""
        pieces = self.prices.pieces
        limit = np.inf if everywhere else self._most_relevant_gain()
        for left in pieces[:-1]:
            place = bisect.bisect(self.solved, left.high)
            before, after = self.solved[place - 1], self.solved[place]
            is_confirmed = min(left.high - before, after - left.high) <= CONFIRMED
            site_npv = next(piece for piece in pieces if piece.high >= before).line.at(before)[0]
            if not is_confirmed and (site_npv <= limit or not left.line.mwh):
                yield OpenBreakpoint(left.high, before, after)

    def _most_relevant_gain(self) -> float:
        """Where the site alone gains more than both can, the utility loses the difference, whatever the plan."""
        most_gain = self.oracle.most_gain
        if self.prices.zones or self.zones_only:
            return most_gain
        payment = self.prices.least_payment
        return np.inf if payment is None else most_gain + abs(payment[1]) * self.oracle.term_values[1]

    def _next(self, most_solves: int) -> float | None:
        """The price to solve at next: the floor, then the widest open breakpoint, and at last those near a figure."""
        floor = self.prices.floor
        widest_first = sorted(self.open_breakpoints(), key=lambda candidate: -candidate.width)
        if floor and any(candidate.price == floor.price for candidate in widest_first):
            return floor.price
        if len(self.solved) < most_solves:
            # What is left bears on no figure, only on the curve.
            rest = () if self.zones_only else self.open_breakpoints(everywhere=True)
            return next((candidate.price for candidate in itertools.chain(widest_first, rest)), None)
        if len(self.solved) >= most_solves + MOST_REFINEMENTS:
            return None
        figures = self._figures()
        for candidate in widest_first:
            if candidate.width > CENT and any(
                candidate.before - CENT <= price <= candidate.after + CENT for price in figures
            ):
                return candidate.price
        return None

    def _figures(self) -> list[float]:
        """The prices that will be reported."""
        prices = self.prices
        edges = [edge for zone in prices.zones for edge in zone]
        if self.zones_only:
            return edges
        payment = None if prices.zones else prices.least_payment
        return edges + [point.price for point in (prices.nash, prices.utility_best, payment and payment[0]) if point]
