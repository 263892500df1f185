"""Temperatures that are handed on from grid to grid."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import heatpact
from heatpact.temperatures import radiator_temperatures
from tests.actors.cases import site_case, solve_site
from tests.actors.supply import serving

RADIATORS = "radiators: {load: LOAD, design_load: 10, design_supply: 90, design_return: 70 MORE}"
GROUND = "{efficiency: 0.9, design_supply: 110, design_return: 60}"
PIPE = f"type: pipe, source: works, sink: hot, capacity: 50, ground: {GROUND}"
CHAIN = f"""
load: {{type: demand, grid: hot, load: 10}}
main: {{{PIPE}, pump: {{power: power, pressure: 16.72, efficiency: 1}}}}
plant: {{type: source, grid: works, cost: 1, capacity: 50}}
power: {{type: market, grid: power, buy_price: 1}}
"""


def ends(case, grid):
    own, timeline = case.system.site.grids[grid], case.system.timeline
    return [timeline.per_step(own.supply).tolist(), timeline.per_step(own.return_).tolist()]


def rooms(load, more="", rest=""):
    grid = RADIATORS.replace("LOAD", str(load)).replace(" MORE", more)
    return ends(site_case("", rest or "time: {periods: [{steps: 3}]}", f"hot: {{carrier: heat, {grid}}}"), "hot")


def test_deecos_heating_curve():
    """The guide's check 1."""
    assert rooms([5, 10, 0]) == [approx([60.533, 90, 20], abs=5e-4), approx([50.533, 70, 20], abs=5e-4)]
    assert rooms(10, ", surface_ratio: 0.5")[0] == approx([60.533] * 3, abs=5e-4)


def test_the_night_sets_the_rooms_back():
    year = "time: {}\nseries: {air: {generate: {type: weather, region: 4}}}"
    assert rooms(0, ", night: {from_hour: 22, to_hour: 7}", year)[0][:24] == approx([16] * 7 + [20] * 15 + [16] * 2)


@given(st.floats(0.01, 1.2), st.floats(1.1, 1.5))
def test_radiators_give_off_their_load_by_the_log_mean_excess(share, exponent):
    supply, back = radiator_temperatures(share, 90, 70, 20, exponent)
    lmtd = heatpact.temperatures.lmtd
    assert (lmtd(supply, back, 20, 20) / lmtd(90, 70, 20, 20)) ** exponent == approx(share)


def test_deecos_pipe():
    """The guide's check 3. 1,672 J/kg are 16.72 bar."""
    grids = "hot: {carrier: heat, supply: 90, return: 50}\nworks: {carrier: heat, follows: main, specific_heat: 4.18}"
    assert ends(site_case(CHAIN, grids=grids), "works") == [approx([92.667], abs=5e-4), approx([48.667], abs=5e-4)]
    plan = solve_site(CHAIN, grids=grids)
    assert (plan.of("main", "source"), plan.of("main", "power")) == (approx([11]), approx([0.1]))


@pytest.mark.parametrize(
    ("works", "hot", "expected"),
    [
        ("supply: 100, return: 40", "follows: main", [100, 40, 97, 41]),
        ("supply: 100, follows: main", "return: 40, follows: main", [100, 39, 97, 40]),
        ("return: 40, follows: main", "supply: 100, follows: main", [103, 40, 100, 41]),
        ("follows: main", "supply: 100, return: 40", [103, 39, 100, 40]),
    ],
)
def test_either_end_of_a_pipe_may_set_either_temperature(works, hot, expected):
    """deeco's four types of node. κ is 1/30, of an excess of 90 K and of 30 K."""
    grids = f"hot: {{carrier: heat, {hot}}}\nworks: {{carrier: heat, {works}}}"
    case = site_case(CHAIN, grids=grids)
    assert [own for grid in ("works", "hot") for (own,) in ends(case, grid)] == approx(expected)
    spreads = (expected[0] - expected[1]) / (expected[2] - expected[3])
    assert solve_site(CHAIN, grids=grids).of("main", "source") == approx([10 * spreads])


def test_the_load_sets_a_boilers_efficiency_through_an_exchanger():
    """The returns of 50.533 and 70 °C reach the boiler 5 K warmer."""
    plan = serving(
        "type: condensing_boiler, fuel: gas, heat: works, capacity: 20",
        load=[5, 10],
        ends=RADIATORS.replace("LOAD", "[5, 10]").replace(" MORE", ""),
        grids="works: {carrier: heat, follows: link}",
        more="link: {type: heat_exchanger, source: works, sink: hot, approach: 5, capacity: 20}",
    )
    wet = 1.0921194 - 3.0329e-4 * 55.533 - 3.5584e-5 * 55.533**2
    assert plan.of("plant", "fuel") == approx([5 / wet, 10 / (0.9818 - 5e-4 * 75)], rel=1e-5)


def test_a_simple_link_has_an_efficiency_a_pump_and_a_temperature_test():
    plan = serving(
        "type: heat_exchanger, source: warm, sink: hot, efficiency: 0.8, approach: 5, capacity: 20, "
        "auxiliary: {power: power, share: 0.01}",
        grids="warm: {carrier: heat, supply: [75, 74]}",
        more="waste: {type: waste_heat, heat: warm, load: 50}",
    )
    assert (plan.of("plant", "source"), plan.of("plant", "auxiliary")) == (approx([12.5, 0]), approx([0.1, 0]))


@settings(max_examples=10)
@given(st.integers(45, 120), st.integers(15, 40))
def test_a_pipe_loses_by_its_mean_excess_over_the_soil(supply, back):
    grids = f"hot: {{carrier: heat, supply: {supply}, return: {back}}}\nworks: {{carrier: heat, follows: main}}"
    lost = solve_site(CHAIN, grids=grids).of("main", "source")[0] - 10
    assert lost == approx(10 / (supply - back) * (supply + back - 20) / 30)


@pytest.mark.parametrize(
    ("works", "hot", "message"),
    [
        ("follows: main", "follows: main", "leads in a circle through 'hot' and 'works'"),
        ("follows: plant", "supply: 90, return: 50", "no pipe, heat exchanger or tank on this grid"),
        ("follows: main, supply: 99, return: 9", "supply: 90, return: 50", "that the grid has of its own"),
        ("loss: 0", "supply: 90, return: 50", "needs a supply temperature"),
        ("follows: main", "supply: 90", "needs the return temperature"),
    ],
)
def test_a_temperature_needs_exactly_one_setter(works, hot, message):
    with pytest.raises(heatpact.CaseError, match=message):
        site_case(CHAIN, grids=f"hot: {{carrier: heat, {hot}}}\nworks: {{carrier: heat, {works}}}")
