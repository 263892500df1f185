"""The same types serve every carrier."""

from pytest import approx

import heatpact
from tests.actors.cases import books, case_of, solve_site


def test_hydrogen_is_made_stored_and_burnt_in_a_fuel_cell():
    """1 MW of heat in step 2 takes 2 MWh of hydrogen, and gives 0.8 MWh of power to sell at 100.

    A store of 80 % each way needs 3.125 MWh for that, made from 6.25 MWh of power at 10: 62.5 − 80 EUR.
    """
    site = solve_site(
        """
        market: {type: market, grid: power, buy_price: [10, 500], sell_price: [0, 100]}
        stack: {type: electrolyser, power: power, product: hydrogen, efficiency: 0.5, capacity: 9}
        bottles: {type: storage, grid: hydrogen, capacity: 9, rate: 9, efficiency: 0.8}
        cell: {type: chp, fuel: hydrogen, heat: hot, power: power, thermal_efficiency: 0.5, electric_efficiency: 0.4,
               capacity: 2}
        dryer: {type: demand, grid: hot, load: [0, 1]}
        """,
        grids="hydrogen: {carrier: hydrogen}",
    )
    assert books(site) == approx({"energy": -17.5})


def test_a_battery_feeds_an_electric_boiler():
    """0.9 MW of heat take 1 MWh of power. Through a battery of 80 % each way that is 1.5625 MWh at 16."""
    site = solve_site("""
        market: {type: market, grid: power, buy_price: [16, 500]}
        battery: {type: storage, grid: power, capacity: 9, rate: 9, efficiency: 0.8}
        electrode: {type: boiler, fuel: power, heat: hot, efficiency: 0.9, capacity: 2}
        dryer: {type: demand, grid: hot, load: [0, 0.9]}
    """)
    assert books(site) == approx({"energy": 25})


def test_an_exchanger_bought_by_area_has_a_minimum_load_and_starts():
    """Across 20 K, 100 m² carry 2 MW and at least 1. So the boiler has to meet the 0.5 MW of step 2, for 25 EUR.

    The area costs 10 EUR and the start after it 3.
    """
    site = solve_site(
        """
        furnace: {type: waste_heat, load: 9, heat: hot}
        plates: {type: heat_exchanger, source: hot, sink: warm, k: 1, min_load: 0.5, start_cost: 3,
                 invest: {max: 500, per_unit: 0.1}}
        boiler: {type: source, grid: warm, capacity: 9, cost: 50}
        rooms: {type: demand, grid: warm, load: [2, 0.5]}
        """,
        grids="{hot: {carrier: heat, supply: 90, return: 70}, warm: {carrier: heat, supply: 70, return: 50}}",
    )
    assert site.present_cost == approx(38)


def test_the_four_states_of_a_station():
    """Import, export, and each of them while the furnace's heat passes through the station to the rooms."""
    case = case_of("""
        site:
          grids: {flue: {carrier: heat, supply: 100}, rooms: {carrier: heat, supply: 40}}
          components:
            furnace: {type: waste_heat, load: [0, 3, 1, 3], heat: flue}
            load: {type: demand, grid: rooms, load: [2, 0, 2, 2]}
            boiler: {type: source, grid: rooms, capacity: 4, cost: 70}
        station: {network: network, export_limit: 9, import_limit: 9, variants: {exchanger: {capacity: 9}}}
        contracts: {flat: {model: contractual, export_price: 20, import_price: 60}}
    """)
    exchange = heatpact.run(case)["flat"].exchange
    assert list(exchange["import_mw"]) == approx([2, 0, 1, 0])
    assert list(exchange["export_mw"]) == approx([0, 3, 0, 1])
