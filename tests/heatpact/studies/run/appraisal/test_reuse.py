"""A furnace gives off 10 MW that have to go somewhere, and the station takes 4."""

import pytest
from pytest import approx

import heatpact
from tests.actors.cases import case_of

CASE = """
time: {periods: [{steps: 2, weight: 100}]}
site:
  grids:
    hot: {carrier: heat, supply: 120, return: 90}
    warm: {carrier: heat, supply: 70, return: 50}
    cold: {carrier: cold, supply: 10, return: 16}
    power: {carrier: electricity}
  components:
    mains: {type: market, grid: power, buy_price: 10}
    outlet: {type: heat_exchanger, source: hot, sink: station, capacity: 4}
    SITE
utility:
  grids: {network: {carrier: heat, supply: 80, return: 50}}
  components:
    town: {type: demand, grid: network, load: TOWN}
    gas: {type: source, grid: network, capacity: 20, cost: 50}
    relief: {type: vent, grid: network}
station: {network: network, import_limit: 0, export_limit: 4}
contracts:
  flat: {model: contractual, export_price: 25, import_price: 90}
"""
FURNACE = "furnace: {type: waste_heat, load: 10, heat: hot, max_loss: 0}"
STEP_DOWN = "step: {type: heat_exchanger, source: hot, sink: warm, capacity: 10}"


def shares(*site, town=10):
    case = case_of(CASE.replace("SITE", "\n    ".join(site)).replace("TOWN", str(town)))
    figures = heatpact.run(case, gap=1e-7)["flat"].key_figures.loc["site"]
    return figures["waste_heat_used_share"], figures["reference_waste_heat_used_share"]


@pytest.mark.parametrize(
    "dump",
    [
        ["fan: {type: cooler, grid: hot, power: power, eer: 6, capacity: 10}"],
        ["fan: {type: cooling_tower, grid: hot, power: power, mode: dry, ambient: 20, eer: 30, capacity: 10}"],
        ["roof: {type: vent, grid: hot}"],
        ["river: {type: market, grid: hot, sell_price: -1}"],
        [STEP_DOWN, "roof: {type: vent, grid: warm}"],
        [
            "fan: {type: cooler, grid: hot, sink: warm, power: power, eer: 6, capacity: 10}",
            "a: {type: vent, grid: warm}",
        ],
    ],
)
def test_heat_that_is_dumped_is_not_used(dump):
    assert shares(FURNACE, *dump) == approx((0.4, 0))


def test_a_grid_shares_its_heat_between_a_demand_and_a_vent():
    halls = "halls: {type: demand, grid: warm, load: [3, 1]}"
    assert shares(FURNACE, STEP_DOWN, halls, "roof: {type: vent, grid: warm}") == approx((0.6, 0.2))


def test_what_the_utility_dumps_is_not_used_either():
    assert shares(FURNACE, "roof: {type: vent, grid: hot}", town=1) == approx((0.1, 0))


def test_heat_is_followed_through_a_store():
    """Of the first step's 10 MW, 4 are sold at once, 3 are stored and sold later, and 3 are vented."""
    tank = "tank: {type: storage, grid: hot, capacity: 3, rate: 9}"
    assert shares(FURNACE.replace("10", "[10, 0]"), tank, "roof: {type: vent, grid: hot}") == approx((0.7, 0))


def test_cooled_heat_is_used_as_far_as_a_heat_pump_lifts_it():
    """For 4 MW at a COP of 4, it takes 3 MW out of the cold grid. A well cools the rest."""
    racks = "racks: {type: waste_heat, load: 10, cold: cold, max_loss: 0}"
    lift = "lift: {type: heat_pump, source: cold, sink: hot, power: power, cop: 4, capacity: 4}"
    assert shares(racks, lift, "well: {type: source, grid: cold, capacity: 10, cost: 1}") == approx((0.3, 0))
