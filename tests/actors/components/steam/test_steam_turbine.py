import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import heatpact
from tests.actors.cases import site_case

GRIDS = """
high: {carrier: heat, supply: 280, enthalpy: 3600}
mid: {carrier: heat, supply: 190, enthalpy: 2880}
low: {carrier: heat, supply: 140, enthalpy: 2520}
"""


def mill(turbine, mid=8, low=14, spot=500):
    """A tonne holds 1, 0.8 and 0.7 MWh in the three headers."""
    parts = f"""
    boiler: {{type: source, grid: high, cost: 10, capacity: 200}}
    mid_load: {{type: demand, grid: mid, load: {mid}}}
    low_load: {{type: demand, grid: low, load: {low}}}
    sale: {{type: market, grid: power, sell_price: {spot}}}
    bypass: {{type: let_down, source: high, sink: mid}}
    reducer: {{type: let_down, source: mid, sink: low}}
    turbine: {{type: steam_turbine, inlet: high, power: power, efficiency: 0.9, {turbine}}}
    """
    return site_case(parts, grids=GRIDS)


def flows(case):
    return heatpact.plan(case, "site").dispatch["site"].iloc[0]


def test_each_outlet_makes_its_own_drop():
    own = flows(mill("capacity: 99, outlets: {mid: {}, low: {}}"))["turbine"]
    assert (own["steam"], own["power"]) == pytest.approx((10 + 20, 0.9 * (10 * 0.2 + 20 * 0.3)))


def test_the_outlets_share_the_inlet_and_the_rest_is_let_down():
    found = flows(mill("capacity: 25 t/h, outlets: {mid: {}, low: {}}"))
    assert found["turbine", "power"] == pytest.approx(0.9 * (5 * 0.2 + 20 * 0.3))
    assert found["bypass", "heat"] == pytest.approx(4)


def test_the_condenser_takes_what_is_left_or_at_least_its_share():
    turbine = "capacity: 50, outlets: {mid: {}, low: {}}, condenser: {enthalpy: 1800, limit: 12, min_share: 0.25}"
    assert flows(mill(turbine))["turbine", "condensed"] == pytest.approx(12 * 0.5)
    assert flows(mill(turbine, spot=18))["turbine", "condensed"] == pytest.approx(10 * 0.5)


@settings(max_examples=15)
@given(st.integers(0, 30), st.integers(0, 30), st.integers(0, 200))
def test_the_energy_adds_up(mid, low, spot):
    turbine = "invest: {max: 60, per_unit: 1}, outlets: {mid: {}, low: {}}, condenser: {enthalpy: 1800}"
    own = flows(mill(turbine, mid, low, spot))["turbine"]
    assert own["inlet"] == pytest.approx(own[["heat to mid", "heat to low", "condensed"]].sum() + own["power"] / 0.9)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("", "nowhere to leave its steam"),
        ("outlets: {lwo: {}}", "Did you mean 'low'"),
        ("outlets: {hot: {}}", "needs the enthalpy"),
        ("outlets: {low: {enthalpy: 3700}}", "not below the inlet's"),
        ("outlets: {low: {limit: -1}}", "outlets.low.limit is -1"),
        ("outlets: {low: {min_share: 0.6}, mid: {min_share: 0.6}}", "more than 1"),
    ],
)
def test_a_fault_is_named(keys, words):
    with pytest.raises(heatpact.CaseError, match=words):
        mill(f"capacity: 9, {keys}")
