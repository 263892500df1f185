"""Who goes first under given prices, where the utility cannot follow all that the sites would trade."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from actors.rivals import Lane, Trade
from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise
from contracts.billing.scope import heat_price
from contracts.clauses.base import SIGNS
from contracts.deal import values_of
from contracts.models.contractual import own_program
from contracts.parties import Parties
from contracts.references import is_hard
from contracts.sites.best_responses import BestResponses, Facing, Rule, all_held
from contracts.sites.rivals import WAYS, least_refused, summed, with_grace, with_trade
from contracts.sites.seats import Seat, faults_of
from contracts.tariff import build_tariff
from contracts.terms import Contractual

OPPOSITE = dict(zip(WAYS, reversed(WAYS), strict=True))


def wish_of(seat: Seat, search: Budget, closing: Budget) -> Trade:
    """What the site would trade if the network took and gave any amount."""
    with faults_of(seat.name):
        if seat.shares_avoided_cost:  # its price is known only with the utility's dispatch
            return seat.trade(seat.alone.draft(seat.terms, search, closing)[1].values["site"])
        references = seat.alone.no_worse(seat.terms)
        tariff, idle = build_tariff(references.parties, seat.terms, search), references.idle("site", search).values
        found = minimise(own_program(references, tariff), search, None if idle is None else tariff.completed(idle))
        values = values_of(found, search, bool(seat.terms.extensions))
    return seat.trade(seat.parties.site.tidy(values[: seat.parties.site.program.n_columns]))


def in_proportion(seat: Seat, wishes: Mapping[str, Trade], budget: Budget) -> dict[str, Trade]:
    """All wishes in a lane and step are cut by the same share, and no more than the utility needs."""
    if not (total := summed(wishes.values())):
        return dict(wishes)
    system = with_trade(seat.parties.system, total)
    utility = Parties(system, seat.parties.held).utility
    if is_hard(utility.program):  # its plants count as partly on. Each site's own solve then sees them as they are.
        utility = replace(utility, program=utility.program.relaxed())
    refused = least_refused(utility, system, with_grace(seat.alone, budget))
    kept = {cut.lane: 1 - cut.most / np.where(total[cut.lane] > 0, total[cut.lane], 1.0) for cut in refused}
    return {name: {lane: mw * kept.get(lane, 1.0) for lane, mw in wish.items()} for name, wish in wishes.items()}


def rule_of(terms: Contractual, seats: Sequence[Seat], budget: Budget) -> Rule:
    """In proportion, the sites start from their cut wishes, and none may push another out."""
    if terms.rationing == "proportion":
        return all_held
    places = {seat.name: place for place, seat in enumerate(seats)}
    costs = {seat.name: _costs(seat, budget) if terms.rationing == "price" else {} for seat in seats}

    def goes_before(rival: str, site: str, lane: Lane) -> Mask | bool:
        is_listed_first = places[rival] < places[site]
        if lane not in costs[rival] or lane not in costs[site]:
            return is_listed_first
        theirs, own = costs[rival][lane], costs[site][lane]
        return np.asarray(np.where(np.isclose(theirs, own), is_listed_first, theirs < own))

    def facing(seat: Seat, game: BestResponses) -> Facing:
        held, optional = [], []
        for rival, trade in game.trades.items():
            # A share of the avoided cost depends on all that the others trade.
            is_counted = rival in game.moves and seat.shares_avoided_cost
            for lane, mw in trade.items() if rival != seat.name else ():
                is_held = np.logical_or(is_counted, goes_before(rival, seat.name, lane))
                held.append({lane: mw * is_held})
                if seat.can(OPPOSITE[lane[1]]):  # their import makes room for its export, and the other way round
                    optional.append({lane: mw * ~is_held})
        return Facing(summed(held), summed(optional))

    return facing


def _costs(seat: Seat, budget: Budget) -> dict[Lane, Floats]:
    """What a MWh in each of the site's lanes costs the utility at the base price of its cheapest station."""
    parties, costs = seat.parties, dict[Lane, Floats]()
    assert isinstance(seat.terms, Contractual)
    for link in parties.links:
        for way in ("export", "import"):
            lane = parties.system.stations[link.name].network, way
            cost = -SIGNS[way] * heat_price(parties, seat.terms, link, way, budget)
            costs[lane] = np.minimum(costs.get(lane, np.inf), cost)
    return costs
