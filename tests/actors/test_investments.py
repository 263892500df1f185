import numpy as np
import pytest
from pytest import approx

import heatpact
from actors.modelling.ledger import payments_by_year
from actors.money.economics import Economics, Investment
from tests.actors.cases import site_case, solve_site

PLANTS = """
load: {{type: demand, grid: hot, load: 2}}
old: {{type: source, grid: hot, capacity: 9, cost: 1000}}
new: {{type: source, grid: hot, {}}}
"""


def paid(keys, economics):
    plan = solve_site(PLANTS.format(keys), f"economics: {{interest: 0, {economics}}}")
    return plan, payments_by_year(plan.entries, plan.economics)


@pytest.mark.parametrize(
    ("keys", "economics", "payments"),
    [
        ("", "years: 2, subsidy: 0.25, maintenance: 0.1", [150, 20, 20]),
        ("", "years: 2, subsidy: 0.25, maintenance: 0.1, maintenance_on: subsidised", [150, 15, 15]),
        ("subsidy: 0.5, maintenance: 0", "years: 2, subsidy: 0.25, maintenance: 0.1", [100, 0, 0]),
        ("lifetime: 2", "years: 2", [200, 0, 0]),
        ("lifetime: 8, subsidy: 0.5", "years: 2", [100, 0, -75]),
        ("lifetime: 2, subsidy: 0.5", "years: 5", [100, 0, 200, 0, 200, -100]),
        ("lifetime: 2", "years: 3, residual_value: false", [200, 0, 200, 0]),
        ("year: 2, maintenance: 0.1", "years: 3", [0, 2000, 220, 20]),
        ("year: 2, lifetime: 2", "years: 4", [0, 2000, 200, 0, 100]),
        ("year: 5", "years: 2", [0, 2000, 2000]),
    ],
)
def test_payments_by_year(keys, economics, payments):
    """2 MW cost 200. Until they can run, the old plant costs 2,000 a year. Only the first purchase is subsidised."""
    assert paid(f"invest: {{max: 5, per_unit: 100, {keys}}}", economics)[1] == approx(payments)


def test_a_plant_that_ends_is_neither_kept_up_nor_replaced():
    keys = "last_year: 2, invest: {max: 5, per_unit: 100, lifetime: 2, maintenance: 0.1}"
    assert paid(keys, "years: 3")[1] == approx([200, 20, 20, 2000])


def test_a_given_plant_starts_and_ends():
    assert paid("capacity: 5, first_year: 2, last_year: 3", "years: 4")[1] == approx([0, 2000, 0, 0, 2000])


def test_an_investment_knows_its_date():
    assert paid("invest: {max: 5, year: 2}", "years: 3")[0].investments["new"].year == 2


@pytest.mark.parametrize(("least", "size"), [(1, 2), (4, 4), (21, 0)])
def test_smallest_size(least, size):
    """It saves 2,000, which pays for 20 MW."""
    assert paid(f"invest: {{max: 30, min: {least}, per_unit: 100}}", "years: 1")[0].sizes["new"] == approx(size)


def test_without_interest_each_year_of_use_costs_its_share_of_the_lifetime():
    for years, year, lifetime in np.random.default_rng(2).integers((1, 0, 1), 30, (200, 3)).tolist():
        payments = Investment(max=1, year=year, lifetime=lifetime).payments(Economics(years=years, interest=0))
        used = max(years - max(year, 1) + 1, 0)
        assert sum(own.share * own.due.sum() for own in payments) == approx(used / lifetime)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("invest: {max: 1, min: 2}", "above the max"),
        ("invest: {max: 1, year: 2030}", "not by the calendar"),
        ("invest: {max: 1}, first_year: 2", "Give the investment a year"),
        ("invest: {max: 1, year: 3}, last_year: 2", "before the plant starts"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(heatpact.CaseError, match=words):
        site_case(PLANTS.format(keys))
