"""Searches the breakpoints of the site's answer along one flat price."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from contracts.bargaining.best_response import Answer, Table
from contracts.bargaining.pieces import SAME_PRICE, Line, Prices, envelope
from contracts.bargaining.price_variables import Dial
from contracts.deal import NoPlanError

CENT, CONFIRMED = 0.01, 1e-4
NO_LOSS = -CENT / 2  # EUR, an NPV that rounds to 0
MOST_REFINEMENTS = 120


@dataclass(frozen=True)
class Doubt:
    """A breakpoint of the known plans that no solve has confirmed, between the nearest prices that were solved."""

    price: float
    before: float
    after: float

    @property
    def width(self) -> float:
        return self.after - self.before


class Search:
    """`low` and `high` are prices as written. All others are signed, so that a higher one favours the site."""

    def __init__(self, table: Table, dial: Dial, low: float, high: float, zones_only: bool = False) -> None:
        self.table, self.dial, self.zones_only = table, dial, zones_only
        self.sign = 1.0 if dial.key == "export_price" else -1.0
        self.ends = sorted((self.sign * low, self.sign * high))
        self.solved: list[float] = []
        self.lines: list[Line] = []
        self._all_proven = True
        self.agreed_cents: set[int] = set()  # the whole cents at which a solve left neither losing
        self.prices = Prices([], table.term_values)

    def run(self, most_solves: int) -> Prices:
        """First the whole range, for as long as the solves last. Then around each figure, down to a cent."""
        for end in self.ends:
            self._ask(end)
        try:
            while not self.table.is_interrupted and (price := self._next(most_solves)) is not None:
                floor = self.prices.floor
                self._ask(
                    price, closely=len(self.solved) >= most_solves or (floor is not None and price == floor.price)
                )
        except NoPlanError:
            if not self.table.is_interrupted:
                raise
        return self.prices

    @property
    def is_proven(self) -> bool:
        """Whether every plan is known that could matter to any figure."""
        return self._all_proven and not any(self.doubts())

    def line_of(self, answer: Answer) -> Line:
        mwh, price = answer.export_mwh if self.sign > 0 else answer.import_mwh, self.sign * answer.prices[0]
        slopes = self.sign * answer.slopes[:, 0] * (mwh > 0)
        (site, utility), (site_slope, utility_slope) = (answer.npvs - slopes * price).tolist(), slopes.tolist()
        return Line(site, utility, site_slope, utility_slope, mwh)

    def _ask(self, price: float, closely: bool = False) -> None:
        answer = self.table.ask([self.dial], np.array([self.sign * price]), closely)
        line = self.line_of(answer)
        self._all_proven &= answer.is_proven
        if line.mwh and answer.npvs.min() > NO_LOSS and abs(price - round(price, 2)) <= SAME_PRICE:
            self.agreed_cents.add(round(100 * price))
        self.learn(price, line)

    def learn(self, price: float, line: Line) -> None:
        """Of the plan that a solve at this price gave."""
        self.lines.append(line)
        bisect.insort(self.solved, price)
        self.prices = Prices(envelope(self.lines, self.ends[0], self.ends[1]), self.table.term_values)

    def doubts(self, everywhere: bool = False) -> Iterator[Doubt]:
        """Where the site alone gains more than both can, the utility loses the difference, whatever the plan."""
        prices = self.prices
        payment = None if prices.zones or self.zones_only else prices.least_payment
        allowed = 0.0 if prices.zones or self.zones_only else np.inf if payment is None else abs(payment[1])
        limit = np.inf if everywhere else self.table.most_gain + allowed * self.table.term_values[1]
        for left in prices.pieces[:-1]:
            place = bisect.bisect(self.solved, left.high)
            before, after = self.solved[place - 1], self.solved[place]
            site_npv = next(piece for piece in prices.pieces if piece.high >= before).line.at(before)[0]
            if min(left.high - before, after - left.high) > CONFIRMED and (site_npv <= limit or not left.line.mwh):
                yield Doubt(left.high, before, after)

    def _next(self, most_solves: int) -> float | None:
        prices, doubts = self.prices, sorted(self.doubts(), key=lambda doubt: -doubt.width)
        if prices.floor and any(doubt.price == prices.floor.price for doubt in doubts):
            return prices.floor.price
        if len(self.solved) < most_solves:
            # What is left bears on no figure, only on the curve.
            rest = () if self.zones_only else self.doubts(everywhere=True)
            return next((doubt.price for doubt in itertools.chain(doubts, rest)), None)
        if len(self.solved) >= most_solves + MOST_REFINEMENTS:
            return None
        figures = [edge for zone in prices.zones for edge in zone]
        if not self.zones_only:
            payment = None if prices.zones else prices.least_payment
            figures += [point.price for point in (prices.nash, prices.utility_best, payment and payment[0]) if point]
        near = (
            d for d in doubts if d.width > CENT and any(d.before - CENT <= own <= d.after + CENT for own in figures)
        )
        return next((doubt.price for doubt in near), None)
