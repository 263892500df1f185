"""The cooperative deal of several sites: one joint plan, and the payments that share out its gain."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from actors.rivals import Trade
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.checks import Check
from bilevel.milp.program import NOISE
from contracts.certificate import LEAST_SCALE
from contracts.deal import Deal
from contracts.models.cooperative import draft_with
from contracts.sites.coalitions import Coalitions, JointPlan, Worth, annuity_factors, joint_plan, own_gains, saving
from contracts.sites.deal import OPEN_SHARES, JointDeal
from contracts.sites.displacement import displaced_mwh
from contracts.sites.network import certified, joint_deal, joint_dispatch, seen_from, with_figures
from contracts.sites.rivals import summed
from contracts.sites.seats import Seat
from contracts.sites.sharing import core_ranges, is_in_core, nucleolus, shapley, shapley_doubt
from contracts.sites.terms import agreed_share
from contracts.solving.dispatch import Dispatch
from contracts.terms import Cooperative

JOINT_PLAN_TIME = 0.7  # of what is left. The coalitions have the rest.
NO_GAIN = 1e-6  # a year. Less has no shares.
OUTSIDE_THE_CORE = (
    "The shares lie outside the core: the utility and some of the sites would gain more without the others. "
    "The nucleolus always lies in it. For that, give the contract 'sharing: nucleolus' and no site_share."
)


def as_one(
    seats: Sequence[Seat],
    terms: Cooperative,
    coalitions: Coalitions,
    signed: Mapping[str, float] | None,
    search: Budget,
    budget: Budget,
) -> JointDeal:
    """With shares that have been `signed`, no other coalition is solved."""
    annuities = annuity_factors(seats)
    scale, plan = fmean(annuities.values()), joint_plan(seats, terms, search.share(1.0 if signed else JOINT_PLAN_TIME))
    coalitions.keep(seats, plan.worth)
    trades = {seat.name: seat.trade(plan.sites[seat.name]) for seat in seats}
    # The joint bound already covers the utility's decisions, so any slack within it will do.
    slack = max(plan.found.objective - plan.found.bound, budget.allowance(plan.found.objective))
    slack *= annuities["utility"] / scale
    dispatch = joint_dispatch(seats[0], summed(trades.values()), slack, budget, [plan.utility], slack)
    assert dispatch is not None
    savings = {seat.name: saving(seat, "site", plan.sites[seat.name]) for seat in seats}
    gain = sum(savings.values()) + saving(seats[0], "utility", dispatch.values)
    whole = replace(plan.worth, value=gain, bound=max(plan.worth.bound, gain))

    if signed is None:
        yearly, figures, doubt = _by_rule(seats, terms, coalitions, whole, replace(search.silent(), gap=budget.gap))
        agreed = with_agreed_shares(0 * yearly, [agreed_share(terms, seat.name) for seat in seats])
        fractions = yearly / gain if abs(gain) > NO_GAIN else agreed
    else:
        fractions = with_agreed_shares(np.zeros(len(annuities)), [signed[seat.name] for seat in seats])
        yearly, figures, doubt = fractions * gain, {}, 0.0
    gets, shares = (dict(zip(annuities, each.tolist(), strict=True)) for each in (yearly, fractions))
    deals = {}
    for seat in seats:
        own = _deal(seat, plan, savings[seat.name] - gets[seat.name], trades, dispatch, budget)
        deals[seat.name] = with_figures(own, share=shares[seat.name])
        if signed is None and (alone := coalitions.trade_alone(seat)) is not None:
            deals[seat.name] = with_figures(deals[seat.name], displaced_mwh=displaced_mwh(seat, alone, trades))
    deal = joint_deal(seats, deals, dispatch, budget, is_utility_covered=True)
    figures = {"sharing": terms.sharing, "shares": shares, **figures}
    return _judged(replace(deal, figures=figures), whole, gets, annuities, doubt, budget)


def _by_rule(
    seats: Sequence[Seat], terms: Cooperative, coalitions: Coalitions, whole: Worth, budget: Budget
) -> tuple[Floats, dict[str, Any], float]:
    """What each party gets a year, the figures on that, and by how much a coalition's gain may be off.

    What a party gains without any trade stays its own, so the rules share only the rest.
    """
    annuities, own = annuity_factors(seats), own_gains(seats, budget)
    worth, bounds = coalitions.table(seats, terms, whole, own, budget)
    by_rule = {"shapley": shapley(worth), "nucleolus": nucleolus(worth)}
    # A site's agreed share is of the whole gain. The others divide what is then left of the rest.
    agreed = [agreed_share(terms, seat.name) for seat in seats]
    is_agreed = np.array([*(share is not None for share in agreed), False])
    fixed = np.where(is_agreed, np.array([*(share or 0.0 for share in agreed), 0.0]) * whole.value, own)
    parts = with_agreed_shares(by_rule[terms.sharing], [None if share is None else 0.0 for share in agreed])
    gets = fixed + (whole.value - fixed.sum()) * parts

    to_npv, doubt = np.array(list(annuities.values())), float((bounds - worth).max())
    is_known, tolerance = doubt * to_npv.mean() <= budget.allowance(whole.value * to_npv.mean()), 1e-6 * (worth[-1] + 1)

    def as_npvs(beyond_their_own: Floats) -> dict[str, Any]:
        return dict(zip(annuities, ((beyond_their_own.T + own) * to_npv).T.tolist(), strict=True))

    figures = {
        **{rule: as_npvs(yearly) for rule, yearly in by_rule.items()},
        "core": as_npvs(core_ranges(worth)),
        "shapley_in_core": is_in_core(worth, by_rule["shapley"], tolerance) if is_known else None,
        "in_core": is_in_core(worth, gets - own, tolerance) if is_known else None,
        "share_doubt": shapley_doubt(worth, bounds) * float(to_npv.max()),
    }
    return gets, figures, doubt


def with_agreed_shares(by_rule: Floats, agreed: Sequence[float | None]) -> Floats:
    """As fractions. The other parties divide the rest as the rule does, and without a gain the utility has it."""
    fixed = np.array([*(share or 0.0 for share in agreed), 0.0])
    weights = by_rule.clip(min=0.0) * [*(share is None for share in agreed), True]
    if weights.sum() <= 1e-6:
        weights = np.eye(len(fixed))[-1]
    return np.asarray(fixed + (1 - fixed.sum()) * weights / weights.sum())


def _deal(
    seat: Seat, plan: JointPlan, payment: float, trades: Mapping[str, Trade], dispatch: Dispatch, budget: Budget
) -> Deal:
    """What the site and the utility gain beside the others. The gap is that of the joint plan, which judges it."""
    view = seat.beside(summed(trade for name, trade in trades.items() if name != seat.name), budget)
    parties, seen, annuities = view.parties, seen_from(view, dispatch), annuity_factors([seat])
    values = {"site": plan.sites[seat.name], "utility": seen.values}
    gain = payment * (annuities["utility"] - annuities[seat.name])
    for party in parties.present:
        model = parties.model(party)
        saved = view.references[party].objective - model.program.objective(values[party])
        gain += saved * model.economics.present_value
    draft = draft_with(payment, parties, values["site"], seen, gain, replace(plan.found, bound=-gain))
    return certified(seat, view, draft, dispatch, budget)


def _judged(
    deal: JointDeal,
    whole: Worth,
    gets: Mapping[str, float],
    annuities: Mapping[str, float],
    doubt: float,
    budget: Budget,
) -> JointDeal:
    """With the gap of the joint gain, and the check that the books give each party its share of that."""
    assert deal.network is not None and deal.certificate is not None
    plans = (deal.network, *(own.plan for own in deal.sites.values() if own.plan is not None))
    turnover = sum(abs(entry.amount) for plan in plans for own in plan.operations.values() for entry in own.entries)
    errors = [npv / annuities[party] - gets[party] for party, npv in deal.npvs.items()]
    check = Check("shares", float(np.abs(errors).max()) / max(abs(whole.value), LEAST_SCALE * turnover, 1.0))
    certificate = replace(deal.certificate, checks=(*deal.certificate.checks, check))
    certificate.require()

    scale, noise = fmean(annuities.values()), NOISE * (turnover + 1)
    missed, doubt = (0.0 if amount <= noise else scale * amount for amount in (whole.bound - whole.value, doubt))
    allowance, gap = budget.allowance(scale * whole.value), missed / max(abs(scale * whole.value), 1.0)
    verdict: dict[str, Any] = {
        "status": "optimal" if max(missed, doubt) <= allowance else "unproven",
        "gap": gap if gap < math.inf else None,
    }
    return replace(
        deal,
        **verdict,
        sites={name: replace(own, **verdict) for name, own in deal.sites.items()},
        certificate=certificate,
        warnings=(*deal.warnings, *_on_the_shares(deal, doubt > allowance)),
    )


def _on_the_shares(deal: JointDeal, is_open: bool) -> Iterator[str]:
    assert deal.network is not None
    figures: Any = deal.figures
    if is_open:
        doubt, currency = figures["share_doubt"], deal.network.system.currency
        amount = f"{doubt:,.0f} {currency}" if doubt < math.inf else "any amount"
        yield (
            f"{OPEN_SHARES}: what some groups of sites would gain is known only within bounds. "
            f"A Shapley value may be off by {amount}, and the core is no surer."
        )
    if figures.get("in_core") is False:
        yield OUTSIDE_THE_CORE
