"""Gauss-Seidel best responses: each site in turn solves its two-party model, with the others' trade held.

It ends when every site's plan has been proven against the trade that the others have in the end.
"""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from actors.rivals import Trade
from bilevel.arrays import Indices
from bilevel.budget import Budget
from bilevel.checks import TOLERANCE
from bilevel.milp.program import ZERO
from contracts.deal import NoPlanError
from contracts.draft import Draft
from contracts.negotiation import Negotiation
from contracts.sites.displacement import traded_mwh
from contracts.sites.rivals import OPPOSITE, is_same, refusing_nothing, summed
from contracts.sites.seats import Seat, faults_of
from contracts.sites.valuation import keeps_its_margin, kept_beside
from contracts.terms import Contract, Coordinated

logger = logging.getLogger(__name__)
MOST_ROUNDS = 12  # responses that have not settled by then mostly go round in a cycle
ROUNDING = 1e-9  # of a gain
PROOF_TIME = 1.5  # what is kept back for the last responses, in rounds


@dataclass(frozen=True, eq=False)
class Facing:
    """What a site plans against: the trade that comes before its own, and that which it may count on or push out."""

    held: Trade
    optional: Trade = field(default_factory=dict)
    ahead: Mapping[str, Trade] = field(default_factory=dict)  # whose the held trade is

    def is_same(self, other: Facing) -> bool:
        return is_same(self.held, other.held) and is_same(self.optional, other.optional)

    def is_within(self, other: Facing) -> bool:
        """Whether it differs only by less optional export, and so allows no plan that the other does not."""
        more = {lane: np.maximum(mw, other.optional.get(lane, 0.0)) for lane, mw in self.optional.items()}
        imports = [{lane: mw for lane, mw in each.optional.items() if lane[1] == "import"} for each in (self, other)]
        return (
            is_same(self.held, other.held) and is_same({**other.optional, **more}, other.optional) and is_same(*imports)
        )


@dataclass(frozen=True, eq=False)
class Move:
    facing: Facing
    view: Negotiation  # beside that trade
    draft: Draft  # the site's plan there. Its bound holds for any other plan of the site.


Rule = Callable[[Seat, "BestResponses"], Facing]


def all_held(seat: Seat, game: BestResponses) -> Facing:
    others = {name: trade for name, trade in game.trades.items() if name != seat.name}
    return Facing(summed(others.values()), ahead=others)


class BestResponses:
    """`trades` are those of the `moves`, and before a site's first move what it is taken to trade."""

    def __init__(self, seats: Sequence[Seat], trades: Mapping[str, Trade] | None = None) -> None:
        self.seats, self.trades = seats, dict(trades or {})
        self.moves: dict[str, Move] = {}
        self.count = 0  # of the responses
        self.is_settled = False  # no site wanted to move any more
        self.is_restless = False  # they still did after the last round
        self._solves, self._seconds = 0, 0.0

    def play(self, rule: Rule, search: Budget, closing: Budget, rounds: int = MOST_ROUNDS) -> None:
        """After the last round, or when time runs short, the plans stay and only what they miss is proven."""
        for turn in range(rounds * len(self.seats)):
            seat = self.seats[turn % len(self.seats)]
            if turn >= len(self.seats) and self._is_late(search):
                break
            if not (stale := self._stale(rule)):
                self.is_restless = False
                break
            self._take_turn(seat, rule, search.share(self._share_of_the_time(len(stale))), closing, may_move=True)
        else:
            self.is_restless = rounds > 1 and bool(self._stale(rule))
        self.is_settled = not self._stale(rule)
        for seat in self.seats:
            self._take_turn(seat, rule, search.share(1 / max(len(self._stale(rule)), 1)), closing, may_move=False)

    def _stale(self, rule: Rule) -> list[Seat]:
        moves = self.moves
        return [s for s in self.seats if s.name not in moves or not moves[s.name].facing.is_same(rule(s, self))]

    def _share_of_the_time(self, stale: int) -> float:
        """Leaders mostly need another round, while at given prices one is often enough."""
        to_come = 2 * len(self.seats) if isinstance(self.seats[0].terms, Coordinated) else 0.5
        return 1 / (stale + to_come)

    def _is_late(self, search: Budget) -> bool:
        return search.spent or search.seconds_left < PROOF_TIME * len(self.seats) * self._seconds / max(self._solves, 1)

    def _take_turn(self, seat: Seat, rule: Rule, search: Budget, closing: Budget, may_move: bool) -> None:
        facing, last = rule(seat, self), self.moves.get(seat.name)
        if last is not None and facing.is_same(last.facing):
            return
        with faults_of(seat.name):
            if last is None:
                move = self._first_move(seat, facing, search, closing)
            else:
                move = self._response(seat, facing, last, search, closing, may_move)
        self.count += 1
        self.moves[seat.name], self.trades[seat.name] = move, seat.trade(move.draft.values["site"])
        search.tell(-sum(each.draft.gain for each in self.moves.values()), -math.inf)

    def _response(
        self, seat: Seat, facing: Facing, last: Move, search: Budget, closing: Budget, may_move: bool
    ) -> Move:
        """An infinite bound marks a plan that has to stay, though nothing vouches for it."""
        view = seat.beside(facing.held, closing, facing.optional)
        if (kept := kept_beside(_strict(seat, facing, view) or view, seat, last.draft, closing)) is None:
            if may_move:
                return self._best(seat, facing, view, search, closing)
            return replace(last, draft=replace(last.draft, bound=math.inf))
        if facing.is_within(last.facing):  # it has no new choice, so the old bound holds
            return Move(facing, view, replace(kept, bound=last.draft.bound, method=last.draft.method))
        move = self._best(seat, facing, view, search, closing)
        best, is_allowed = move.draft, keeps_its_margin(view.no_worse(seat.terms), seat.terms, kept, closing)
        if may_move and not (is_allowed and best.gain - kept.gain <= _patience(seat.terms, best, search)):
            return move
        return Move(facing, view, replace(kept, bound=best.bound if is_allowed else math.inf, method=best.method))

    def _first_move(self, seat: Seat, facing: Facing, search: Budget, closing: Budget) -> Move:
        def work_out() -> Move:
            return self._best(seat, facing, seat.beside(facing.held, closing, facing.optional), search, closing)

        def fits(move: Move) -> bool:
            return move.draft.is_proven(search) and move.facing.is_same(facing)

        return seat.remembered("first move", search, work_out, fits)

    def _best(self, seat: Seat, facing: Facing, view: Negotiation, search: Budget, closing: Budget) -> Move:
        began = time.monotonic()
        best = view.draft(seat.terms, search.silent(), closing.silent())[1]
        if (strict := _strict(seat, facing, view)) is not None and self._pushes_out(seat, facing, view, best):
            with suppress(NoPlanError):
                best = _unless_idle_is_better(
                    view, seat, strict.draft(seat.terms, search.silent(), closing)[1], closing
                )
        self._solves, self._seconds = self._solves + 1, self._seconds + time.monotonic() - began
        logger.info("The best response of %r gains it %s.", seat.name, f"{round(best.gain):,}")
        return Move(facing, view, best)

    def _pushes_out(self, seat: Seat, facing: Facing, view: Negotiation, plan: Draft) -> bool:
        """Whether a plan has held trade refused, although it keeps up the import that made room for that, or export.

        Beside a storage, a site could so import in one step and take a rival's place in the next.
        """
        if plan.values["utility"][_refusals(seat, facing, view)].max() <= ZERO:
            return False
        before, now = self.trades.get(seat.name, {}), seat.trade(plan.values["site"])
        ways, hours = {OPPOSITE[way] for _, way in facing.held}, seat.parties.system.mean_hours
        return any(0 < traded_mwh(before, way, hours) <= traded_mwh(now, way, hours) * (1 + TOLERANCE) for way in ways)


def _refusals(seat: Seat, facing: Facing, view: Negotiation) -> Indices:
    """The utility's columns by which it refuses held trade. They come after those of the optional trade."""
    first = seat.parties.utility.program.n_columns + len(facing.optional) * seat.parties.system.timeline.n_steps
    return np.arange(first, view.parties.utility.program.n_columns)


def _strict(seat: Seat, facing: Facing, view: Negotiation) -> Negotiation | None:
    """None where nothing can be refused anyway, and for a leader, whose game needs a plan without trade."""
    refusals = _refusals(seat, facing, view)
    return refusing_nothing(view, refusals) if len(refusals) and not isinstance(seat.terms, Coordinated) else None


def _unless_idle_is_better(view: Negotiation, seat: Seat, plan: Draft, budget: Budget) -> Draft:
    """A site that may push nobody out is still not forced to trade."""
    idle = view.no_worse(seat.terms).idle("site", budget).values
    quits = None if idle is None else kept_beside(view, seat, replace(plan, values={"site": idle}), budget)
    if quits is None or quits.gain <= plan.gain:
        return plan
    return replace(quits, bound=max(plan.bound, quits.gain), method=plan.method)


def _patience(terms: Contract, best: Draft, search: Budget) -> float:
    """The gain that is not worth a move, which would make all others respond again."""
    within_the_gap = search.allowance(best.gain) if isinstance(terms, Coordinated) else 0.0
    within_the_proof = (best.bound - best.gain) / 2 if best.bound < math.inf else 0.0
    return max(within_the_gap, min(within_the_proof, 0.01 * abs(best.gain)), ROUNDING * (abs(best.gain) + 1))
