"""The contractual and the coordinated model for several sites, each of which plans for its own gain."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from actors.rivals import Trade
from bilevel.budget import Budget
from bilevel.methods import Method, merged
from bilevel.milp.solution import SolverError
from contracts.deal import Deal, unfinished
from contracts.sites.best_responses import MOST_ROUNDS, BestResponses, Move, all_held, valued
from contracts.sites.deal import NO_EQUILIBRIUM, OTHER_EQUILIBRIA, OVERPAID, JointDeal
from contracts.sites.displacement import displaced_mwh, lost_mwh, traded_mwh
from contracts.sites.network import certified, ended, joint_deal, joint_dispatch, seen_from, with_figures
from contracts.sites.one_price import overpaid
from contracts.sites.rationing import rule_of
from contracts.sites.rivals import summed, trade_of
from contracts.sites.seats import Seat
from contracts.sites.wishes import wish_of, within_reach
from contracts.solving.dispatch import Dispatch
from contracts.terms import Contractual, Coordinated

WISHING_TIME = 0.3  # of what is left, for all sites
NOTABLE = 0.005  # of a site's export, or of a gain
ROUGH_GAP = 0.01  # enough to say who displaces whom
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
    game, warnings = BestResponses(seats, within_reach(seats, wishes, search)), []
    game.play(rule_of(terms, seats, search), search, budget)
    if (dispatch := _dispatch(game, budget)) is None:
        warnings.append(
            f"No plan was found that keeps the rationing by {terms.rationing} in every step, and that the utility can "
            "follow. So in some steps a site keeps room that the rule would give to another."
        )
        game.play(all_held, search, budget)
        game, dispatch = _followable(game, search, budget)
    deals = _deals(game, dispatch, budget)
    # A plan that is far from proven may sell less for want of time.
    known = [seat for seat in seats if (gap := deals[seat.name].gap) is not None and gap <= max(budget.gap, ROUGH_GAP)]
    for seat in known:
        wish, hours = wishes[seat.name], seat.parties.system.mean_hours
        lost = lost_mwh(wish, game.trades[seat.name], hours)
        displaced = displaced_mwh(seat, wish, game.trades)
        deals[seat.name] = with_figures(deals[seat.name], rationed_mwh=lost, displaced_mwh=displaced)
    warnings += _on_the_rationing(terms, known, game, wishes)
    if any(seat.shares_avoided_cost for seat in seats):
        warnings.append(
            f"{OTHER_EQUILIBRIA}, in which the sites gain other amounts: a share of the avoided cost depends on what "
            "the others trade. This one comes from best responses in the order of the sites."
        )
    deal = _joint_deal(game, deals, dispatch, budget)
    if game.is_restless and deal.status != "optimal":
        warnings.append(
            f"The sites' plans have not settled after {MOST_ROUNDS} rounds, as each frees room that another takes. "
            "These NPVs are those of the last plans, and the gap says what a site may still gain."
        )
    return replace(deal, figures={**deal.figures, "rationing": terms.rationing}, warnings=(*warnings, *deal.warnings))


def at_marginal_prices(seats: Sequence[Seat], search: Budget, budget: Budget) -> JointDeal:
    """Half the gap is for each response, and half for a gain that is not worth a move."""
    first, search = BestResponses(seats), replace(search, gap=search.gap / 2)
    first.play(all_held, search, budget)
    game, dispatch = _followable(first, search, budget)
    gains = {name: _deviation_gain(move) for name, move in game.moves.items()}
    deals = {name: with_figures(d, deviation_gain=gains[name]) for name, d in _deals(game, dispatch, budget).items()}
    deal = _joint_deal(first, deals, dispatch, budget)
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
        if alone.bound - alone.gain <= rough.allowance(alone.gain):
            lost = displaced_mwh(seat, seat.trade(alone.values["site"]), trades)
            deals[seat.name] = with_figures(deals[seat.name], displaced_mwh=lost)
    return replace(deal, sites=deals)


def trade_in(deal: Deal) -> Trade:
    assert deal.plan is not None
    return trade_of(deal.plan.system, deal.plan.operations["site"])


def _dispatch(game: BestResponses, budget: Budget) -> Dispatch | None:
    drafts = [move.draft for move in game.moves.values()]
    allowance = budget.allowance(max(draft.gain for draft in drafts)) / 2
    starts = (draft.values["utility"] for draft in reversed(drafts))
    return joint_dispatch(game.seats[0], summed(game.trades.values()), allowance, budget, starts)


def _followable(game: BestResponses, search: Budget, budget: Budget) -> tuple[BestResponses, Dispatch]:
    """Responses that were cut short may not fit together. One round from no trade always does."""
    if (dispatch := _dispatch(game, budget)) is None:
        game = BestResponses(game.seats)
        game.play(all_held, search, budget, rounds=1)
        dispatch = _dispatch(game, budget)
    if dispatch is None:
        raise SolverError("The utility has no dispatch for plans that were each made within what it can follow.")
    return game, dispatch


def _deals(game: BestResponses, dispatch: Dispatch, budget: Budget) -> dict[str, Deal]:
    """Each move again beside the trade that all others have in the end, and with the one dispatch."""
    deals = {}
    for seat in game.seats:
        move, facing = game.moves[seat.name], all_held(seat, game)
        view, draft = move.view, move.draft
        if not (is_same_view := facing.is_same(move.facing)):
            view = seat.beside(facing.held, budget, outlook=move.view.parties.outlook)
        if not (is_same_view and isinstance(seat.terms, Coordinated)):
            references, seen = view.no_worse(seat.terms), seen_from(view, dispatch)
            if (again := valued(references, seat.terms, draft.values["site"], seen, budget)) is None:
                raise SolverError(f"The plan of {seat.name!r} has no valid price beside the others' trade.")
            draft = replace(again, bound=again.gain + draft.bound - draft.gain, method=draft.method)
        deals[seat.name] = certified(seat, view, draft, dispatch, budget)
    return deals


def _deviation_gain(move: Move) -> float:
    """The most that the site could gain by another plan, while the others keep theirs."""
    draft = move.draft
    missed = draft.bound - draft.gain
    return missed if missed > move.view.parties.site.program.noise(draft.values["site"]) + 1e-6 else 0.0


def _joint_deal(game: BestResponses, deals: Mapping[str, Deal], dispatch: Dispatch, budget: Budget) -> JointDeal:
    """More time is no cure for responses that go round and round."""
    deal = joint_deal(game.seats, deals, dispatch, budget)
    return ended(deal, "unproven" if game.is_restless else unfinished(budget))


def _on_the_rationing(
    terms: Contractual, seats: Sequence[Seat], game: BestResponses, wishes: Mapping[str, Trade]
) -> Iterator[str]:
    """Only where the rule matters: heat that no rival stands in the way of is unsold under any rule."""
    losses = []
    for seat in seats:
        wish, hours = wishes[seat.name], seat.parties.system.mean_hours
        lost = sum(displaced_mwh(seat, wish, game.trades).values())
        if lost > NOTABLE * traded_mwh(wish, "export", hours):
            losses.append(f"{seat.name!r} {lost:,.0f} MWh")
    if losses:
        yield (
            f"The utility does not take all the heat, and it is rationed {RULES[terms.rationing]}. What a site "
            f"loses a year to the others: {', '.join(losses)}. Another 'rationing' may change who gains."
        )


def _on_the_prices(seats: Sequence[Seat], deal: JointDeal, budget: Budget) -> Iterator[str]:
    excess, gain = overpaid(seats, deal.sites, budget), sum(deal.npvs[seat.name] for seat in seats)
    if excess > max(NOTABLE * abs(gain), 1.0):
        yield (
            f"{OVERPAID}: where several are valid, each site is counted at the best for it. At any one set of marginal "
            f"costs, the sites together gain at least {excess:,.0f} {seats[0].parties.system.currency} less, and the "
            "utility more."
        )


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
