"""Solves a drawn case, and keeps the few figures that the checks compare."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import heatpact
from actors.actor import Party
from benchmarks.random_cases.drawing.cases import CONTRACT
from benchmarks.random_cases.drawing.dice import Keys
from benchmarks.random_cases.editing import paths_of
from bilevel.budget import Budget
from contracts.deal import Deal, Plan, UnboundedError
from contracts.models.cooperative import term_value, total_factor
from contracts.negotiation import Negotiation
from contracts.terms import Cooperative

SHORT = 16  # steps. Up to here a case is solved exactly, and beyond to a gap that users would ask for.
EXACT_GAP, LONG_GAP = 1e-7, 1e-3
HARD_GAP = 0.02  # for a long case with on/off decisions, or a long game with the utility's storage
# For one solve. One that is cut short still has a plan and a bound to compare.
SHORT_SECONDS, LONG_SECONDS = 2.0, 15.0
# A solver may miss each row by 1e-7 and each integer by 1e-6, which moves this share of all the money in the books.
ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Outcome:
    """All sums are present values in EUR."""

    status: str
    plan: Plan | None = None
    gain: float = math.nan  # what the model maximises: the site's NPV, or the total under cooperation
    cost: float = math.nan  # what it minimises. Unlike the gain, it is not measured against the references.
    doubt: float = math.inf  # by how much the gap lets either be off
    rounding: float = 0.0

    def reference_cost(self, party: Party) -> float:
        assert self.plan is not None
        return self.plan.references[party].present_cost

    @property
    def largest_amount(self) -> float:
        """Of all flows, levels and sizes, under the contract and in the references."""
        assert self.plan is not None
        operations = (*self.plan.operations.values(), *self.plan.references.values())
        amounts = [amount for each in operations for amount in (*each.series.values(), *each.sizes.values())]
        amounts += self.plan.figures.get("firm_capacity_mw", {}).values()
        return max(np.abs(amount).max() for amount in amounts)


def steps_of(case: Keys) -> int:
    return sum(period["steps"] for period in case["time"]["periods"])


def terms_of(case: Keys) -> Keys:
    return case["contracts"][CONTRACT]


def usual_gap(case: Keys) -> float:
    if steps_of(case) <= SHORT:
        return EXACT_GAP
    has_storage = any(keys["type"] == "storage" for keys in case["utility"]["components"].values())
    is_hard = paths_of(case, "min_load") or (has_storage and terms_of(case)["model"] == "coordinated")
    return HARD_GAP if is_hard else LONG_GAP


def solve(case: Keys, seconds: float | None = None, **settings: Any) -> Outcome:
    """`settings` are those of a `Budget`. Raises whatever a run would end in, unless it is a verdict on the case."""
    valid = heatpact.Case(**case)
    terms, negotiation = valid.contracts[CONTRACT], Negotiation(valid.system)
    seconds = seconds or (SHORT_SECONDS if steps_of(case) <= SHORT else LONG_SECONDS)
    budget = Budget(**{"gap": usual_gap(case)} | settings).within(seconds)
    try:
        deal = negotiation.settle(terms, budget)
    except UnboundedError:
        return Outcome("unbounded")
    if deal.status == "time_limit" and budget.seconds_left > seconds / 2:  # it gave up, and the clock is not why
        deal = replace(deal, status="unproven")
    if not isinstance(terms, Cooperative):
        return _outcome(deal, {"site": 1.0})
    parties = negotiation.under(terms).parties
    return _outcome(
        deal, {party: total_factor(parties, terms) / term_value(parties, party) for party in parties.present}
    )


def _outcome(deal: Deal, weights: dict[Party, float]) -> Outcome:
    if (plan := deal.plan) is None:
        return Outcome(deal.status)
    gain = sum(weight * plan.npv(party) for party, weight in weights.items())
    cost = sum(weight * plan.operations[party].present_cost for party, weight in weights.items())
    doubt = math.inf if deal.gap is None else deal.gap * max(abs(gain), 1.0)
    turnover = sum(
        np.abs(entry.by_year(operation.economics)) @ operation.economics.discount
        for operation in (*plan.operations.values(), *plan.references.values())
        for entry in operation.entries
    )
    return Outcome(deal.status, plan, gain, cost, doubt, ROUNDING * turnover / 2)
