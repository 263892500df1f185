"""A limit that stands for "no limit" gives the result of one that is merely large enough."""

import pytest
from pytest import approx

from tests.contracts.towns import npvs, settled

pytestmark = pytest.mark.parametrize("limit", [20, 10_000, 1_000_000, 1_000_000_000])


def station(limit):
    return f"station: {{export_limit: {limit}, import_limit: {limit}}}"


def tiers(direction, above, extra):
    return f"clauses: {{bulk: {{type: tiers, direction: {direction}, tiers: [{{above: {above}, extra: {extra}}}]}}}}"


def test_a_dearer_tier_of_export_with_a_minimum_load(limit):
    """7 MW are 61,320 MWh: 613,200 at 10, and 5 more on 31,320 of them, less 7,000 for the exchanger."""
    terms = f"{{model: contractual, export_price: 10, import_price: 99, {tiers('export', 30_000, 5)}}}"
    site = f"outlet: {{capacity: null, min_load: 0.3, invest: {{max: {limit}, per_unit: 1000}}}}"
    assert settled(terms, site, rest=station(limit), weight=8760).site_npv == approx(762_800)


@pytest.mark.parametrize(("above", "npv"), [(10_000, 795_000), (50_000, 0)])
def test_a_cheaper_tier_of_import_counts_only_if_it_is_reached(limit, above, npv):
    """The site needs 43,800 MWh. At 65 it loses 219,000 against its boiler, and the tier gives 30 on 33,800."""
    terms = f"{{model: contractual, export_price: 0, import_price: 65, {tiers('import', above, -30)}}}"
    site = f"{{furnace: {{load: 0}}, heating: {{load: 5}}, intake: {{capacity: {limit}}}}}"
    assert settled(terms, site, rest=station(limit), weight=8760).site_npv == approx(npv, abs=1e-3)


def test_a_firm_price_on_the_lowest_export(limit):
    """7 and 2 MW for 4,380 h each at 10, and 1,000 on each of 2 MW."""
    terms = "{model: contractual, export_price: 10, import_price: 99, firm_price: 1000}"
    site = f"{{furnace: {{load: [7, 2]}}, outlet: {{capacity: {limit}}}, intake: {{capacity: {limit}}}}}"
    assert settled(terms, site, rest=station(limit), steps=2, weight=4380).site_npv == approx(396_200)


@pytest.mark.parametrize("model", ["coordinated", "cooperative"])
def test_a_fixed_cost_and_a_minimum_load_in_the_other_models(limit, model):
    """Alone the site holds back to 4 MW, at 80. Together, 3 more MW save 20 each. Building costs 100."""
    site = f"outlet: {{capacity: null, min_load: 0.5, invest: {{max: {limit}, fixed: 100}}}}"
    result = settled(f"model: {model}", site, rest=station(limit))
    assert sum(npvs(result)) == approx(220 if model == "coordinated" else 280)


def test_money_bounds_what_physics_does_not(limit):
    """The site could burn and dump any amount. Its burner gives 3 MW or more, for 10 EUR/MWh.

    The town takes 2 MW in half of 60 steps, where 3 are made, and 10 MW in the others. At 30, that is 30 and 200.
    The size costs 1 for each of its 10 MW, and ties the steps together.
    """
    site = f"""
    furnace: {{load: 0}}
    burner: {{type: source, grid: flue, cost: 10, min_output: 3, invest: {{max: {limit}, per_unit: 1}}}}
    dump: {{type: market, grid: flue, sell_price: 0}}
    """
    terms, utility = "{model: contractual, export_price: 30, import_price: 99}", f"town: {{load: {[2, 10] * 30}}}"
    assert settled(terms, site, utility, rest=station(limit), steps=60).site_npv == approx(30 * 230 - 10)


def test_a_posted_marginal_cost_comes_from_what_the_utility_really_builds(limit):
    """A plant at 5 EUR/MWh is not worth its fixed cost, however thinly that is spread. So 4 MW go for 80."""
    utility = f"new: {{type: source, grid: network, cost: 5, invest: {{max: {limit}, fixed: 1000}}}}"
    terms = "{model: contractual, export_price: {marginal_cost: 1}, import_price: 99}"
    assert settled(terms, "furnace: {load: 4}", utility).site_npv == approx(320)


@pytest.mark.parametrize("price", ["curve: {1: 50, 2: 150, 1e9: 1e12}", "steps: {1: 50, 2: 150, 1e9: 1e12}"])
def test_the_site_may_ask_for_a_size_in_a_higher_span_of_the_utilitys_prices(limit, price):
    """Alone the utility builds 1 MW. A second lets the site save 60 − 10 for 1,000 h, and it pays half of 150."""
    utility = f"""
    town: {{load: 1}}
    base: {{capacity: 0}}
    peak: {{capacity: null, invest: {{max: {limit}, {price}}}}}
    """
    clauses = "clauses: {aid: {type: investment_split, site_pays: {peak: 0.5}}}"
    terms = f"{{model: contractual, export_price: 0, import_price: 10, {clauses}}}"
    site = "{furnace: {load: 0}, heating: {load: 1}, intake: {capacity: 20}}"
    assert settled(terms, site, utility, weight=1000).site_npv == approx(49_925)


def test_a_meter_that_would_earn_on_both_sides_beside_plants_without_limits(limit):
    """Power at −10 makes the 10 MW that the town takes, at 30. The tank could burn any amount, but costs too much."""
    site = f"""
    furnace: {{load: 0}}
    meter: {{type: market, grid: power, buy_price: -10, sell_price: 40, buy_limit: {limit}, sell_limit: {limit}}}
    engine: {{type: source, grid: power, cost: 90, capacity: {limit}, min_output: 1}}
    heater:
      {{type: boiler, fuel: power, heat: flue, efficiency: 1, min_load: 0.2, invest: {{max: {limit}, per_unit: 1}}}}
    tank: {{type: storage, grid: flue, efficiency: 0.9, rate: {limit}, invest: {{max: {limit}, per_unit: 1000}}}}
    """
    rest = station(limit) + "\nsite: {grids: {power: {carrier: electricity}}}"
    terms = "{model: contractual, export_price: 30, import_price: 99}"
    assert settled(terms, site, rest=rest, steps=3).site_npv == approx(3 * 10 * 40 - 10)
