"""Operation without foresight."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from tests.actors.cases import parsed

GRIDS = """
network: {carrier: heat, supply: 80, return: 40, specific_heat: 4.18}
power: {carrier: electricity}
"""
# 1,000 m³ hold 1.16111 MWh/K.
PER_K = 1000 * 4.18 / 3600
PIT = "pit: {carrier: heat, follows: tank, specific_heat: 4.18}"
TANK = "type: tank, grid: pit, capacity: 1000, min_temperature: 10, max_temperature: 90"
WAYS = ("step_by_step", "foresight")
PEAK = "peak: {type: source, grid: network, cost: 100, capacity: 50}\n"


def town(components, load, grids="", rules="", operation="step_by_step", **rest):
    parts = {"town": {"type": "demand", "grid": "network", "load": load}, **parsed(components)}
    utility = {"grids": parsed(GRIDS + grids), "components": parts, "rules": parsed(rules), "shadow_prices": True}
    sections = {"economics": {"years": 1, "interest": 0}, "time": {"periods": [{"steps": len(load)}]}} | rest
    return heatpact.Case(utility=utility, operation=operation, **sections)


def planned(*arguments, **keys):
    found = heatpact.plan(town(*arguments, **keys), gap=0)
    assert found.certificate["passed"]
    return found


def flow(found, component, quantity):
    return found.dispatch["utility", component, quantity].tolist()


def test_a_store_is_not_filled_for_a_dearer_hour():
    parts = """
gas: {type: source, grid: network, cost: [10, 100], capacity: 9}
store: {type: storage, grid: network, capacity: 9, rate: 9}"""
    blind, wise = planned(parts, [1, 1]), planned(parts, [1, 1], operation="foresight")
    assert (blind.status, blind.gap, blind.yearly_cost) == ("simulated", None, approx(110))
    assert (wise.status, wise.yearly_cost) == ("optimal", approx(20))


def test_a_store_is_emptied_at_the_first_chance_and_the_year_is_repeated():
    """The last step's waste heat reaches the first only in the second run."""
    found = planned(
        """
gas: {type: source, grid: network, cost: [10, 100, 10], capacity: 9}
waste: {type: waste_heat, heat: network, load: [0, 0, 3], must_run: true}
store: {type: storage, grid: network, capacity: 9, rate: 9}""",
        [2, 2, 0],
    )
    assert flow(found, "store", "discharge") == approx([2, 1, 0])
    assert found.tables["simulation"]["repeats"].item() == 2


def charged(power, keys=""):
    parts = f"""
tank: {{{TANK}, temperature: 80, u: 0.1{keys}}}
waste: {{type: waste_heat, heat: pit, load: [{power}, 0], must_run: true}}
taker: {{type: demand, grid: pit, load: [0, {power}]}}"""
    return planned(parts + "\n" + PEAK, [0, 0], PIT)


def test_deecos_tank_gains_by_explicit_euler_and_halves_a_step_that_is_too_long():
    """The guide's check 8."""
    slow, fast = charged(1), charged(5)
    assert flow(slow, "tank", "temperature")[0] == approx(80.858, abs=5e-4)
    assert flow(slow, "tank", "lost")[0] == approx(3.8752e-3)
    assert [own.tables["simulation"]["halved_steps"].item() for own in (slow, fast)] == [0, 2]
    assert flow(fast, "tank", "temperature")[0] == approx(84.30, abs=5e-3)
    assert charged(5, ", max_change: 5").tables["simulation"]["halved_steps"].item() == 0


@pytest.fixture(scope="module")
def sunny_days():
    sun = np.tile([0, 0, 500, 900, 700, 0], 4)
    parts = f"""{PEAK}
tank: {{{TANK}, temperature: 50, u: 0.5, max_change: 50}}
link: {{type: mixer, source: pit, sink: network, capacity: 20}}
pump: {{type: heat_pump, source: pit, sink: network, power: power, carnot_share: 0.5, min_lift: 5, capacity: 0.5}}
market: {{type: market, grid: power, buy_price: 50, co2: 400}}
field: {{type: solar_collector, heat: pit, capacity: 8000, irradiance: {sun.tolist()}, ambient: 10, must_run: true,
  optical_efficiency: 0.8, linear_loss: 3}}"""
    return sun, planned(parts, [4] * 24, PIT)


def test_the_tanks_temperature_sets_the_yield_the_share_and_the_cop(sunny_days):
    """Against a simulation written out here, from the temperature that the first step saw."""
    sun, found = sunny_days
    gain = np.subtract(flow(found, "tank", "charge"), flow(found, "tank", "discharge")) - flow(found, "tank", "lost")
    warmth, rows = flow(found, "tank", "temperature")[0] - gain[0] / PER_K, []
    for light in sun:
        seen = round(2 * warmth) / 2
        solar, direct = 8000e-6 * max(0.8 * light - 3 * (seen - 10), 0), 4 * max(seen - 40, 0) / 40
        power = 0.5 / (0.5 * 353.15 / (80 - seen))
        warmth += (solar - direct - (0.5 - power) - 0.5e-6 * 553.6 * (warmth - 10)) / PER_K
        rows.append((solar, direct, power, warmth))
    ours = [("field", "heat"), ("link", "heat"), ("pump", "power"), ("tank", "temperature")]
    assert approx(np.array(rows), abs=1e-5) == np.array([flow(found, *key) for key in ours]).T
    assert np.ptp(np.array(rows)[:, 3]) > 3
    assert found.burdens["co2"] == approx(0.4 * np.array(rows)[:, 2].sum())


def test_the_temperatures_table_has_what_the_neighbours_saw(sunny_days):
    _, found = sunny_days
    seen = found.tables["temperatures"]["pit.supply"].tolist()
    assert seen[1:] == approx(flow(found, "tank", "temperature")[:-1], abs=0.25)


@settings(max_examples=8)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9), st.integers(1, 99)), min_size=2, max_size=6))
def test_foresight_is_never_worse_and_without_a_store_no_better(steps):
    load, waste, cost = map(list, zip(*steps, strict=True))
    parts = f"""{PEAK}
gas: {{type: source, grid: network, cost: {cost}, capacity: 6, min_load: 0.5}}
waste: {{type: waste_heat, heat: network, load: {waste}}}
"""
    store = "store: {type: storage, grid: network, capacity: 5, rate: 3, loss: 0.1, start_level: 0}"
    blind, wise = ([planned(own, load, operation=way).yearly_cost for own in (parts, parts + store)] for way in WAYS)
    assert blind[0] == approx(wise[0], abs=1e-4)
    assert wise[1] <= blind[1] + 1e-4


def test_sizes_and_their_costs_follow_the_peaks_and_steer_nothing():
    """Wood runs for its low price, though its size costs more than it saves. The shed follows the peak of 5 MW."""
    found = planned(
        PEAK + "wood: {type: source, grid: network, cost: 10, invest: {max: 9, per_unit: 1000, embodied: {co2: 2}}}",
        [2, 8],
        rules="""
both: {type: limit, of: wood, by: power, max: 5}
shed: {type: asset, of: wood, by: peak, fixed: 7, per_unit: 10}
fee: {type: fee, of: peak, by: peak, zones: {0: 1, 9: 2}}
safe: {type: backup, grid: network}""",
    )
    assert flow(found, "wood", "output") == approx([2, 5])
    burdens = found.tables["burdens"].set_index("burden")[["fixed", "variable"]]
    assert burdens.loc["cost"].tolist() == approx([5000 + 57 + 3, 70 + 300])
    assert burdens.loc["co2"].tolist() == approx([10, 0])


def test_weights_choose_each_step_and_support_years_their_own_prices():
    parts = """
gas: {type: source, grid: network, cost: 10, co2: 200, capacity: 9}
wood: {type: source, grid: network, cost: {by_year: {1: 25, 2: 35}}, capacity: 9}"""
    found = planned(parts, [1], objective={"cost": 1, "co2": 100}, economics={"years": 2, "interest": 0})
    assert flow(found, "wood", "output") == approx([1, 0])
    assert found.figures["goal"] == approx((25 + 30) / 2)


def test_the_site_runs_step_by_step_too():
    site = {"grids": parsed(GRIDS), "components": parsed(PEAK + "own: {type: demand, grid: network, load: [1, 2]}")}
    time = {"periods": [{"steps": 2, "weight": 10}], "step_hours": 3}
    case = heatpact.Case(site=site, time=time, economics={"years": 1, "interest": 0}, operation="step_by_step")
    assert heatpact.plan(case).yearly_cost == approx(9000)


PUMP = "pump: {type: heat_pump, source: pit, sink: network, power: power, carnot_share: 0.5, min_lift: 5, SIZE}"
WARM = f"tank: {{{TANK}, temperature: 50}}\nmarket: {{type: market, grid: power, buy_price: 5}}\n"


@pytest.mark.parametrize(
    ("parts", "rules", "message"),
    [
        ("gas: {type: source, grid: network, capacity: 2, min_load: 0.5, min_run_time: 2}", "", "min_run_time needs"),
        ("store: {type: storage, grid: network, rate: 1, invest: {max: 9}}", "", "store.invest cannot be sized"),
        ("", "few: {type: limit, of: peak, by: energy, max: 9}", "rules.few ties steps together"),
        ("", "green: {type: quota, grid: network, of: peak, min: 0.1}", "rules.green ties steps together"),
        (PUMP.replace("SIZE", "invest: {max: 1}"), "", "pump.invest cannot be sized"),
        (PUMP.replace("SIZE", "capacity: 1"), "wear: {type: upkeep, of: pump.power, price: 1}", "cannot book"),
        (
            PUMP.replace("SIZE", "capacity: 1"),
            "aid: {type: operating_aid, of: pump, market: market, share: 0.5}",
            "cannot book",
        ),
        (
            "engine: {type: chp, fuel: pit, heat: network, power: power, electric_efficiency: 0.3, "
            "thermal_efficiency: 0.5, capacity: 1, min_load: 0.5}",
            "group: {type: balancing_group, of: engine, imbalance: 1, imbalance_price: 9}",
            "rules.group schedules ahead",
        ),
    ],
)
def test_what_needs_foresight_is_refused_by_name(parts, rules, message):
    with pytest.raises(heatpact.CaseError, match=message):
        planned(PEAK + WARM + parts, [1, 1, 1], PIT, rules)


def test_a_step_without_a_plan_is_named():
    with pytest.raises(heatpact.NoPlanError, match="network lacks 10 MW in step 2"):
        planned(PEAK, [1, 60])
    with pytest.raises(heatpact.NoPlanError, match="network cannot get rid of 4 MW in step 1"):
        planned(PEAK + "waste: {type: waste_heat, heat: network, load: 5, must_run: true}", [1, 6])


def test_a_fixed_size_is_run_as_given_and_paid_for():
    parts = """
waste: {type: waste_heat, heat: network, load: [5, 0]}
store: {type: storage, grid: network, rate: 9, invest: {max: 9, per_unit: 7}}"""
    found = planned(PEAK + parts, [0, 5], rules="size: {type: fixed_size, of: store, size: 2}")
    assert found.yearly_cost == approx(14 + 300)


def test_a_limit_on_sizes_that_the_run_breaks_is_named():
    wood = "wood: {type: source, grid: network, cost: 10, invest: {max: 9}}"
    with pytest.raises(heatpact.NoPlanError, match="and keep 'roof'"):
        planned(PEAK + wood, [5], rules="roof: {type: limit, of: wood, by: size, max: 2}")
