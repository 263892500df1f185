"""Quotas, shared limits and couplings. The town needs 10 MW in steps of 1,000 h, unless a test says otherwise."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from bilevel.budget import Budget
from bilevel.milp.solvers import solve_once
from contracts.parties import Parties
from tests.actors.rules.centres import centre, flow, planned, refusal, sizes
from tests.contracts.towns import column, settled, town

MERIT = """
coal: {type: source, grid: network, cost: 20, capacity: 10}
mix: {type: source, grid: network, cost: 25, capacity: 10}
wood: {type: source, grid: network, cost: 60, capacity: 10}
"""
FUELLED = """
supply: {type: market, grid: gas, buy_price: 10}
mains: {type: market, grid: power, sell_price: 40}
engine: {type: chp, fuel: gas, heat: network, power: power,
         electric_efficiency: 0.4, thermal_efficiency: 0.5, capacity: 5}
boiler: {type: boiler, fuel: gas, heat: network, efficiency: 0.8, capacity: 10}
wood: {type: source, grid: network, cost: 60, capacity: 10}
"""


def made(plan):
    return dict(zip(plan.tables["heat"]["item"], plan.tables["heat"]["heat_mwh"] / 1000, strict=True))


@pytest.mark.parametrize(
    ("keys", "share", "heat"),
    [
        ("of: wood, min", 0.3, {"coal": 7, "wood": 3}),
        ("of: {wood: 1, mix: 25 %}, min", 0.2, {"coal": 2, "mix": 8}),  # 5 / 0.25 is less than 40 a green MWh
        ("of: {wood: 1, mix: 0.25}, min", 0.4, {"mix": 8, "wood": 2}),
        ("of: {coal: 1, mix: 0.5}, max", 0.1, {"mix": 2, "wood": 8}),
    ],
)
def test_a_quota_counts_each_plant_by_its_share(keys, share, heat):
    plan = planned(MERIT, f"green: {{type: quota, grid: network, {keys}: {share}}}")
    assert (made(plan), plan.figures["share_green"]) == (approx(heat), approx(share))


def test_a_quota_weighs_periods_holds_in_each_year_and_leaves_storages_out():
    """A year has 2 × (1,000 × 10 + 3,000 × 2) = 32,000 MWh, at 20 EUR and 40 more for wood."""
    rest = """
    economics: {years: 2, interest: 0}
    time: {step_hours: 2, periods: [{steps: 1, weight: 1000}, {steps: 1, weight: 3000}]}
    """
    rule = "green: {type: quota, grid: network, of: wood, min: {by_year: {1: 0.25, 2: 0.5}}}"
    plan = planned(MERIT + "tank: {type: storage, grid: network, capacity: 9, rate: 9}", rule, [10, 2], rest)
    assert plan.present_cost == approx(2 * 640_000 + 40 * (8_000 + 16_000))


@pytest.mark.parametrize(("keys", "peak"), [("", 1.5), (", traded: 1", 0), (", traded: 0.5", 1.5), (", traded: 0", 5)])
def test_traded_heat_counts_for_a_quota_only_if_asked(keys, peak):
    """Half has to come from the dear plant, and the site can give 7 of the 10 MW."""
    rule = f"utility: {{rules: {{green: {{type: quota, grid: network, of: peak, min: 0.5{keys}}}}}}}"
    result = settled("model: cooperative", rest=rule)
    assert result.dispatch["utility", "peak", "output"].tolist() == approx([peak])


def test_a_quota_shapes_the_coordinated_price():
    """Each MWh from the site replaces half a MWh at 20 and half a MWh at 80."""
    rule = "utility: {rules: {green: {type: quota, grid: network, of: peak, min: 0.5}}}"
    result = settled("model: coordinated", rest=rule)
    assert (column(result, "export_mw"), column(result, "export_price")) == (approx([7]), approx([50]))


@settings(max_examples=10)
@given(st.lists(st.integers(1, 10), min_size=1, max_size=5), st.integers(0, 10))
def test_a_quota_costs_its_share_of_the_dearer_heat(loads, tenths):
    plan = planned(MERIT, f"green: {{type: quota, grid: network, of: wood, min: {tenths / 10}}}", loads)
    assert plan.yearly_cost == approx(1000 * sum(loads) * (20 + 4 * tenths))


@pytest.mark.parametrize(
    ("keys", "heat"),
    [
        ("by: energy, of: supply, max: 12 GWh/a", {"boiler": 9.6, "wood": 0.4}),
        ("by: energy, of: [engine.fuel, boiler.fuel], max: 12 GWh", {"boiler": 9.6, "wood": 0.4}),
        ("by: power, of: [engine, boiler], max: 6000 kW", {"engine": 5, "boiler": 1, "wood": 4}),
        ("by: power, of: engine.power, max: 2", {"engine": 2.5, "boiler": 7.5}),
        ("by: full_load_hours, of: engine, max: 400", {"engine": 2, "boiler": 8}),
        ("by: full_load_hours, of: engine.power, max: 400 h/a", {"engine": 2, "boiler": 8}),
        ("by: full_load_hours, of: wood, min: 700", {"engine": 3, "wood": 7}),
        ("by: running_hours, of: engine, max: 999", {"boiler": 10}),
    ],
)
def test_limits_on_fuel_output_and_hours(keys, heat):
    """Against wood, a MWh of gas saves 0.8 × 60 in the boiler, and 0.5 × 60 + 0.4 × 40 in the engine."""
    assert made(planned(FUELLED, f"most: {{type: limit, {keys}}}")) == approx(heat)


def test_running_hours_go_to_the_steps_with_most_load():
    plan = planned(MERIT, "most: {type: limit, by: running_hours, of: coal, max: 2000}", [3, 9, 1, 5])
    assert flow(plan, "coal") == approx([0, 9, 0, 5])


def test_full_load_hours_make_a_chosen_plant_larger():
    plants = MERIT + "sun: {type: source, grid: network, invest: {max: 99, per_unit: 5000}}"
    assert sizes(planned(plants, "most: {type: limit, by: full_load_hours, of: sun, max: 500}")) == approx({"sun": 20})


def test_plants_share_an_area():
    """A m² saves 10 EUR under the first and 8 under the second, which gets the 1,000 m² that are left."""
    plants = """
    first: {type: source, grid: network, invest: {max: 2, per_unit: 10000}}
    second: {type: source, grid: network, invest: {max: 9, per_unit: 4000}}
    """.replace("    ", "")
    rule = "roof: {type: limit, by: size, of: {first: 1 m²/kW, second: 2000}, max: 3000 m²}"
    assert sizes(planned(MERIT + plants, rule)) == approx({"first": 2, "second": 0.5})


def test_a_size_is_limited_in_electric_mw():
    plants = FUELLED.replace("capacity: 5", "invest: {max: 9, per_unit: 10000}")
    assert sizes(planned(plants, "tie: {type: limit, by: size, of: engine.power, max: 2 MW}")) == approx(
        {"engine": 2.5}
    )


@pytest.mark.parametrize(("price", "built"), [(10_000, {"good": 10, "idle": 2}), (80_000, {"good": 0, "idle": 0})])
def test_plants_are_built_together_or_not_at_all(price, built):
    """The good plant saves 150,000 EUR."""
    plants = f"""
good: {{type: source, grid: network, invest: {{min: 1, max: 10, per_unit: 5000}}}}
idle: {{type: source, grid: network, cost: 99, invest: {{min: 2, max: 10, per_unit: {price}}}}}
"""
    assert sizes(planned(MERIT + plants, "pair: {type: built_together, of: [good, idle]}")) == approx(built)


@pytest.mark.parametrize("extra", ["", ", min_load: 0.1", ", min_load: 0.1, modules: 2"])
def test_plants_never_run_together(extra):
    """At 10 MW, 5 from the engine at −12 and 5 of wood at 60 are dearer than 10 from the boiler at 12.5."""
    plants = FUELLED.replace("capacity: 5", f"capacity: 5{extra}")
    plan = planned(plants, "apart: {type: never_together, of: [boiler, engine]}", [10, 6])
    assert (flow(plan, "engine", "heat"), flow(plan, "boiler", "heat")) == (approx([0, 5]), approx([10, 0]))


def test_heat_is_bought_only_while_a_plant_runs():
    plants = """
    city: {type: market, grid: network, buy_price: 10, buy_limit: 10}
    engine: {type: source, grid: network, cost: 50, capacity: 8, min_load: 0.5}
    boiler: {type: source, grid: network, cost: 40, capacity: 10}
    """
    plan = planned(plants, "reheat: {type: only_while, of: city, running: engine}", [10, 5])
    assert (flow(plan, "city", "bought"), flow(plan, "engine")) == (approx([6, 0]), approx([4, 0]))


def test_a_plant_that_is_not_built_does_not_count_as_running():
    plants = """
    city: {type: market, grid: network, buy_price: 10, buy_limit: 10}
    engine: {type: source, grid: network, min_load: 0.5, invest: {min: 1, max: 8, fixed: 900000}}
    boiler: {type: source, grid: network, cost: 40, capacity: 10}
    """
    assert planned(plants, "reheat: {type: only_while, of: city, running: engine}").yearly_cost == approx(400_000)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("quota, grid: network, of: wood", "limits nothing"),
        ("quota, grid: network, of: wood, min: 75", "Shares are fractions"),
        ("quota, grid: network, of: supply, min: 0.5", "names 'supply', which is no plant on 'network'"),
        ("quota, grid: network, of: wood, min: 0.5, max: 0.4", "min is above the max"),
        ("limit, by: energy, of: engine.feul, max: 1", "has no such flow. Did you mean 'fuel'?"),
        ("limit, by: energy, of: engin, max: 1", "is no component. Did you mean 'engine'?"),
        ("limit, by: energy, of: engine, max: 1 MW", "MW cannot be converted to MWh"),
        ("limit, by: energy, of: [], max: 1", "is empty"),
        ("limit, by: size, of: supply, max: 1", "has no size"),
        ("limit, by: running_hours, of: supply, max: 1", "has no upper limit"),
        ("limit, by: running_hours, of: engine, min: 1", "could be on at no load"),
        ("built_together, of: [engine, boiler]", "is no investment"),
        ("never_together, of: engine", "needs at least two"),
        ("only_while, of: wood, running: engine", "could be on at no load"),
    ],
)
def test_bad_rules_are_refused(rule, message):
    assert message in refusal(FUELLED, f"own: {{type: {rule}}}")


@pytest.mark.parametrize(
    ("rule", "key"),
    [
        ("limit, by: running_hours, of: base, max: 1", "by"),
        ("never_together, of: [base, peak]", "of"),
        ("fee, by: size, of: base, zones: {0: 2, 1: 1}", "zones"),
        ("asset, of: base, steps: {1: 5, 9: 50}", "steps"),
    ],
)
def test_the_coordinated_model_refuses_decisions_by_name(rule, key):
    result = heatpact.run(town("model: coordinated", rest=f"utility: {{rules: {{own: {{type: {rule}}}}}}}"))["deal"]
    assert result.status == "refused" and f"utility.rules.own.{key} is a yes-or-no" in result.problems[0]


def test_running_hours_hold_a_chosen_plant_to_its_best_steps_even_when_relaxed():
    """In 1,000 h a MW saves 60,000 EUR for 10,000, so it is built for the 6 MW. Relaxed, 10 GWh still take 10 MW."""
    plants = """
    boiler: {type: source, grid: network, cost: 80, capacity: 10}
    probes: {type: source, grid: network, cost: 20, invest: {max: 100, per_unit: 10000}}
    """
    rule = "rest: {type: limit, of: probes, by: running_hours, max: 1000}"
    plan = planned(plants, rule, load=[4, 6])
    assert (flow(plan, "probes"), plan.yearly_cost) == (approx([0, 6]), approx(500_000))
    relaxed = Parties(centre(plants, rule, load=[4, 6]).system).closed("utility").relaxed()
    assert solve_once(relaxed, Budget()).objective == approx(20 * 10_000 + 10 * 10_000)
