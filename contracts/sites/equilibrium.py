"""The coordinated model for several sites: a Cournot-Nash equilibrium among the leaders, and its proof."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from bilevel.budget import Budget
from bilevel.methods import Method, merged
from contracts.sites.best_responses import BestResponses, Move, all_held
from contracts.sites.competition import (
    NOTABLE,
    ROUGH_GAP,
    certified_moves,
    followable,
    gathered,
    trade_in,
)
from contracts.sites.deal import NO_EQUILIBRIUM, OTHER_EQUILIBRIA, OVERPAID, JointDeal
from contracts.sites.displacement import displaced_mwh
from contracts.sites.network import with_figures
from contracts.sites.one_price import overpaid
from contracts.sites.seats import Seat


def at_marginal_prices(seats: Sequence[Seat], search: Budget, budget: Budget) -> JointDeal:
    """Half the gap is for each response, and half for a gain that is not worth a move."""
    first, search = BestResponses(seats), replace(search, gap=search.gap / 2)
    first.play(all_held, search, budget)
    game, dispatch = followable(first, search, budget)
    gains = {name: _deviation_gain(move) for name, move in game.moves.items()}
    deals = {
        name: with_figures(d, deviation_gain=gains[name]) for name, d in certified_moves(game, dispatch, budget).items()
    }
    deal = gathered(first, deals, dispatch, budget)
    tempted = {name: gain for name, gain in gains.items() if gain > budget.allowance(game.moves[name].draft.gain)}
    figures = {"equilibrium": not tempted, "deviation_gain": max(gains.values()), "best_responses": first.count}
    return replace(
        deal,
        figures={**deal.figures, **figures},
        warnings=(_on_the_equilibrium(first, tempted), *_on_the_prices(seats, deal, budget), *deal.warnings),
        method=merged(Method.BEST_RESPONSES, deal.method),
    )


def with_displacement(deal: JointDeal, seats: Sequence[Seat], budget: Budget) -> JointDeal:
    """Against what each leader would export alone. A site is left out if that cannot be proven in time."""
    trades, deals = {name: trade_in(own) for name, own in deal.sites.items()}, dict(deal.sites)
    rough = replace(Budget(**vars(budget)).silent(), gap=max(budget.gap, ROUGH_GAP))
    for done, seat in enumerate(seats):
        if budget.spent:
            break
        alone = seat.pair.draft(seat.terms, rough.share(1 / (len(seats) - done)), rough)[1]
        if alone.is_proven(rough):
            lost = displaced_mwh(seat, seat.trade(alone.values["site"]), trades)
            deals[seat.name] = with_figures(deals[seat.name], displaced_mwh=lost)
    return replace(deal, sites=deals)


def _deviation_gain(move: Move) -> float:
    """The most that the site could gain by another plan, while the others keep theirs."""
    draft = move.draft
    missed = draft.bound - draft.gain
    return missed if missed > move.view.parties.site.program.noise(draft.values["site"]) + 1e-6 else 0.0


def _on_the_equilibrium(game: BestResponses, tempted: Mapping[str, float]) -> str:
    """`tempted` are the sites that may gain more than the gap by deviating."""
    if not tempted:
        return (
            f"{OTHER_EQUILIBRIA}, in which the sites gain other amounts. This one comes from best responses in the "
            "order of the sites. Another order may lead to another."
        )
    currency = game.seats[0].parties.system.currency
    amounts = ", ".join(
        f"{name!r} up to {gain:,.0f} {currency}" if gain < math.inf else f"{name!r} an unknown amount"
        for name, gain in tempted.items()
    )
    if game.is_settled:
        cause = "with a proof. No site found a better plan, but the bounds leave room for one"
    else:
        cause = f"in {game.count} best responses, and there may be none, or several"
    return (
        f"{NO_EQUILIBRIUM} {cause}. By changing its plan alone, a site may still gain: {amounts}. "
        "These NPVs are those of the last plans."
    )


def _on_the_prices(seats: Sequence[Seat], deal: JointDeal, budget: Budget) -> Iterator[str]:
    excess, gain = overpaid(seats, deal.sites, budget), sum(deal.npvs[seat.name] for seat in seats)
    if excess > max(NOTABLE * abs(gain), 1.0):
        yield (
            f"{OVERPAID}: where several are valid, each site is counted at the best for it. At any one set of marginal "
            f"costs, the sites together gain at least {excess:,.0f} {seats[0].parties.system.currency} less, and the "
            "utility more."
        )
