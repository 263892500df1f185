"""From the last best responses of sites that each plan for themselves to one certified deal."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from actors.rivals import Trade
from bilevel.budget import Budget
from bilevel.milp.solution import SolverError
from contracts.deal import Deal, unfinished
from contracts.sites.best_responses import BestResponses, all_held
from contracts.sites.deal import JointDeal
from contracts.sites.network import certified, ended, joint_deal, joint_dispatch, seen_from
from contracts.sites.rivals import summed, trade_of
from contracts.sites.valuation import valued
from contracts.solving.dispatch import Dispatch
from contracts.terms import Coordinated

NOTABLE = 0.005  # of a site's export, or of a gain
ROUGH_GAP = 0.01  # enough to say who displaces whom


def trade_in(deal: Deal) -> Trade:
    assert deal.plan is not None
    return trade_of(deal.plan.system, deal.plan.operations["site"])


def dispatch_for(game: BestResponses, budget: Budget) -> Dispatch | None:
    drafts = [move.draft for move in game.moves.values()]
    allowance = budget.allowance(max(draft.gain for draft in drafts)) / 2
    starts = (draft.values["utility"] for draft in reversed(drafts))
    return joint_dispatch(game.seats[0], summed(game.trades.values()), allowance, budget, starts)


def followable(game: BestResponses, search: Budget, budget: Budget) -> tuple[BestResponses, Dispatch]:
    """Responses that were cut short may not fit together. One round from no trade always does."""
    if (dispatch := dispatch_for(game, budget)) is None:
        game = BestResponses(game.seats)
        game.play(all_held, search, budget, rounds=1)
        dispatch = dispatch_for(game, budget)
    if dispatch is None:
        raise SolverError("The utility has no dispatch for plans that were each made within what it can follow.")
    return game, dispatch


def certified_moves(game: BestResponses, dispatch: Dispatch, budget: Budget) -> dict[str, Deal]:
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


def gathered(game: BestResponses, deals: Mapping[str, Deal], dispatch: Dispatch, budget: Budget) -> JointDeal:
    """More time is no cure for responses that go round and round."""
    deal = joint_deal(game.seats, deals, dispatch, budget)
    return ended(deal, "unproven" if game.is_restless else unfinished(budget))
