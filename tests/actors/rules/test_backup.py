"""Back-up capacity, alone and in a negotiation."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from bilevel.budget import Budget
from contracts.appraisal.backup import with_backup_cost
from contracts.deal import Deal
from contracts.negotiation import Negotiation
from tests.actors.rules.centres import flow, planned, refusal, sizes
from tests.contracts.towns import proven, settled, town

PLANTS = """
wood: {type: source, grid: network, cost: 20, capacity: 6}
pump: {type: source, grid: network, cost: 30, capacity: 3}
boiler: {type: source, grid: network, cost: 80, invest: {max: 30, per_unit: 10000}}
"""
SPARE = "spare: {type: source, grid: network, cost: 10, invest: {max: 30, per_unit: 12000}}"


@pytest.mark.parametrize(
    ("keys", "boiler"),
    [
        ("", 0),
        ("reserve: 2500 kW", 1.5),
        ("peak: 12", 3),
        ("n_minus_1: true", 5),  # without the wood, 8 − 3
        ("of: boiler", 8),
        ("of: {wood: 0.5, boiler: 1}", 5),
    ],
)
def test_the_boiler_makes_up_what_the_other_plants_lack(keys, boiler):
    plan = planned(PLANTS, f"safe: {{type: backup, grid: network, {keys}}}", load=[4, 8])
    assert sizes(plan) == approx({"boiler": boiler})
    assert plan.yearly_cost == approx(260_000 + 10_000 * boiler)


def test_a_standby_plant_counts_but_never_runs():
    """At 10 MW the loss of the boiler leaves 1 MW for the spare, and that of the wood 7 MW for both."""
    plan = planned(PLANTS + SPARE, "safe: {type: backup, grid: network, n_minus_1: true, standby: spare}")
    assert sizes(plan) == approx({"boiler": 6, "spare": 1})
    assert flow(plan, "spare") == [0]


def test_losses_outages_and_sizes_in_other_units_count_and_storages_do_not():
    """Step 2 needs 8 / 0.8 = 10 MW, of which the wood has 3 and the heat pump 1 × 2."""
    plants = """
    wood: {type: source, grid: network, capacity: 6, availability: [1, 0.5]}
    mains: {type: market, grid: power, buy_price: 50}
    pump: {type: heat_pump, sink: network, power: power, ambient: 5, cop: [4, 2], sized_by: power, capacity: 1}
    tank: {type: storage, grid: network, capacity: 50, rate: 50}
    boiler: {type: source, grid: network, cost: 80, invest: {max: 30, per_unit: 10000}}
    """
    grids = "network: {carrier: heat, supply: 80, loss: 0.2}"
    plan = planned(plants, "safe: {type: backup, grid: network}", load=[9, 8], grids=grids)
    assert sizes(plan) == approx({"boiler": 5})


def test_a_plant_that_retires_stops_counting():
    plants = PLANTS.replace("capacity: 6", "capacity: 6, last_year: 1")
    plan = planned(plants, "safe: {type: backup, grid: network, reserve: 1}", rest="economics: {years: 2, interest: 0}")
    assert sizes(plan) == approx({"boiler": 8})


def test_given_plants_that_fall_short_name_the_rule():
    with pytest.raises(heatpact.NoPlanError, match=r"rules\.safe cannot be kept"):
        planned("wood: {type: source, grid: network, capacity: 11}", "safe: {type: backup, grid: network, reserve: 2}")


@settings(max_examples=10)
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 10)), min_size=2, max_size=8))
def test_the_hardest_steps_stand_for_all(steps):
    loads, tenths = (list(own) for own in zip(*steps, strict=True))
    shares = [own / 10 for own in tenths]
    plants = f"""
    wood: {{type: source, grid: network, capacity: 9}}
    spare: {{type: source, grid: network, cost: 1, availability: {shares}, invest: {{max: 99, per_unit: 10000}}}}
    """
    plan = planned(plants, "safe: {type: backup, grid: network, of: spare}", load=loads)
    assert sizes(plan)["spare"] == approx(max(load / share for load, share in zip(loads, shares, strict=True)))


@pytest.mark.parametrize(
    "terms", ["model: cooperative", "model: coordinated", "{model: contractual, export_price: 10, import_price: 99}"]
)
def test_the_station_is_no_back_up(terms):
    """With the site's 7 MW the town could do without its peak plant. With the rule it keeps all 4 MW."""
    peak = "peak: {capacity: null, invest: {max: 10, per_unit: 5}}"
    rule = "utility: {rules: {safe: {type: backup, grid: network}}}"
    free, held = (settled(terms, utility=peak, rest=rest) for rest in ("", rule))
    assert held.sizes.set_index("component")["size"]["peak"] == approx(4)
    assert free.sizes.set_index("component")["size"]["peak"] == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("grid: network, of: [wod]", "names 'wod', which is no plant that counts here. Did you mean 'wood'?"),
        ("grid: network, of: {wood: 25}", "must be a share between 0 and 1"),
        ("grid: gas", "has no demand"),
        ("grid: network, of: [wood, wood]", "names 'wood' twice"),
    ],
)
def test_bad_rules_are_refused(keys, message):
    assert message in refusal(PLANTS, f"safe: {{type: backup, {keys}}}")


# The town's peak plant is yet to be built, at 5 EUR/MW. Alone it needs 4 MW of it, and pays 120 + 320 + 20 EUR.
UNBUILT = "peak: {capacity: null, invest: {max: 10, per_unit: 5}}"
SAFE = "utility: {rules: {safe: {type: backup, grid: network}}}"
FLAT = "{model: contractual, export_price: 10, import_price: 99}"


@pytest.mark.parametrize("terms", [FLAT, "model: cooperative"])
def test_the_utility_resizes_and_what_it_need_not_build_counts(terms):
    """With 3 MW from the site it builds 1 MW, and saves 3 × (80 + 5)."""
    result = settled(terms, "furnace: {load: 3}", UNBUILT)
    assert result.sizes.set_index("component").loc["peak", ["size", "reference_size"]].tolist() == approx([1, 4])
    assert result.total_npv == approx(255)
    books = result.books.query("party == 'utility' and kind == 'investment'")
    assert books["npv"].sum() == approx(15)
    assert "backup_cost" not in result.figures


@pytest.mark.parametrize(
    ("rest", "prices", "cost"), [("", [85, 80], None), (SAFE, [80, 80], {"site": 10, "utility": 0})]
)
def test_a_size_in_the_followers_program_prices_the_peak(rest, prices, cost):
    """The last MW of the peak step costs 80 + 5. Once it has to be built anyway, the site's 2 MW earn 5 less."""
    result = settled("model: coordinated", "furnace: {load: 2}", f"{UNBUILT}\ntown: {{load: [10, 9]}}", rest, steps=2)
    assert result.exchange["export_price"].tolist() == approx(prices)
    assert result.sizes.set_index("component")["size"]["peak"] == approx(4 if rest else 2)
    assert result.figures.get("backup_cost") == (cost and approx(cost, abs=1e-6))


def test_the_coordinated_model_names_a_decision_to_build():
    case = town("model: coordinated", utility=UNBUILT.replace("max: 10", "max: 10, fixed: 1"), rest=SAFE)
    result = heatpact.run(case)["deal"]
    assert result.status == "refused" and "peak.invest.fixed" in result.problems[0]


@pytest.mark.parametrize(
    ("terms", "rule", "site", "utility"),
    [
        (FLAT, "", 0, 20),  # it keeps 4 MW that the site's 7 MW would replace
        (FLAT, "reserve: 2", 0, 20),  # the reserve is held without the deal too
        ("{model: cooperative, site_share: 0.25}", "", 5, 15),
    ],
)
def test_the_back_up_costs_what_the_deal_would_gain_without_it(terms, rule, site, utility):
    rules = f"safe: {{type: backup, grid: network, {rule}}}, flat: {{type: price_change, of: safe, energy: 0}}"
    result = settled(terms, utility=UNBUILT, rest=f"utility: {{rules: {{{rules}}}}}")
    assert result.figures["backup_cost"] == approx({"site": site, "utility": utility}, abs=1e-6)


def test_held_sizes_and_unproven_plans_have_no_cost_of_back_up():
    case = town(FLAT, utility=UNBUILT, rest=SAFE)
    assert "backup_cost" not in heatpact.run(case, sizes_from=proven(case))["deal"].figures
    deal = Negotiation(case.system).settle(case.contracts["deal"], Budget())
    cut_short = with_backup_cost(deal, Deal("time_limit"))
    assert cut_short.plan.figures["backup_cost"] is None and "not known" in cut_short.warnings[-1]
