"""The search by prices on yearly totals, against one solve of the whole program."""

import pytest
from pytest import approx

from bilevel.budget import Budget
from bilevel.milp import dantzig_wolfe
from contracts.negotiation import Negotiation
from tests.contracts.clauses.test_combinations import random_terms
from tests.contracts.random_cases import Dice, random_case


@pytest.mark.parametrize("seed", range(12))
def test_pricing_the_totals_finds_the_same_optimum(seed, monkeypatch):
    case = random_case(seed, site_switching=0)
    drawn = random_terms(Dice(seed, 4), case)
    drawn["clauses"]["steps"] = {"type": "tiers", "tiers": [{"above": 9e3, "extra": -25}, {"above": 2e4, "extra": 15}]}
    case = case.with_values({"contracts.given": drawn})
    negotiation, terms, budget = Negotiation(case.system), case.contracts["given"], Budget(gap=1e-5)
    whole = negotiation.settle(terms, budget)
    monkeypatch.setattr("contracts.models.contractual.has_long_rows", lambda program: True)
    bounds, explore = [], dantzig_wolfe._BranchAndPrice.explore
    monkeypatch.setattr(
        dantzig_wolfe._BranchAndPrice, "explore", lambda *given: bounds.append(explore(*given)) or bounds[-1]
    )
    priced = negotiation.settle(terms, budget)
    best = whole.plan.npv("site")
    assert priced.status == "optimal"
    assert priced.plan.npv("site") == approx(best, rel=3e-5, abs=0.1)
    assert all(-bound >= best - 1e-6 * abs(best) - 0.1 for bound in bounds[-1:])
