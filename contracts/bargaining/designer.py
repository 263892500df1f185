"""Finds the prices of a tariff family that lose least against the cooperative plan while both parties gain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats
from contracts.bargaining.best_response import OTHER_SLOPE, SAME_NPV, Answer, Table
from contracts.bargaining.price_variables import Dial
from contracts.bargaining.regions import Regions, lowest_point

SOME_GAIN = 1.0  # EUR
MOST_EXPLORED_DIALS = 4  # the corners multiply beyond
MOST_CONFIRMATIONS = 5
MOST_SHARING_SOLVES = 12  # a long case has more plans around the best than could ever be found


class _DoneError(Exception):
    """The solves are used up, or the best terms are good enough."""


def as_flat(dials: Sequence[Dial], answer: Answer, table: Table) -> tuple[list[Dial], Answer] | None:
    """The same terms with one dial for each direction, if they use neither their seasons nor a firm price."""
    keys = np.array([dial.key for dial in dials])
    is_firm, members = keys == "firm_price", np.array([keys == way for way in table.ways])
    if is_firm.any() and (answer.prices[is_firm].any() or table.terms.price("firm_price", table.station) != 0):
        return None
    if any(np.ptp(answer.prices[own]) for own in members):
        return None
    prices = np.array([answer.prices[own][0] for own in members])
    return list(map(Dial, table.ways)), replace(answer, prices=prices, slopes=answer.slopes @ members.T)


class Designer:
    """Only prices on the dials' ticks count as terms."""

    def __init__(
        self, table: Table, dials: Sequence[Dial], lower: Floats, upper: Floats, min_share: float, any_will_do: bool
    ) -> None:
        self.table, self.regions = table, Regions(table, dials, lower, upper)
        self.ticks, self.min_share, self.any_will_do = np.array([dial.tick for dial in dials]), min_share, any_will_do
        self.best: Answer | None = None
        self.is_exhaustive = False
        self._earlier_bests: list[Answer] = []
        self._tried: dict[bytes, Answer] = {}
        self._ruled_out: set[Answer] = set()
        self._most_solves = 0

    def run(self, most_solves: int) -> Answer | None:
        self._most_solves = most_solves
        if self.table.most_gain < 2 * SOME_GAIN:
            self.is_exhaustive = True
            return None
        with suppress(_DoneError):
            self.regions.explore(1)
            self._aim_at_the_cooperative_plan(most_solves // 3)
            self._try_known_plans()
            if len(self.ticks) <= MOST_EXPLORED_DIALS:
                is_complete = self.regions.explore((len(self.regions.answers) + most_solves) // 2)
                self._try_known_plans()
                self.is_exhaustive = is_complete
            if not self.is_exhaustive:
                self._climb()
        if self.best is not None and not self.any_will_do and not self.table.is_interrupted:
            with suppress(_DoneError):
                self._share_evenly()
        self._confirm()
        return self.best

    def _share_evenly(self) -> None:
        """Prices that look fairest may tempt the site to a plan not yet known, which narrows the next choice."""
        self._most_solves = len(self.regions.answers) + MOST_SHARING_SOLVES
        known = -1
        while self.best is not None and len(self._tried) > known:
            known = len(self._tried)
            self._try(self._fairest_prices(self.best))

    def _confirm(self) -> None:
        """The best terms are those that a run bears out, and their NPVs are the run's."""
        found, self.best = self.best, None
        if found is None:
            return
        for answer in map(self._without_idle_offers, [found, *reversed(self._earlier_bests)][:MOST_CONFIRMATIONS]):
            run = self.table.run(self.regions.dials, answer.prices) or answer
            if self._counts(run):
                self.best = run
                break
        lost = math.inf if self.best is None else self._worth(found) - self._worth(self.best)
        self.is_exhaustive &= lost <= SAME_NPV * abs(self._worth(found))

    def _counts(self, answer: Answer) -> bool:
        # Against references that build nothing, both may gain without any trade. That is no hint.
        if self._shortfall(answer) > 0 or (self.any_will_do and not (answer.export_mwh or answer.import_mwh)):
            return False
        # At a jump of the site's sizes, the plan that a run gives is an accident.
        slopes = answer.slopes[0]
        rivals = (known for known in self.regions.answers if not np.allclose(known.slopes[0], slopes, OTHER_SLOPE))
        npvs = np.reshape([rival.at(answer.prices) for rival in rivals], (-1, 2))
        return not self.table.is_tied(answer.npvs, npvs) or self.table.settles_ties

    def _without_idle_offers(self, answer: Answer) -> Answer:
        """A price that the plan does not use goes to its least tempting end. That leaves the plan the site's best."""
        return replace(answer, prices=np.where(answer.is_paid, answer.prices, self.regions.least_tempting))

    @property
    def meets_the_cooperative_gain(self) -> bool:
        if self.best is None or math.isinf(self.table.most_gain):
            return False
        return bool(
            self.table.most_gain - self.best.npvs.sum() <= 2 * max(self.table.rough_gap, 1e-9) * self.table.most_gain
        )

    def _worth(self, answer: Answer) -> float:
        """What a plan gains in all, however its prices share that out."""
        return self.table.joint_gain(answer.npvs)

    def _shortfall(self, answer: Answer) -> float:
        return max(SOME_GAIN, self.min_share * answer.npvs.sum()) - float(answer.npvs.min())

    def _beats_the_best(self, answer: Answer, by: float) -> bool:
        return self.best is None or self._worth(answer) > self._worth(self.best) + by * abs(self._worth(self.best))

    def _try(self, prices: Floats | None) -> Answer | None:
        if prices is None:
            return None
        regions = self.regions
        prices = np.clip((np.round(prices / self.ticks) * self.ticks).round(6), regions.lower, regions.upper) + 0.0
        if (key := prices.tobytes()) in self._tried:
            return self._tried[key]
        if len(regions.answers) >= self._most_solves or self.table.is_interrupted:
            raise _DoneError
        answer = self._tried[key] = regions.ask(prices)
        is_fairer = self.best is not None and answer.npvs.min() > self.best.npvs.min()
        if self._beats_the_best(answer, -1e-9 if is_fairer else 1e-9) and self._counts(answer):
            self._earlier_bests += [] if self.best is None else [self.best]
            self.best = answer
            if self.any_will_do or self.meets_the_cooperative_gain:
                raise _DoneError
        return answer

    def _aim_at_the_cooperative_plan(self, most_solves: int) -> None:
        """The prices at which the site would give up least by following that plan, with a gain left for the utility."""
        regions, target = self.regions, self.table.cooperative_slopes(self.regions.dials)
        scale = max(self.table.cooperative_gain, 1.0)
        for share in (0.5, 0.98 - self.min_share):
            for _ in range(most_solves // 2):
                heights, slopes = regions.planes()
                rows = np.column_stack([slopes / scale, -np.ones(len(slopes))])
                bounds = np.append(regions.lower, -np.inf), np.append(regions.upper, share)
                found = lowest_point(np.append(-target / scale, 1.0), rows, -heights / scale, *bounds)
                known = len(self._tried)
                self._try(None if found is None else found[:-1])
                if len(self._tried) == known:
                    break

    def _try_known_plans(self) -> None:
        """The better the plan the sooner, each at prices where it is the site's choice for all that is known."""
        while True:
            known = len(self._tried)
            for answer in sorted(self.regions.answers, key=self._worth, reverse=True):
                if self._worth(answer) <= 0 or not self._beats_the_best(answer, 1e-9) or len(self._tried) > known:
                    break
                if answer not in self._ruled_out:
                    if (prices := self._fairest_prices(answer)) is None:
                        self._ruled_out.add(answer)  # more plans only narrow its region
                    self._try(prices)
            if len(self._tried) == known:
                return

    def _fairest_prices(self, answer: Answer) -> Floats | None:
        """Those that raise the smaller NPV most, among all at which this plan survives rounding them to the ticks."""
        regions, (heights, slopes) = self.regions, self.regions.planes()
        own, scale = answer.at(0.0), max(abs(float(answer.npvs.sum())), 1.0)
        rivals = slopes - answer.slopes[0]
        differs = np.abs(rivals) @ self.ticks > 1e-7 * (np.abs(answer.slopes[0]) @ self.ticks + 1.0)
        room = own[0] - heights - 0.51 * np.abs(rivals) @ self.ticks
        rows = np.vstack([np.pad(rivals[differs], ((0, 0), (0, 1))), np.column_stack([-answer.slopes, [scale] * 2])])
        bounds = np.append(regions.lower, -np.inf), np.append(regions.upper, np.inf)
        found = lowest_point(-np.eye(rows.shape[1])[-1], rows, np.append(room[differs], own), *bounds)
        is_enough = found is not None and found[-1] * scale >= max(SOME_GAIN, self.min_share * scale)
        return found[:-1] if found is not None and is_enough else None

    def _climb(self) -> None:
        """A pattern search from the best terms, in which a loss counts double against the gain."""

        def merit(answer: Answer) -> float:
            return self._worth(answer) - 2 * max(self._shortfall(answer), 0.0)

        regions = self.regions
        centre = max(regions.answers, key=merit)
        step = (regions.upper - regions.lower) / 32
        while (step >= self.ticks).any():
            moves = (sign * step * unit for unit in np.eye(len(step)) for sign in (1.0, -1.0))
            tried = (self._try(centre.prices + move) for move in moves)
            if (better := next((own for own in tried if own and merit(own) > merit(centre) + 1e-6), None)) is None:
                step = step / 2
                self._try_known_plans()
            centre = better or centre
