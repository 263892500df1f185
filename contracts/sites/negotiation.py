"""From the systems of several sites and a contract's terms to one certified plan for all."""

from __future__ import annotations

import copy
import logging
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from actors.actor import Party
from actors.site import of_site
from actors.system import System
from bilevel.budget import Budget
from bilevel.log import logged
from contracts.appraisal.closure import with_closures
from contracts.appraisal.exits import exits_of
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
from contracts.sites.coalitions import Coalitions, Worth
from contracts.sites.cooperation import as_one
from contracts.sites.deal import OPEN_SHARES, JointDeal
from contracts.sites.equilibrium import at_marginal_prices, with_displacement
from contracts.sites.exits import with_exits_beside_rivals
from contracts.sites.given_prices import at_given_prices
from contracts.sites.network import ended, side_by_side
from contracts.sites.seats import Seat, Seating, faults_of
from contracts.sites.terms import MOST_SITES, agreed_share, has_rivals, refusals, sharing_refusals
from contracts.solving.narrowing import RunBudget
from contracts.terms import Contract, Contractual, Cooperative, Coordinated

logger = logging.getLogger(__name__)
CLOSING_SOLVES_A_SITE = 4  # the work after the search, in solves of the utility's reference
SHARES_TIME = 0.7  # of what is left, for the shares of a contract whose sizes are held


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
        # Each site's own negotiation, for when it has no rivals. Beside them it has another, on the timeline of all.
        self.pairs = {name: Negotiation(system, (held or {}).get(name)) for name, system in systems.items()}
        self._seating, self._coalitions, self._shares = Seating(held or {}), Coalitions(), shares
        self._unheld = JointNegotiation(systems) if held else None

    def among(self, names: Iterable[str]) -> JointNegotiation:
        """With at least one of the sites, in their own order. What has been solved is shared."""
        chosen, fewer = set(names), copy.copy(self)
        fewer.pairs = {name: pair for name, pair in self.pairs.items() if name in chosen}
        return fewer

    def joint_gain(self, terms: Cooperative, budget: Budget) -> Worth:
        """Without its shares, and without a certificate. Raises `NoPlanError`."""
        return self._coalitions.worth(self._seats(terms, budget), terms, budget)

    def settle(self, terms: Contract, budget: Budget) -> JointDeal:
        """Raises `UnboundedError` for an unbounded case, and `CertificateError` for a plan that fails its checks."""
        try:
            return (
                self._together(terms, budget) if has_rivals(self._systems) else self._one_by_one(terms, budget, False)
            )
        except NoPlanError as error:
            return JointDeal(error.deal.status, faults=error.deal.faults)

    def appraise(self, terms: Contract, budget: Budget) -> JointDeal:
        """As `settle`, with what each party would pay if the other side left."""
        if not has_rivals(self._systems):
            return self._one_by_one(terms, budget, True)
        deal = self.settle(terms, RunBudget(**vars(budget)) if isinstance(terms, Contractual) else budget)
        if deal.network is None:
            return deal
        deals = {
            name: with_closures(
                with_exits_beside_rivals(own, terms.for_site(name), budget), terms.for_site(name), budget
            )
            for name, own in deal.sites.items()
        }
        deal = replace(deal, sites=deals, exit=exits_of(terms, deal.network, budget).get("utility"))
        return with_displacement(deal, self._seats(terms, budget), budget) if isinstance(terms, Coordinated) else deal

    @property
    def _systems(self) -> dict[str, System]:
        return {name: pair.parties.system for name, pair in self.pairs.items()}

    def _seats(self, terms: Contract, budget: Budget) -> list[Seat]:
        if faults := refusals(self._systems, terms):
            raise NoPlanError("refused", *faults)
        return self._seating.seats(self._systems, terms, budget)

    def _one_by_one(self, terms: Contract, budget: Budget, is_appraised: bool) -> JointDeal:
        deals: dict[str, Deal] = {}
        for done, (name, pair) in enumerate(self.pairs.items()):
            own, share = terms.for_site(name), budget.share(1 / (len(self.pairs) - done))
            with faults_of(name):
                deals[name] = deal = pair.appraise(own, share) if is_appraised else pair.settle(own, share)
            if deal.plan is None:
                return JointDeal(deal.status, faults=tuple(of_site(name, fault) for fault in deal.faults))
        return side_by_side(deals)

    def _together(self, terms: Contract, budget: Budget) -> JointDeal:
        if self._shares is None and (faults := list(sharing_refusals(self._systems, terms))):
            raise NoPlanError("refused", *faults)
        if not isinstance(terms, Cooperative) or self._shares is not None:
            return self._with_shares(terms, self._shares, budget)
        agreed = {name: share for name in self.pairs if (share := agreed_share(terms, name)) is not None}
        is_agreed = len(agreed) == len(self.pairs)
        # The core of agreed shares is worth knowing, as long as it can be worked out.
        if is_agreed and (len(agreed) > MOST_SITES or self._unheld is not None or terms.extensions):
            return self._with_shares(terms, agreed, budget)
        if self._unheld is None:
            return self._with_shares(terms, None, budget)
        # Shares are terms of the contract, so they are those from before any size was held.
        drawn_up = self._unheld.among(self.pairs).settle(terms, budget.share(SHARES_TIME))
        if not isinstance(shares := drawn_up.figures.get("shares"), dict):
            return drawn_up
        deal = self._with_shares(terms, shares, budget)
        if drawn_up.status == "optimal":
            return deal
        warning = f"{OPEN_SHARES}: they are those of a plan with free sizes that has no proof."
        return replace(deal, status=drawn_up.status, warnings=(warning, *deal.warnings))

    def _with_shares(self, terms: Contract, shares: Mapping[str, float] | None, budget: Budget) -> JointDeal:
        seats, began = self._seats(terms, budget), time.monotonic()
        deal = self._attempt(seats, terms, shares, budget)
        has_time = not budget.spent and budget.seconds_left > time.monotonic() - began
        if deal.status != "optimal" and has_time and self._tighten_references(seats, deal, budget):
            self._coalitions.forget()
            deal = min(self._attempt(seats, terms, shares, budget), deal, key=shortfall)
        return deal

    def _attempt(
        self, seats: Sequence[Seat], terms: Contract, shares: Mapping[str, float] | None, budget: Budget
    ) -> JointDeal:
        seconds = CLOSING_SOLVES_A_SITE * len(seats) * seats[0].pair.references.seconds["utility"]
        has_gaps = any(seat.pair.references.absolute_gap(party) for seat in seats for party in seat.parties.present)
        search = replace(budget, gap=budget.gap * (SEARCH_SHARE_BESIDE_REFERENCES if has_gaps else SEARCH_SHARE))
        search = search.reserving(min(seconds, MOST_CLOSING_TIME * budget.seconds_left))
        logger.info("Solving the %s model for %d sites.", terms.model, len(seats))
        if isinstance(terms, Cooperative):
            search = logged(search, f"Total NPV in {seats[0].parties.system.currency}", sign=-1.0)
            return ended(as_one(seats, terms, self._coalitions, shares, search, budget), unfinished(budget))
        if isinstance(terms, Contractual):
            # Each site's proportion is a term of the contract too, and does not shrink with what it has built.
            unheld = self._unheld if terms.rationing == "proportion" else None
            wishing = seats if unheld is None else unheld.among(self.pairs)._seats(terms, search)
            return at_given_prices(seats, terms, wishing, search, budget)
        return at_marginal_prices(seats, search, budget)

    def _tighten_references(self, seats: Sequence[Seat], deal: JointDeal, budget: Budget) -> bool:
        """Each to a tenth of what the gap allows. False if none got any better."""
        references, npvs = [seat.pair.references for seat in seats], deal.npvs
        before = [own.absolute_gap(party) for own in references for party in own.parties.present]

        def allowed(npv: float, seat: Seat, party: Party) -> float:
            return REFERENCE_SHARE * budget.allowance(npv) / seat.parties.model(party).economics.present_value

        share = 0.4 / (len(seats) + 1)
        for seat in seats:
            seat.pair.references.tighten("site", allowed(npvs[seat.name], seat, "site"), budget.share(share))
        largest = max(map(abs, npvs.values()))
        references[0].tighten("utility", allowed(largest, seats[0], "utility"), budget.share(share))
        for own in references[1:]:
            own.adopt(references[0], ["utility"])
        return sum(own.absolute_gap(party) for own in references for party in own.parties.present) < sum(before)
