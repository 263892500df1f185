"""From the systems of several sites and a contract's terms to one certified plan for all."""

from __future__ import annotations

import copy
import logging
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from actors.actor import Party
from actors.parameters.base import Fault
from actors.site import of_site
from actors.system import System
from bilevel.budget import Budget
from bilevel.log import logged
from contracts.appraisal.closure import with_closures
from contracts.appraisal.exits import exits_of, with_exits
from contracts.deal import Deal, NoPlanError, unfinished
from contracts.negotiation import (
    MOST_CLOSING_TIME,
    REFERENCE_SHARE,
    SEARCH_SHARE,
    SEARCH_SHARE_BESIDE_REFERENCES,
    Negotiation,
    shortfall,
)
from contracts.parties import Held
from contracts.sites.coalitions import Coalitions, Worth, term_values
from contracts.sites.competition import at_given_prices, at_marginal_prices, with_displacement
from contracts.sites.cooperation import as_one
from contracts.sites.deal import JointDeal
from contracts.sites.network import ended, side_by_side
from contracts.sites.seats import MOST_SITES, Seat, Seating, faults_of, refusals_beside_rivals, refusals_of_sharing
from contracts.solving.narrowing import RunBudget
from contracts.terms import Contract, Contractual, Cooperative, Coordinated

logger = logging.getLogger(__name__)
CLOSING_SOLVES = 4  # for each site after the search, in solves of the utility's reference


class JointNegotiation:
    """Works out any number of contracts. Each party is compiled, and its reference solved, once.

    The `systems` are each site's with the utility, on one timeline. `shares` are those signed of a cooperative gain.
    """

    def __init__(
        self,
        systems: Mapping[str, System],
        held: Mapping[str, Held] | None = None,
        shares: Mapping[str, float] | None = None,
    ) -> None:
        self.pairs = {name: Negotiation(system, (held or {}).get(name)) for name, system in systems.items()}
        self._seating, self._coalitions, self._shares = Seating(systems, held or {}), Coalitions(), shares

    def among(self, names: Iterable[str]) -> JointNegotiation:
        """With at least one of the sites, in their own order. What has been solved is shared."""
        chosen, fewer = set(names), copy.copy(self)
        fewer.pairs = {name: pair for name, pair in self.pairs.items() if name in chosen}
        return fewer

    def seats(self, terms: Contract, budget: Budget) -> list[Seat]:
        """Raises `NoPlanError` where the contract is refused, or a reference has no plan."""
        if refusals := tuple(dict.fromkeys(self._refusals(terms))):
            raise NoPlanError("refused", *refusals)
        return self._seating.seats(terms, list(self.pairs), budget)

    def joint_gain(self, terms: Cooperative, budget: Budget) -> Worth:
        """Without its shares, and without a certificate."""
        return self._coalitions.worth(self.seats(terms, budget), terms, budget)

    def term_values(self, terms: Cooperative, budget: Budget | None = None) -> dict[str, float]:
        """What 1 EUR in each year of the term is worth to each party today."""
        return term_values(self.seats(terms, budget or Budget()))

    def settle(self, terms: Contract, budget: Budget) -> JointDeal:
        """Raises `UnboundedError` for an unbounded case, and `CertificateError` for a plan that fails its checks."""
        try:
            return self._one_by_one(terms, budget, False) if self._has_no_rivals else self._together(terms, budget)
        except NoPlanError as error:
            return JointDeal(error.deal.status, faults=error.deal.faults)

    def appraise(self, terms: Contract, budget: Budget) -> JointDeal:
        """As `settle`, with what each party would pay if the other side left."""
        if self._has_no_rivals:
            return self._one_by_one(terms, budget, True)
        deal = self.settle(terms, RunBudget(**vars(budget)) if isinstance(terms, Contractual) else budget)
        if deal.network is None:
            return deal
        deals = {
            name: with_closures(with_exits(own, terms.for_site(name), budget), terms.for_site(name), budget)
            for name, own in deal.sites.items()
        }
        deal = replace(deal, sites=deals, exit=exits_of(terms, deal.network, budget).get("utility"))
        return with_displacement(deal, self.seats(terms, budget), budget) if isinstance(terms, Coordinated) else deal

    @property
    def _has_no_rivals(self) -> bool:
        """A utility without components takes and gives any amount."""
        return len(self.pairs) == 1 or "utility" not in next(iter(self.pairs.values())).parties.present

    def _one_by_one(self, terms: Contract, budget: Budget, is_appraised: bool) -> JointDeal:
        deals: dict[str, Deal] = {}
        for done, (name, pair) in enumerate(self.pairs.items()):
            own, share = terms.for_site(name), budget.share(1 / (len(self.pairs) - done))
            with faults_of(name):
                deals[name] = deal = pair.appraise(own, share) if is_appraised else pair.settle(own, share)
            if deal.plan is None:
                return JointDeal(deal.status, faults=tuple(of_site(name, fault) for fault in deal.faults))
        return side_by_side(deals)

    def _refusals(self, terms: Contract) -> Iterator[Fault]:
        for name, pair in self.pairs.items():
            own, system = terms.for_site(name), pair.parties.system
            yield from (of_site(name, fault) for fault in own.refusals(system))
            yield from refusals_beside_rivals(own, system)

    def _together(self, terms: Contract, budget: Budget) -> JointDeal:
        shares = self._signed_shares(terms)
        seats, began = self.seats(terms, budget), time.monotonic()
        deal = self._attempt(seats, terms, shares, budget)
        has_time = not budget.spent and budget.seconds_left > time.monotonic() - began
        if deal.status != "optimal" and has_time and self._tighten_references(seats, deal, budget):
            self._coalitions.forget()
            deal = min(self._attempt(seats, terms, shares, budget), deal, key=shortfall)
        return deal

    def _signed_shares(self, terms: Contract) -> Mapping[str, float] | None:
        """Agreed ones count as signed only where the core would take too long."""
        if not isinstance(terms, Cooperative) or self._shares is not None or len(self.pairs) <= MOST_SITES:
            return self._shares
        if refusals := tuple(refusals_of_sharing(terms, self.pairs)):
            raise NoPlanError("refused", *refusals)
        return {name: own.site_share for name, own in terms.sites.items() if own.site_share is not None}

    def _attempt(
        self, seats: Sequence[Seat], terms: Contract, shares: Mapping[str, float] | None, budget: Budget
    ) -> JointDeal:
        seconds = CLOSING_SOLVES * len(seats) * seats[0].alone.references.seconds["utility"]
        has_gaps = any(seat.alone.references.absolute_gap(party) for seat in seats for party in seat.parties.present)
        search = replace(budget, gap=budget.gap * (SEARCH_SHARE_BESIDE_REFERENCES if has_gaps else SEARCH_SHARE))
        search = search.reserving(min(seconds, MOST_CLOSING_TIME * budget.seconds_left))
        logger.info("Solving the %s model for %d sites.", terms.model, len(seats))
        if isinstance(terms, Cooperative):
            search = logged(search, f"Total NPV in {seats[0].parties.system.currency}", sign=-1.0)
            return ended(as_one(seats, terms, self._coalitions, shares, search, budget), unfinished(budget))
        if isinstance(terms, Contractual):
            return at_given_prices(seats, terms, search, budget)
        return at_marginal_prices(seats, search, budget)

    def _tighten_references(self, seats: Sequence[Seat], deal: JointDeal, budget: Budget) -> bool:
        """Each to a tenth of what the gap allows. False if none got any better."""
        references, npvs = [seat.alone.references for seat in seats], deal.npvs
        before = [own.absolute_gap(party) for own in references for party in own.parties.present]

        def allowed(npv: float, seat: Seat, party: Party) -> float:
            return REFERENCE_SHARE * budget.allowance(npv) / seat.parties.model(party).economics.present_value

        share = 0.4 / (len(seats) + 1)
        for seat in seats:
            seat.alone.references.tighten("site", allowed(npvs[seat.name], seat, "site"), budget.share(share))
        largest = max(map(abs, npvs.values()))
        references[0].tighten("utility", allowed(largest, seats[0], "utility"), budget.share(share))
        for own in references[1:]:
            own.adopt(references[0], ["utility"])
        return sum(own.absolute_gap(party) for own in references for party in own.parties.present) < sum(before)
