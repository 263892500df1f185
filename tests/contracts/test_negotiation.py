"""Gaps, statuses and stopping early."""

import math
import threading
from dataclasses import replace

import pytest
from pytest import approx

import heatpact
from bilevel.budget import Budget
from bilevel.milp.solution import Ending
from contracts import references
from contracts.negotiation import Negotiation
from tests.contracts.random_cases import random_case
from tests.contracts.towns import town

TERMS = {  # and the site's best gain in an hour
    "{model: contractual, export_price: 30, import_price: 99}": 210,
    "model: coordinated": 320,
    "{model: cooperative, site_share: 1}": 380,
}
TANK = "tank: {type: storage, grid: network, capacity: 1, rate: 1}"


def with_references(case):
    negotiation = Negotiation(case.system)
    for party in negotiation.parties.present:
        negotiation.reference(party, Budget(gap=0.0))
    return negotiation


def interrupted():
    budget = Budget()
    budget.interrupt.set()
    return budget


def maximised(deal, terms):
    return deal.plan.npv("site") + (deal.plan.npv("utility") if terms.model == "cooperative" else 0.0)


@pytest.mark.parametrize(("terms", "best"), TERMS.items())
def test_gap_is_a_share_of_the_gain_and_not_of_the_cost(terms, best):
    """Both parties pay over 100 million, and a gap of 1 % of that would allow building nothing."""
    ballast = """
    grids: {power: {carrier: electricity}}
    components:
      motors: {type: demand, grid: power, load: 1000}
      supplier: {type: market, grid: power, buy_price: 100}
    """
    outlet = "outlet: {capacity: null, invest: {max: 20, fixed: 10000}}"
    case = town(terms, outlet, rest=f"site: {ballast}\nutility: {ballast}", weight=1000)
    deal = heatpact.run(case, gap=0.01)["deal"]
    assert deal.status == "optimal" and deal.gap <= 0.01
    assert deal.site_npv == approx(1000 * best - 10_000, rel=0.01)


@pytest.mark.parametrize(("budget", "status"), [(Budget().within(0), "time_limit"), (interrupted(), "interrupted")])
def test_stop_before_the_references_leaves_no_plan(budget, status):
    case = town("model: coordinated")
    negotiation = Negotiation(case.system)
    deal = negotiation.settle(case.contracts["deal"], budget)
    assert (deal.status, deal.plan, deal.gap) == (status, None, None)
    assert negotiation.settle(case.contracts["deal"], Budget()).plan.npv("site") == approx(320)


@pytest.mark.parametrize(("budget", "status"), [(Budget().within(0), "time_limit"), (interrupted(), "interrupted")])
@pytest.mark.parametrize("utility", ["", TANK, "peak: {min_load: 0.1}"])
@pytest.mark.parametrize("terms", [*TERMS, "{model: coordinated, margin: 0.1}"])
def test_stop_before_the_search_leaves_the_plan_without_trade_and_no_bound(terms, utility, budget, status):
    case = town(terms, utility=utility, steps=2)
    contract = case.contracts["deal"]
    if contract.model == "coordinated":
        contract = contract.model_copy(update={"pricing": "relaxed"})
    deal = with_references(case).settle(contract, budget)
    assert (deal.status, deal.gap) == (status, None)
    assert deal.certificate.passed and maximised(deal, contract) == approx(0, abs=1e-6)


class Countdown(threading.Event):
    """Is set once it has been asked often enough, which stops a search at the same place in every run."""

    def __init__(self, questions):
        super().__init__()
        self.left = questions

    def is_set(self):
        self.left -= 1
        return self.left < 0


@pytest.mark.parametrize(("seed", "switching"), [(3, 0.0), (11, 0.5)])
@pytest.mark.parametrize("contract", ["given", "marginal", "joint"])
def test_interrupt_at_any_moment_leaves_a_certified_plan_whose_gap_covers_the_optimum(contract, seed, switching):
    case = random_case(seed, steps=3, utility_switching=switching, storages=1.0)
    negotiation, terms, clock = with_references(case), case.contracts[contract], Countdown(10**9)
    finished = negotiation.settle(terms, Budget(gap=1e-7, interrupt=clock))
    best, asked = maximised(finished, terms), 10**9 - clock.left
    assert finished.status == "optimal" and best > 0
    for questions in (1, 2, 4, 7, asked // 3, asked // 2):
        deal = negotiation.settle(terms, Budget(gap=1e-7, interrupt=Countdown(questions)))
        npv, gap = maximised(deal, terms), math.inf if deal.gap is None else deal.gap
        assert deal.status in ("optimal", "interrupted") and deal.certificate.passed
        assert deal.status == "interrupted" or gap <= 1e-7
        assert -0.01 <= npv <= best * (1 + 1e-6) <= npv + gap * max(npv, 1) + 2e-6 * best


@pytest.fixture
def careless_site_reference(monkeypatch):
    """The first solve of the site's reference stops at running the boiler, 300 EUR above its bound."""
    exact, calls = references.minimise, []

    def minimise(program, budget, start=None):
        found = exact(program, budget, start)
        calls.append(program)
        if len(calls) > 1:
            return found
        dearest = exact(replace(program, cost=-program.cost), budget)
        return replace(found, ending=Ending.STOPPED, values=dearest.values)

    monkeypatch.setattr(references, "minimise", minimise)
    return town(
        "{model: contractual, export_price: 30, import_price: 99}", "{heating: {load: 5}, intake: {capacity: 9}}"
    )


@pytest.mark.parametrize("seconds", [None, 3600])
def test_reference_that_flatters_the_gain_is_solved_again(careless_site_reference, seconds):
    """Waste heat can meet the site's load for nothing, so only the other 2 MW are a gain."""
    deal = heatpact.run(careless_site_reference, time_limit=seconds)["deal"]
    assert (deal.status, deal.site_npv) == ("optimal", approx(60))


def test_doubt_about_the_reference_counts_in_the_gap(careless_site_reference):
    deal = heatpact.run(careless_site_reference, gap=0.9)["deal"]
    assert (deal.site_npv, deal.gap) == approx((360, 300 / 360))


@pytest.fixture
def careless_utility_reference(monkeypatch):
    """No solve of the utility's reference gets beyond running only the peak plant, 360 EUR above the bound."""
    exact = references.minimise

    def minimise(program, budget, start=None):
        found = exact(program, budget, start)
        if not program.integer.any():
            return found
        dearest = exact(replace(program, cost=-program.cost), budget)
        return replace(found, ending=Ending.STOPPED, values=dearest.values)

    monkeypatch.setattr(references, "minimise", minimise)
    return lambda terms: heatpact.run(town(terms, utility="base: {min_load: 0.1}"))["deal"]


def test_doubt_about_the_utilitys_gain_is_reported_and_keeps_the_status_from_optimal(careless_utility_reference):
    deal = careless_utility_reference("{model: contractual, export_price: 30, import_price: 99}")
    assert deal.status == "unproven"
    assert (deal.utility_npv, deal.figures["utility_npv_doubt"]) == approx((170 + 360, 360))


def test_utility_gains_exactly_nothing_without_trade_however_poor_its_reference(careless_utility_reference):
    deal = careless_utility_reference("{model: contractual, export_price: -1, import_price: 99}")
    assert (deal.status, deal.utility_npv, deal.figures) == ("optimal", 0, {})
