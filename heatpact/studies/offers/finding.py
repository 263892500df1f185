"""The searches of one contract, and the order in which they ask their questions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from contracts.bargaining.pieces import cents_within
from contracts.sites.offers.combinations import FEW_SITES, CombinationSearch
from contracts.sites.offers.outcome import GOALS, Outcome, Sites
from contracts.sites.offers.posted_tariff import PostedTariff
from contracts.sites.offers.price_scan import PriceScan
from contracts.sites.offers.shares import has_agreed_shares, implied_gain, shared_out
from contracts.sites.offers.signing_range import SigningRange
from contracts.sites.offers.site_prices import SitePrices
from contracts.sites.offers.terms import convexity, flat_export_prices, pooled, term_values
from contracts.terms import Contractual, Cooperative
from heatpact.cases.sites import systems_of
from heatpact.studies.frame.prices import check_price_search
from heatpact.studies.offers.questions import Desk, Question

# By default a price search looks around for as long as it takes one site to plan so many steps.
STEPS_TO_SOLVE, FEWEST_SOLVES, MOST_SOLVES = 6_000, 4, 200
BAD_STATUSES = ("refused", "unbounded")


@dataclass(frozen=True)
class Reach:
    """How far the searches go. Raises `ValueError` for values that cannot work."""

    low: float
    high: float
    max_combinations: int
    max_solves: int | None

    def __post_init__(self) -> None:
        check_price_search(self.low, self.high, self.max_solves)
        if len(cents_within(self.low, self.high)) < 2:
            raise ValueError(f"The prices run from {self.low:g} to {self.high:g}. Give ones at least a cent apart.")
        if not 1 <= self.max_combinations < math.inf:
            raise ValueError(f"The most combinations are {self.max_combinations}. It takes at least 1.")


@dataclass
class Finding:
    contract: str
    desk: Desk
    reach: Reach
    ranges: dict[str, SitePrices] = field(default_factory=dict)  # by site
    tariff: PostedTariff | None = None
    is_interrupted: bool = False
    _gains: dict[Sites, Outcome] = field(default_factory=dict)  # of joint plans, before they are shared

    def __post_init__(self) -> None:
        self.terms, self.systems = self.desk.case.contracts[self.contract], systems_of(self.desk.case)
        self.names = tuple(self.systems)
        # Extensions may bring a site a gain or loss of its own without trade. Then each combination is shared as a run.
        self.has_one_table = isinstance(self.terms, Cooperative) and not self.terms.extensions
        solve = self._shared if self.has_one_table else self._settled
        most, gap = self.reach.max_combinations, self.desk.options.gap
        values = term_values(self.terms, self.systems)
        factor = values["utility"] / fmean(values.values())
        self.search = CombinationSearch(self.names, solve, self._ceilings, most, gap, utility_factor=factor)
        by_a_rule = isinstance(self.terms, Cooperative) and not has_agreed_shares(self.terms, self.names)
        if by_a_rule and self.has_one_table and not self.search.lists_all:
            self.search.goals = GOALS[1:]  # the utility's share takes the gain of every combination

    def combine(self) -> None:
        self.search.run()
        self.is_interrupted = self.desk.supervisor.is_interrupted

    def price(self) -> None:
        """All searches of prices go side by side, so that workers have something each."""
        if not isinstance(self.terms, Contractual) or self.failure is not None:
            return
        scans = list(self._scans(self.terms))
        while wanted := [(scan, replace(each, cent=cent)) for scan, each in scans for cent in scan.wanted()]:
            answers = self.desk.ask(question for _, question in wanted)
            for scan, question in wanted:
                if question in answers:
                    scan.outcomes[question.cent] = answers[question]
            if any(question not in answers for _, question in wanted):
                self.is_interrupted = True
                return

    @property
    def failure(self) -> Outcome | None:
        """What leaves this contract without an answer."""
        outcomes = [self.search.outcomes[sites] for sites in self.search.solved[1:]]
        if bad := [outcome for outcome in outcomes if outcome.status in BAD_STATUSES]:
            return bad[0]
        if any(outcome.has_plan for outcome in outcomes):
            return None
        return outcomes[0] if outcomes else Outcome("interrupted", "The study was interrupted.")

    @property
    def status(self) -> str:
        """Of the choice among the combinations."""
        if (failure := self.failure) is not None:
            return failure.status
        if self.is_interrupted:
            return "interrupted"
        if all(map(self.search.is_proven, self.search.goals)):
            return "optimal"
        return "time_limit" if any(o.status == "time_limit" for o in self.search.outcomes.values()) else "unproven"

    def most_in_the_core(self, name: str) -> float | None:
        """As the site's own NPV: what it adds in each year, at its own interest."""
        if not self.has_one_table or (added := self.search.added(name, "all")) is None:
            return None
        values = term_values(self.terms, self.systems)
        return added / fmean(values.values()) * values[name]

    def _settled(self, combinations: Iterable[Sites], is_pooled: bool = False) -> dict[Sites, Outcome]:
        answers = self.desk.ask(Question(self.contract, sites, is_pooled=is_pooled) for sites in combinations)
        return {question.sites: outcome for question, outcome in answers.items()}

    def _shared(self, combinations: Sequence[Sites]) -> dict[Sites, Outcome]:
        assert isinstance(self.terms, Cooperative)
        found, values = self._pooled(combinations), term_values(self.terms, self.systems)
        return {sites: shared_out(self.terms, sites, self._gains, values) for sites in found}

    def _pooled(self, combinations: Sequence[Sites]) -> dict[Sites, Outcome]:
        """The gains of joint plans, which are the slowest of all solves where many sites take part."""
        implied = {sites: implied_gain(sites, self._gains) for sites in combinations}
        found = {sites: gain for sites, gain in implied.items() if gain is not None}
        found |= self._settled((sites for sites in combinations if sites not in found), is_pooled=True)
        self._gains |= found
        return found

    def _ceilings(self, combinations: Sequence[Sites]) -> dict[Sites, float]:
        """None are asked for once one has run out of time."""
        is_slow = any(gain.status == "time_limit" for gain in self._gains.values())
        wanted = [sites for sites in combinations if sites in self._gains or not is_slow]
        gains = self._pooled(wanted) if pooled(self.terms, self.systems) else {}
        return {sites: gain.joint_npv + gain.doubt if gain.has_plan else math.inf for sites, gain in gains.items()}

    def _scans(self, terms: Contractual) -> Iterator[tuple[PriceScan, Question]]:
        cents = cents_within(self.reach.low, self.reach.high)
        ends = cents[0], cents[-1]
        for name in self.names:
            without, scans = self.search.best_without(name, "utility").utility_npv, {}
            for sites in self.search.worth_pricing(name):
                first = [*ends, *(cent for cent in self._landmarks(terms, name, sites) if cent in cents)]
                scans[sites] = SigningRange(name, without, first, self._solves(sites), convexity(terms, sites))
                yield scans[sites], Question(self.contract, sites, (name,))
            if scans:
                self.ranges[name] = SitePrices(name, scans, len(self.names) <= FEW_SITES and self.search.is_all_solved)
        able = tuple(name for name in self.names if (alone := self.search.outcomes.get((name,))) and alone.has_plan)
        if able:
            self.tariff = PostedTariff(able, ends, self._solves(able), convexity(terms, able, is_posted=True))
            self.tariff.ceiling = self._ceilings([able]).get(able, math.inf)
            yield self.tariff, Question(self.contract, able, able, is_posted=True)

    def _landmarks(self, terms: Contractual, name: str, sites: Sites) -> Iterator[int]:
        """The site's own price. Where the cheapest goes first, also the cents around each rival's."""
        for site in sites if terms.rationing == "price" else (name,):
            for price in flat_export_prices(terms, self.systems, site):
                if price is not None:
                    yield from (round(100 * price) + step for step in ((0,) if site == name else (-1, 0, 1)))

    def _solves(self, sites: Sites) -> int:
        steps = self.desk.case.system.timeline.n_steps * len(sites)
        return self.reach.max_solves or min(max(STEPS_TO_SOLVE // steps, FEWEST_SOLVES), MOST_SOLVES)
