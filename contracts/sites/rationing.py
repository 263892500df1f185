"""Who goes first under given prices, where the utility cannot follow all that the sites would trade."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from actors.rivals import Lane
from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from contracts.billing.scope import heat_price
from contracts.clauses.base import SIGNS, Direction
from contracts.sites.best_responses import BestResponses, Facing, Rule, all_held
from contracts.sites.rivals import OPPOSITE, summed
from contracts.sites.seats import Seat
from contracts.terms import Contractual


def rule_of(terms: Contractual, seats: Sequence[Seat], budget: Budget) -> Rule:
    """In proportion, the sites start from their cut wishes, and none may push another out."""
    if terms.rationing == "proportion":
        return all_held
    places = {seat.name: place for place, seat in enumerate(seats)}
    costs = {seat.name: _costs(seat, budget) for seat in seats if terms.rationing == "price"}
    needs_trade = seats[0].pair.references.idle("utility", budget).values is None  # as its sizes are held

    def goes_before(rival: str, site: str, lane: Lane) -> Mask | bool:
        is_listed_first = places[rival] < places[site]
        if not costs:
            return is_listed_first
        theirs, own = costs[rival][lane], costs[site][lane]
        return np.asarray(np.where(np.isclose(theirs, own), is_listed_first, theirs < own))

    def facing(seat: Seat, game: BestResponses) -> Facing:
        ahead, optional = dict[str, dict[Lane, Floats]](), []
        for rival, trade in game.trades.items():
            # A share of the avoided cost depends on all that the others trade.
            is_counted = rival in game.moves and seat.shares_avoided_cost
            for lane, mw in trade.items() if rival != seat.name else ():
                is_held = np.logical_or(is_counted, goes_before(rival, seat.name, lane))
                ahead.setdefault(rival, {})[lane] = mw * is_held
                # Their import makes room for its export, and the other way round.
                if needs_trade or seat.can(OPPOSITE[lane[1]]):
                    optional.append({lane: mw * ~is_held})
        return Facing(summed(ahead.values()), summed(optional), ahead)

    return facing


def _costs(seat: Seat, budget: Budget) -> dict[Lane, Floats]:
    """What a MWh of the site's costs the utility in each lane, at its cheapest open station there or else anywhere."""
    parties, costs = seat.parties, dict[Lane, Floats]()
    assert isinstance(seat.terms, Contractual) and parties.system.rivals is not None
    ways: tuple[Direction, ...] = ("export", "import")
    networks = np.array([parties.system.stations[link.name].network for link in parties.links])
    for way in ways:
        prices = np.array([heat_price(parties, seat.terms, link, way, budget) for link in parties.links])
        is_open = np.array([parties.reach(link, way) > 0 for link in parties.links])
        by_station = np.where(is_open, -SIGNS[way] * prices, np.inf)
        for network in parties.system.rivals.networks:
            there = by_station[networks == network].min(axis=0, initial=np.inf)
            costs[network, way] = np.where(np.isfinite(there), there, by_station.min(axis=0))
    return costs
