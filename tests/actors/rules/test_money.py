"""Price changes, investment curves, parts, assets, fees and aid. The figures are worked out by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise
from contracts.parties import Held, Parties
from tests.actors.rules.centres import centre, planned, refusal, sizes
from tests.contracts.towns import column, settled

ENGINE = """
supply: {type: market, grid: gas, buy_price: 10, capacity_price: 1000}
mains: {type: market, grid: power, sell_price: 40}
engine:
  {type: chp, fuel: gas, heat: network, power: power, electric_efficiency: 0.4, thermal_efficiency: 0.5,
   invest: {max: 10, per_unit: 10000, lifetime: 2, maintenance: 0.1, labour: 100 h/a, wage: 40}}
"""
CHANGES = """
economics:
  {years: 3, interest: 0.1,
   price_changes: {capital: 0.1, labour: 0.2, maintenance: 0.3, energy: 0.4, revenue: 50 %/a}}
"""
PUMP = """
mains: {type: market, grid: power, buy_price: 100}
pump: {type: heat_pump, sink: network, power: power, ambient: 5, cop: COP, capacity: 10}
"""


def by_year(plan, kind, item=None):
    books = plan.books[(plan.books["kind"] == kind) & (plan.books["item"] == (item or plan.books["item"]))]
    return books.groupby("year")["cost"].sum().to_dict()


def plant(invest):
    return f"plant: {{type: source, grid: network, invest: {{{invest}}}}}\n"


def test_each_kind_of_payment_has_its_own_price_change_without_more_steps():
    plan = planned(ENGINE, rest=CHANGES)
    assert len(plan.steps) == 1
    assert by_year(plan, "investment") == approx({0: 100_000, 2: 121_000, 3: -60_500})
    assert by_year(plan, "labour") == approx({1: 4_000, 2: 4_800, 3: 5_760})
    assert by_year(plan, "maintenance") == approx({1: 10_000, 2: 13_000, 3: 16_900})
    assert by_year(plan, "energy", "supply") == approx({1: 200_000, 2: 280_000, 3: 392_000})
    assert by_year(plan, "capacity") == approx({1: 20_000, 2: 28_000, 3: 39_200})
    assert by_year(plan, "energy", "mains") == approx({1: -320_000, 2: -480_000, 3: -720_000})


def test_a_component_may_have_its_own_price_changes_also_across_support_years():
    plants = ENGINE.replace("buy_price: 10", "buy_price: {by_year: {1: 10, 3: 20}}")
    plan = planned(plants, "fixed: {type: price_change, of: [mains, engine], revenue: 0, capital: 0}", rest=CHANGES)
    assert by_year(plan, "energy", "mains") == approx(dict.fromkeys((1, 2, 3), -320_000))
    assert by_year(plan, "energy", "supply") == approx({1: 200_000, 2: 280_000, 3: 784_000})
    assert by_year(plan, "investment") == approx({0: 100_000, 2: 100_000, 3: -50_000})


def test_a_later_investment_is_made_at_that_years_prices():
    plants = plant("max: 10, per_unit: 10000, year: 2") + "old: {type: source, grid: network, cost: 90, capacity: 10}"
    assert by_year(planned(plants, rest=CHANGES), "investment") == approx({2: 121_000})


@pytest.mark.parametrize(
    "terms", ["model: coordinated", "{model: contractual, export_price: {marginal_cost: 1}, import_price: 0}"]
)
def test_marginal_prices_are_levelised(terms):
    """The peak plant costs 80 and then 120."""
    rest = "economics: {years: 2, price_changes: {energy: 0.5}}"
    assert column(settled(terms, site="furnace: {load: 3}", rest=rest), "export_price") == approx([100])


@pytest.mark.parametrize(
    ("invest", "cost"),
    [
        ("curve: {4: 400, 12: 800}", 700),
        ("curve: {0: 100, 4: 200, 12: 1 kEUR}", 800),
        ("curve: {4: 100, 12: 900}, fixed: 5, per_unit: 2", 725),
        ("power_law: {cost: 100, at: 1000 kW, exponent: 0.5, breakpoints: [4 MW, 16 MW]}", 300),
        ("steps: {10: 30, 12: 500}", 30),
        ("steps: {10: 30, 12: 500}, min: 10", 30),
        ("steps: {9.9: 30, 12: 500}", 500),
        ("parts: {well: {unit: m³/h, per_size: 20, curve: {100: 50, 300: 70}}, shed: {fixed: 7}}", 67),
    ],
)
def test_the_price_of_10_mw_chosen_or_held(invest, cost):
    case = centre(plant(f"max: 12, {invest}"))
    assert heatpact.plan(case, gap=0).yearly_cost == approx(cost)
    held = Parties(case.system, Held({"utility": {"plant": 10.0 + 1e-10}})).utility.program
    assert minimise(held, Budget()).objective == approx(cost)


@settings(max_examples=15)
@given(st.lists(st.integers(0, 9), min_size=5, max_size=5), st.integers(1, 9), st.sampled_from([1, 200]))
def test_the_cheapest_point_of_any_curve_is_found(slopes, other, steps):
    """Against trying every knot. With 200 steps the sizes are found by decomposition."""
    knots, costs = np.arange(0, 11, 2), np.cumsum([0, *slopes]) * 2000
    curve = dict(zip(knots[1:].tolist(), costs[1:].tolist(), strict=True))
    plants = plant(f"max: 10, curve: {curve}") + f"old: {{type: source, grid: network, cost: {other}, capacity: 10}}"
    plan = planned(plants, load=[10] * steps, rest=f"time: {{periods: [{{steps: {steps}, weight: {1000 / steps}}}]}}")
    assert plan.yearly_cost == approx(min(costs + (10 - knots) * 1000 * other), abs=1e-4)


def test_only_a_curve_that_is_not_convex_takes_decisions():
    convex, concave = (heatpact.Investment(max=2, curve={1: first, 2: 10}) for first in (4, 6))
    assert (list(convex.integer_keys()), list(concave.integer_keys())) == ([], ["curve"])
    assert Parties(centre(plant("max: 12, curve: {4: 100, 12: 900}")).system).utility.program.is_linear


def test_parts_have_their_own_lives_grants_and_limits():
    """The field allows 6 MW. Ancillary costs add a half, and only the probes get the grant."""
    invest = """max: 10, per_unit: 4000, lifetime: 1, ancillary: 0.5,
      parts: {probes: {unit: m², per_size: 0.5 m²/kW, max: 3000, per_unit: 2 EUR/m², lifetime: 4, subsidy: 0.4}}"""
    plants = plant(invest) + "old: {type: source, grid: network, cost: 90, capacity: 10}"
    plan = planned(plants, rest="economics: {years: 2, interest: 0}")
    table = plan.tables["annuities"].query("item == 'plant'").set_index("part")
    assert table["annuity"].to_dict() == approx({"": 36_000, "probes": 6_000 * 1.5 * 0.6 / 4})
    assert table.loc["probes", ["size", "unit"]].tolist() == [approx(3000), "m²"]


def test_a_stations_volume_flow_does_not_repeat_its_parts():
    rest = """
    utility: {grids: {network: {return: 50}}}
    station: {flow_cost: 0.001, invest: {max: 7, curve: {1: 5, 7: 11}, parts: {shed: {fixed: 3}}}}
    """
    books = settled("model: cooperative", rest=rest).books.query("kind == 'investment'").set_index("item")["cost"]
    assert books.to_dict() == approx({"station": 14, "station flow": 0.001 * 7 * 3.6e6 / (4190 * 30)})


def test_embodied_burdens_are_divided_by_the_lifetime_and_steer_the_choice():
    """10 MW embody 200 t over 20 years, and 50 MWh over the 5 years of a part. The old plant emits 5 t a year."""
    invest = (
        "max: 10, lifetime: 20, embodied: {co2: 20 kg/kW}, parts: {fan: {lifetime: 5, embodied: {primary_energy: 5}}}"
    )
    plants = plant(invest) + "old: {type: source, grid: network, cost: 1, co2: 0.5, capacity: 10}"
    plan = planned(plants, rest="economics: {years: 3, interest: 0.5, co2_price: 100}")
    assert (plan.burdens, plan.yearly_cost) == (approx({"co2": 10, "primary_energy": 10}), approx(0))
    assert plan.figures["co2_factor"] == 0
    assert sizes(planned(plants, "air: {type: cap, of: co2, max: 8}")) == approx({"plant": 6})
    assert sizes(planned(plants, rest="objective: {co2: 1}")) == approx({"plant": 0}, abs=1e-6)


def test_an_asset_follows_given_sizes_or_a_peak():
    plants = "old: {type: source, grid: network, capacity: 20}"
    rules = """
    air: {type: cap, of: nox, max: 99}
    hall: {type: asset, fixed: 1000, yearly: 7, embodied: {nox: 3 kg}, lifetime: 1}
    pipe: {type: asset, of: old, per_unit: 10, embodied: {nox: 0.002}}
    valve: {type: asset, of: old, by: peak, per_unit: 100}
    """
    plan = planned(plants, rules, [4, 6])
    assert plan.books.groupby("item")["cost"].sum().to_dict() == approx(
        {"hall": 1007, "pipe": 200, "valve": 600, "old": 0}
    )
    assert plan.burdens["nox"] == approx(43)


@pytest.mark.parametrize(("step", "size"), [(600_000, 4), (200_000, 10)])
def test_a_stepped_connection_keeps_a_plant_small_unless_the_step_pays(step, size):
    """1 MW of power makes 4 MW of heat. The other 6 MW would save 6,000 × (90 − 25) − 60,000 = 330,000 EUR."""
    plants = PUMP.replace("COP", "4").replace("capacity: 10", "invest: {max: 10, per_unit: 10000}")
    rule = f"line: {{type: asset, of: pump.power, steps: {{1: 2000, 3: {step}}}}}"
    assert sizes(planned(plants + "old: {type: source, grid: network, cost: 90, capacity: 10}", rule)) == approx(
        {"pump": size}
    )


@pytest.mark.parametrize(
    ("keys", "fee"),
    [
        ("by: size, zones: {0: 3, 2: 2, 4: 1}", 6 + 4 + 1),  # 10 MW at a COP of 2
        ("by: peak, zones: {0: 3, 2: 2, 4: 1}", 6 + 2),
        ("by: peak, zones: {0: 1 EUR/kW·a, 2: 3000}", 5000),
        ("by: energy, zones: {0: 3, 1000: 0.1 ct/kWh}", 3000 + 4000),
        ("by: energy, zones: {0: 1, 1000: 3}", 1000 + 12_000),
    ],
)
def test_each_part_of_an_amount_pays_its_zones_price(keys, fee):
    plan = planned(PUMP.replace("COP", "[2, 4]"), f"grid: {{type: fee, of: pump.power, {keys}}}", [6, 8])
    assert plan.yearly_cost == approx(500_000 + fee)


def test_a_fee_is_charged_in_each_support_year_and_on_a_market_without_a_limit():
    rule = "grid: {type: fee, of: mains, by: peak, zones: {0: 1, 2: 3}}"
    plan = planned(PUMP.replace("COP", "{by_year: {1: 2, 2: 5}}"), rule, rest="economics: {years: 2, interest: 0}")
    assert by_year(plan, "capacity") == approx({1: 11, 2: 2})


def test_upkeep_per_mwh_is_the_plants_maintenance():
    plan = planned(PUMP.replace("COP", "4"), "wear: {type: upkeep, of: pump.power, price: 3.5 ct/kWh}", rest=CHANGES)
    assert by_year(plan, "maintenance", "pump") == approx({1: 87_500, 2: 113_750, 3: 147_875})


@pytest.mark.parametrize(
    ("cap", "aid"),
    [
        ("", [375_000, 525_000, 735_000]),
        (", max: 99", [375_000, 525_000, 735_000]),
        (", max: 20", [375_000, 400_000, 400_000]),  # capped step by step, year 1 would give 325,000
        (", max: 5", [100_000] * 3),
    ],
)
def test_operating_aid_follows_the_price_up_to_a_yearly_cap(cap, aid):
    """20,000 MWh of heat take 7,500 MWh of power."""
    rule = f"grant: {{type: operating_aid, of: pump, market: mains, share: 0.5{cap}}}"
    plan = planned(PUMP.replace("COP", "[2, 4]"), rule, [10, 10], rest=CHANGES)
    assert [-own for own in by_year(plan, "aid", "pump").values()] == approx(aid)


def test_the_site_has_the_same_keys():
    plan = planned(ENGINE, "hall: {type: asset, fixed: 1000}", rest=CHANGES, party="site")
    assert by_year(plan, "investment")[0] == approx(101_000)


@pytest.mark.parametrize(
    ("invest", "message"),
    [
        ("curve: {1: 5, 9: 20}", "curve ends at 9, but the size can reach 10 MW"),
        ("curve: {1: 5, 10: 4}", "a cost that falls"),
        ("curve: {1: 5 MW, 10: 40}", "MW cannot be converted to EUR"),
        ("power_law: {cost: 1, exponent: 0.7, breakpoints: [10 m³]}", "m³ cannot be converted to MW"),
        ("labour: 5", "needs a wage"),
        ("embodied: {co2: 5 kg/m²}", "cannot be converted to t/MW"),
        ("parts: {well: {unit: m³/h, per_unit: 5 EUR/kW}}", "parts.well.per_unit"),
        ("parts: {well: {subsidy: 40}}", "Shares are fractions"),
        ("min: 5, parts: {well: {per_size: 2, max: 8}}", "the plant's min needs 10"),
    ],
)
def test_bad_investments_are_refused(invest, message):
    assert message in refusal(plant(f"max: 10, {invest}"))


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("asset, per_unit: 5", "so the asset needs of"),
        ("asset, of: mains, by: peak, steps: {1: 1, 2: 2}", "has no upper limit"),
        ("asset, of: pump.power, steps: {1: 1, 2: 2}", "can reach 2.5 MW"),
        ("fee, of: pump, by: peak, zones: {1: 1, 2: 2}", "has to begin at 0"),
        ("fee, of: pump, by: peak, zones: {0: 1 ct/kWh, 2: 2}", "cannot be converted to EUR/MW·a"),
        ("operating_aid, of: town, market: mains, share: 1", "no plant that draws from the grid 'power'"),
        ("operating_aid, of: pump, market: main, share: 1", "Did you mean 'mains'?"),
        ("price_change, of: pump", "changes nothing"),
        ("price_change, of: pumps, energy: 0", "Did you mean 'pump'?"),
        ("price_change, of: pump, energy: 2", "Shares are fractions"),
    ],
)
def test_bad_rules_are_refused(rule, message):
    assert message in refusal(PUMP.replace("COP", "4"), f"own: {{type: {rule}}}")
