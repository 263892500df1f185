"""Outcomes from what a joint negotiation gives."""

from __future__ import annotations

import math
from collections.abc import Mapping
from statistics import fmean

from actors.actor import Party
from actors.system import System
from bilevel.budget import Budget
from contracts.appraisal.joint import joint_npv
from contracts.deal import Plan, unfinished
from contracts.sites.coalitions import Worth
from contracts.sites.deal import JointDeal
from contracts.sites.offers.outcome import HALF_A_CENT, SOME_MWH, Outcome
from contracts.sites.offers.terms import longest_term
from contracts.terms import Contract


def outcome_of_a_deal(deal: JointDeal, terms: Contract, systems: Mapping[str, System]) -> Outcome:
    """Of one with a plan. The `systems` are those of all sites of the case, which set the scale of the joint NPV."""
    assert deal.network is not None
    plans = {name: own.plan for name, own in deal.sites.items() if own.plan is not None}
    npvs = {party: _rounded(npv) for party, npv in deal.npvs.items()}
    doubts = [math.inf if own.gap is None else own.gap * max(abs(npvs[name]), 1.0) for name, own in deal.sites.items()]
    absent = [system.economics_of("site") for name, system in systems.items() if name not in plans]
    joint = joint_npv(deal.network, plans.values(), absent, longest_term(terms, systems))
    return Outcome(
        status=deal.status,
        npvs={name: npvs[name] for name in plans},
        utility_npv=npvs["utility"],
        joint_npv=_rounded(sum(npvs.values()) if joint is None else joint),
        export_mwh={name: _mwh(plan, "export_mw") for name, plan in plans.items()},
        import_mwh={name: _mwh(plan, "import_mw") for name, plan in plans.items()},
        gap=deal.gap,
        doubt=sum(doubts) + _number(deal.figures, "utility_npv_doubt"),
        earns={name: _present_mwh(plan, "site") for name, plan in plans.items()},
        costs={name: _present_mwh(plan, "utility") for name, plan in plans.items()},
        is_rationed=any(_number(plan.figures, "rationed_mwh") > SOME_MWH for plan in plans.values()),
        is_equilibrium=bool(deal.figures.get("equilibrium", True)),
        method=deal.method,
    )


def outcome_of_a_gain(worth: Worth, term_values: Mapping[str, float], budget: Budget) -> Outcome:
    """Of a joint plan whose gain has not been shared out."""
    scale = fmean(term_values.values())
    gain, doubt = scale * worth.value, scale * max(worth.bound - worth.value, 0.0)
    return Outcome(
        status="optimal" if doubt <= max(budget.allowance(gain), HALF_A_CENT) else unfinished(budget),
        npvs=dict.fromkeys(worth.export_mwh, math.nan),
        utility_npv=math.nan,
        joint_npv=_rounded(gain),
        export_mwh={name: _rounded(mwh) for name, mwh in worth.export_mwh.items()},
        import_mwh={name: _rounded(mwh) for name, mwh in worth.import_mwh.items()},
        gap=doubt / max(abs(gain), 1.0) if doubt < math.inf else None,
        doubt=doubt,
    )


def _mwh(plan: Plan, flow: str) -> float:
    by_station = getattr(plan.exchange, flow).reshape(-1, plan.system.timeline.n_steps)
    return _rounded(by_station.sum(axis=0) @ plan.system.mean_hours)


def _present_mwh(plan: Plan, party: Party) -> float:
    system, economics = plan.system, plan.system.economics_of(party)
    export_mw = plan.exchange.export_mw.reshape(-1, system.timeline.n_steps).sum(axis=0)
    return _rounded(export_mw @ system.present_hours(economics) * economics.present_value)


def _number(figures: Mapping[str, object], key: str) -> float:
    figure = figures.get(key, 0.0)
    return float(figure) if isinstance(figure, int | float) else math.inf


def _rounded(amount: float) -> float:
    """Without a solver's noise, which would make a loss of a gain of 0."""
    return round(float(amount), 6) + 0.0
