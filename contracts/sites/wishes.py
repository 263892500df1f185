"""What the sites would trade at given prices if there were room for all, and that trade cut to what there is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from actors.rivals import Trade
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise
from bilevel.milp.solution import Ending
from contracts.deal import NoPlanError, values_of
from contracts.models.contractual import own_program
from contracts.parties import Parties, as_loss
from contracts.references import is_hard
from contracts.sites.coalitions import joined
from contracts.sites.rivals import least_refused, summed, with_grace, with_trade
from contracts.sites.seats import Seat, faults_of
from contracts.tariff import build_tariff


class Wish(NamedTuple):
    trade: Trade
    is_proven: bool


def wish_of(seat: Seat, search: Budget, closing: Budget) -> Trade:
    with faults_of(seat.name):
        return seat.remembered("wish", search, lambda: _wish(seat, search, closing), lambda wish: wish.is_proven).trade


def _wish(seat: Seat, search: Budget, closing: Budget) -> Wish:
    if seat.shares_avoided_cost and seat.pair.references.idle("utility", search).values is not None:
        draft = seat.pair.draft(seat.terms, search, closing)[1]  # its price is known only with the utility's dispatch
        return Wish(seat.trade(draft.values["site"]), draft.is_proven(search))
    references, site = seat.pair.no_worse(seat.terms), seat.parties.site
    tariff, idle = build_tariff(references.parties, seat.terms, search), references.idle("site", search).values
    found = minimise(own_program(references, tariff), search, None if idle is None else tariff.completed(idle))
    values = values_of(found, search, bool(seat.terms.extensions))
    return Wish(seat.trade(site.tidy(values[: site.program.n_columns])), found.ending is Ending.OPTIMAL)


def within_reach(seats: Sequence[Seat], wishes: Mapping[str, Trade], budget: Budget) -> dict[str, Trade]:
    """Trade that the utility can follow. With held sizes, it may need heat that no site wishes to deliver."""
    try:
        return _in_proportion(seats[0], wishes, budget)
    except NoPlanError as error:
        if error.deal.status != "infeasible":
            raise
    return _best_for_the_sites(seats, budget)


def _in_proportion(seat: Seat, wishes: Mapping[str, Trade], budget: Budget) -> dict[str, Trade]:
    """All wishes in a step are cut by the same share, and no more than the utility needs."""
    system = with_trade(seat.parties.system, total := summed(wishes.values()))
    if not total and seat.pair.references.idle("utility", budget).values is not None:
        return dict(wishes)
    utility = Parties(system, seat.parties.held).utility
    if is_hard(utility.program):  # its plants count as partly on. Each site's own solve then sees them as they are.
        utility = replace(utility, program=utility.program.relaxed())
    refused = least_refused(utility, system, with_grace(seat.pair, budget), is_alike=True)
    kept = {cut.lane: 1 - cut.most / np.where(total[cut.lane] > 0, total[cut.lane], 1.0) for cut in refused}
    return {name: {lane: mw * kept.get(lane, 1.0) for lane, mw in wish.items()} for name, wish in wishes.items()}


def _best_for_the_sites(seats: Sequence[Seat], budget: Budget) -> dict[str, Trade]:
    """For the sum of their NPVs."""
    every = [seat.pair.no_worse(seat.terms) for seat in seats]
    programs = [
        own_program(own, build_tariff(own.parties, s.terms, budget)) for s, own in zip(seats, every, strict=True)
    ]
    program = joined([own.parties for own in every], [*programs, as_loss(seats[0].parties.utility.program, 0.0, 0.0)])
    values = values_of(minimise(program, budget.silent()), budget)
    parts = np.split(values, np.cumsum([own.n_columns for own in programs]))
    return {seat.name: seat.trade(part) for seat, part in zip(seats, parts, strict=False)}
