"""The contractual model for several sites: each plans for its own gain, within the room that it is given."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from bilevel.budget import Budget
from contracts.sites.best_responses import MOST_ROUNDS, BestResponses, all_held
from contracts.sites.competition import (
    NOTABLE,
    ROUGH_GAP,
    certified_moves,
    dispatch_for,
    followable,
    gathered,
)
from contracts.sites.deal import OTHER_EQUILIBRIA, JointDeal
from contracts.sites.displacement import displaced_mwh, lost_mwh, traded_mwh
from contracts.sites.network import with_figures
from contracts.sites.rationing import rule_of
from contracts.sites.seats import Seat
from contracts.sites.wishes import wish_of, within_reach
from contracts.terms import Contractual

WISHING_TIME = 0.3  # of what is left, for all sites
RULES = {
    "priority": "by priority, in the order of the sites",
    "price": "by price, and at equal prices in the order of the sites",
    "proportion": "in proportion to what each would deliver",
}


def at_given_prices(
    seats: Sequence[Seat], terms: Contractual, unheld: Sequence[Seat], search: Budget, budget: Budget
) -> JointDeal:
    """The wishes are those of the `unheld` seats, which may be the same."""
    wishing = search.silent().share(WISHING_TIME)
    wishes = {s.name: wish_of(s, wishing.share(1 / (len(seats) - done)), wishing) for done, s in enumerate(unheld)}
    game, rule = BestResponses(seats, within_reach(seats, wishes, search)), rule_of(terms, seats, search)
    game.play(rule, search, budget)
    is_kept = (dispatch := dispatch_for(game, budget)) is not None
    if dispatch is None:
        game.play(rule := all_held, search, budget)
        game, dispatch = followable(game, search, budget)
    deals, losses = certified_moves(game, dispatch, budget), {}
    for seat in seats:
        name, hours = seat.name, seat.parties.system.mean_hours
        if (gap := deals[name].gap) is None or gap > max(budget.gap, ROUGH_GAP):
            continue  # it may sell less for want of time
        wish, trade = wishes[name], game.trades[name]
        displaced = displaced_mwh(seat, wish, {**rule(seat, game).ahead, name: trade})
        deals[name] = with_figures(deals[name], rationed_mwh=lost_mwh(wish, trade, hours), displaced_mwh=displaced)
        if sum(displaced.values()) > NOTABLE * traded_mwh(wish, "export", hours):
            losses[name] = sum(displaced.values())
    deal = gathered(game, deals, dispatch, budget)
    return replace(
        deal,
        status=deal.status if is_kept or deal.status != "optimal" else "unproven",
        figures={**deal.figures, "rationing": terms.rationing},
        warnings=(*_warnings(terms, game, deal, is_kept, losses), *deal.warnings),
    )


def _warnings(
    terms: Contractual, game: BestResponses, deal: JointDeal, is_kept: bool, losses: Mapping[str, float]
) -> Iterator[str]:
    """`losses` are the MWh that sites lose to others. Heat that no rival stands in the way of is unsold by any rule."""
    if not is_kept:
        yield (
            f"No plan was found that keeps the rationing by {terms.rationing} in every step, and that the utility can "
            "follow. So in some steps a site keeps room that the rule would give to another."
        )
    if losses:
        amounts = ", ".join(f"{name!r} {mwh:,.0f} MWh" for name, mwh in losses.items())
        yield (
            f"The utility does not take all the heat, and it is rationed {RULES[terms.rationing]}. What a site "
            f"loses a year to the others: {amounts}. Another 'rationing' may change who gains."
        )
    if any(seat.shares_avoided_cost for seat in game.seats):
        yield (
            f"{OTHER_EQUILIBRIA}, in which the sites gain other amounts: a share of the avoided cost depends on what "
            "the others trade. This one comes from best responses in the order of the sites."
        )
    if game.is_restless and deal.status != "optimal":
        yield (
            f"The sites' plans have not settled after {MOST_ROUNDS} rounds, as each frees room that another takes. "
            "These NPVs are those of the last plans, and the gap says what a site may still gain."
        )
