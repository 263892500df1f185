"""A run at a price that a range or a tariff states gives the stated NPVs."""

import numpy as np
import pytest
from pytest import approx

import heatpact
from tests.contracts.random_cases import random_case
from tests.contracts.towns import town
from tests.heatpact.studies.bargaining.test_bargaining import FLAT

SEEDS = range(12)


def run_at(case, contract, way, price, **options):
    assert price == round(price, 2)
    return heatpact.run(case.with_values({f"contracts.{contract}.{way}_price": price}), contract, **options)[contract]


def same_npvs(run, site, utility):
    return (run.site_npv, run.utility_npv) == approx((site, utility), abs=1e-6 * max(abs(site), abs(utility)) + 0.01)


def check_range(case, contract, way):
    """Against a run with the default gap, and one with next to none."""
    found = heatpact.bargaining_range(case, contract, price=way, high=120)
    for options in ({}, {"gap": 1e-9}):
        for name, row in found.figures.dropna(subset="price").iterrows():
            run = run_at(case, contract, way, row["price"], **options)
            assert same_npvs(run, row["site_npv"], row["utility_npv"]), (name, options)
            assert getattr(run, f"{way}_mwh") > 0, (name, options)
    for price in {price for low, high in found.zones for price in (low, round((low + high) / 2, 2), high)}:
        run = run_at(case, contract, way, price)
        assert getattr(run, f"{way}_mwh") > 0 and min(run.site_npv, run.utility_npv) > -0.01, price
    if payment := found.payment:
        run, economics = run_at(case, contract, way, payment["price"]), case.economics
        paid = payment["eur_per_year"] * sum((1 + economics.interest) ** -np.arange(1.0, economics.years + 1))
        paid *= 1 if payment["payer"] == "site" else -1
        assert min(run.site_npv - paid, run.utility_npv + paid) == approx(0, abs=0.25)
    for tariff in found.alternatives:
        check_tariff(case, tariff)
    return found


def check_tariff(case, tariff):
    assert all(price == round(price, 2) for price in tariff.prices["price"])
    for options in ({}, {"gap": 1e-9}) if tariff.terms else ():
        run = heatpact.run(case.with_values({"contracts": {"new": tariff.terms}}), **options)["new"]
        assert same_npvs(run, tariff.site_npv, tariff.utility_npv), options
        assert min(run.site_npv, run.utility_npv) > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_at_each_price_of_a_range_gives_its_npvs(seed):
    check_range(random_case(seed, steps=3), "given", ("export", "import")[seed % 2])


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_a_run_of_a_tariff_gives_its_npvs(seed):
    case = random_case(seed, steps=3).with_values({"station.export_limit": 8})
    check_tariff(case, heatpact.design_tariff(case, ("flat", "firm")[seed % 2], low=0.004, high=120, max_solves=30))


def test_the_starters_import_range_stays_on_its_side_of_the_jump(checkout):
    """At 63.39 the site buys less, and the utility has 265,000 EUR less."""
    case = heatpact.load(checkout / "heatpact/cli/starter.yaml")
    assert check_range(case, "fixed_price", "import")["utility_best_price"] == 63.38


@pytest.mark.parametrize(("fixed", "floor"), [(70, 10.01), (70.03, 10.01), (69.97, 10.0)])
def test_no_price_is_stated_at_which_the_site_may_or_may_not_build(fixed, floor):
    """The outlet earns 7 MW × the price, so it pays from a seventh of its cost on."""
    found = check_range(
        town(FLAT, site=f"outlet: {{capacity: null, invest: {{max: 7, fixed: {fixed}}}}}"), "deal", "export"
    )
    assert (found["site_floor"], found["utility_best_price"], found.zones) == (floor, floor, ((floor, 54.28),))


def stairs(peak_cost):
    """Each of 60 steps sells 1 MW from its own cost on, between 20 and 50, and saves the utility `peak_cost`."""
    site = f"furnace: {{load: 0}}\nengine: {{type: source, grid: flue, capacity: 1, cost: {COSTS.tolist()}}}"
    return town(FLAT, site=site, utility=f"peak: {{cost: {peak_cost}}}", steps=60)


COSTS = np.linspace(20.003, 50.003, 60).round(3)


@pytest.mark.parametrize(("max_solves", "zones"), [(3, ()), (200, ((20.01, 20.02),))])
def test_only_a_proven_search_reports_a_sliver(max_solves, zones):
    """The first step sells from 20.003 on, and the utility gains up to 20.02. Its own rate bars every shortcut."""
    case = stairs(20.02).with_values({"utility.interest": 0.01, "station.import_limit": 0})
    found = heatpact.bargaining_range(case, max_solves=max_solves)
    assert (found.zones, found.proven) == (zones, bool(zones))
    assert ("Neither loses in a run at 20.01" in found.answer) == (not zones)


def test_an_unproven_curve_has_no_saw_teeth_and_states_its_doubt():
    """At a price p the utility gains 80 − p in each step that costs less."""
    found = heatpact.bargaining_range(stairs(80), max_solves=8)
    prices = np.arange(21.0, 50.0, 0.37)
    exact = (80 - prices) * (prices[:, None] > COSTS).sum(axis=1)
    drawn, doubt = (
        np.interp(prices, found.curve["price"], found.curve[f"utility_{key}"]) for key in ("npv", "npv_doubt")
    )
    assert not found.proven and "the curve is an estimate" in found.answer
    assert (abs(drawn - exact) <= doubt + 1e-6).all()
    assert abs(drawn - exact).max() < 100  # one step is worth up to 60, and a tooth would be some 400
