import pytest
from pytest import approx

from heatpact import CaseError
from tests.actors.cases import site_case, solve_site


def test_heat_pump_takes_the_rest_of_its_heat_from_the_source():
    """4 MW at a COP of 4 are 1 MW of power at 100 and 3 MW from the source at 10."""
    plan = solve_site("""
        exchange: {type: market, grid: power, buy_price: 100}
        well: {type: source, grid: warm, capacity: 9, cost: 10}
        lift: {type: heat_pump, source: warm, sink: hot, power: power, cop: 4, capacity: 4}
        dryer: {type: demand, grid: hot, load: 4}
    """)
    assert plan.of("lift", "source") == approx([3])
    assert plan.present_cost == approx(130)


def test_carnot_share_follows_each_steps_supply_temperatures():
    """The sink is at 360 K. Lifts of 60 and 30 K give COPs of 0.5 × 6 = 3 and 0.5 × 12 = 6."""
    plan = solve_site(
        """
        exchange: {type: market, grid: power, buy_price: 100}
        well: {type: source, grid: warm, capacity: 9}
        lift: {type: heat_pump, source: warm, sink: hot, power: power, carnot_share: 0.5, capacity: 6}
        dryer: {type: demand, grid: hot, load: 6}
        """,
        grids="{hot: {carrier: heat, supply: 86.85, return: 70}, warm: {carrier: heat, supply: [26.85, 56.85]}}",
    )
    assert plan.of("lift", "power") == approx([2, 1])


def test_heat_pump_on_a_cold_grid_relieves_the_chiller():
    """4 MW of heat take 3 of the mill's 5 MW. The chiller removes 2 with 1 MW, and the heat pump needs 1."""
    plan = solve_site("""
        exchange: {type: market, grid: power, buy_price: 100}
        mill: {type: demand, grid: cold, load: 5}
        chiller: {type: cooler, grid: cold, power: power, eer: 2, capacity: 9}
        lift: {type: heat_pump, source: cold, sink: hot, power: power, cop: 4, capacity: 9}
        dryer: {type: demand, grid: hot, load: 4}
    """)
    assert plan.of("chiller", "heat") == approx([2])
    assert plan.present_cost == approx(200)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("source: hot, sink: warm, cop: 3", "not colder than the sink"),
        ("source: hot, sink: hot, carnot_share: 0.5", "not colder than the sink"),
        ("source: warm, sink: hot", "exactly one of cop and carnot_share"),
        ("source: warm, sink: hot, cop: 3, carnot_share: 0.5", "exactly one of cop and carnot_share"),
        ("source: warm, sink: hot, carnot_share: 0.1", "COP of 0.726"),  # 0.1 × 363.15 / 50
        ("source: gas, sink: hot, cop: 3", "must be a heat or cold grid"),
    ],
)
def test_impossible_heat_pump_is_refused(keys, message):
    with pytest.raises(CaseError, match=message):
        site_case(f"lift: {{type: heat_pump, power: power, capacity: 1, {keys}}}")


LIFT = """
load: {{type: demand, grid: hot, load: 1}}
well: {{type: source, grid: warm, capacity: 9}}
spare: {{type: source, grid: hot, capacity: 9, cost: 100}}
power: {{type: market, grid: power, buy_price: 1}}
pump: {{type: heat_pump, sink: hot, power: power, {}}}
"""


def test_a_pump_on_ambient_air():
    """COP = 0.5 × 368.15 / lift, from 5 K below the air to 5 K above the supply."""
    plan = solve_site(LIFT.format("ambient: [0, 20], approach: 5, carnot_share: 0.5, capacity: 2"))
    assert plan.of("pump", "power") == approx([200 / 368.15, 160 / 368.15])


def test_the_cop_from_supply_and_return():
    """The means are 30 / ln(363.15 / 333.15) = 347.934 K and 10 / ln(313.15 / 303.15) = 308.123 K."""
    grids = "{hot: {carrier: heat, supply: 90, return: 60}, warm: {carrier: heat, supply: 40, return: 30}}"
    plan = solve_site(LIFT.format("source: warm, lorenz_share: 0.5, capacity: 2"), grids=grids)
    assert plan.of("pump", "power") == approx([2 * 39.811 / 347.934], rel=1e-4)


def test_with_a_least_lift_temperatures_may_cross():
    """The sink is too cool, 2 K above the source, 30 K above it, and too hot."""
    keys = "source: warm, carnot_share: 0.5, min_lift: 10, max_supply: 80, capacity: 2"
    plan = solve_site(LIFT.format(keys), grids="hot: {carrier: heat, supply: [35, 42, 70, 85]}")
    assert plan.of("pump", "power") == approx([0, 20 / 315.15, 60 / 343.15, 0])


def test_a_size_in_electric_power():
    plan = solve_site(LIFT.format("source: warm, cop: [4, 2], sized_by: power, invest: {max: 9, per_unit: 1}"))
    assert plan.sizes["pump"] == approx(0.5)


def pump_at_55(keys):
    return solve_site(
        f"""
        load: {{type: demand, grid: hot, load: 1, unserved_price: 999}}
        power: {{type: market, grid: power, buy_price: 1}}
        waste: {{type: source, grid: warm, capacity: 9}}
        pump: {{type: heat_pump, sink: hot, power: power, carnot_share: 0.5, capacity: 1, {keys}}}
        """,
        grids="{hot: {carrier: heat, supply: 55}, warm: {carrier: heat, supply: 30, return: 20}}",
    )


def test_ice_takes_a_quarter_of_the_cop():
    plan = pump_at_55("ambient: [7, 2], approach: 5, defrost: {}")
    assert 1 / plan.of("pump", "power") == approx([2.8720, 1.9830], abs=5e-5)


def test_each_side_has_its_approach_and_the_sources_return_may_count():
    plan = pump_at_55("source: warm, source_end: return, source_approach: 3, sink_approach: 5")
    assert 1 / plan.of("pump", "power") == approx([0.5 * 333.15 / 43])


@pytest.mark.parametrize(
    ("keys", "heat"),
    [
        ("min_source: 6", [0, 1, 1]),
        ("max_source: 6", [1, 1, 0]),
        ("min_cop: 3.5", [0, 0, 1]),  # 2.7, 3.3 and 4.7
        ("min_supply: [50, 55, 60]", [1, 1, 0]),
    ],
)
def test_it_is_shut_beyond_its_limits(keys, heat):
    assert pump_at_55(f"ambient: [-5, 6, 20], {keys}").of("pump", "heat") == approx(heat)
