import pytest

import heatpact
from tests.actors.cases import books, site_case, solve_site

PARTS = """
load: {type: demand, grid: hot, load: [0, 7]}
grid: {type: market, grid: power, buy_price: [10, 20], sell_price: [0, 20]}
gas: {type: source, grid: hot, cost: 100, capacity: 9}
steel: {type: power_store, grid: power, heat: hot, capacity: 6, rate: 10, thermal_efficiency: 0.7, %s}
"""


def test_its_discharge_is_heat_and_power():
    cost = books(solve_site(PARTS % "electric_efficiency: 0.25"))["energy"]
    assert cost == pytest.approx(6 * 10 - 1.5 * 20 + (7 - 4.2) * 100)


def test_it_may_pass_power_through_where_allowed():
    cost = books(solve_site(PARTS % "electric_efficiency: 0.25, one_way: false"))["energy"]
    assert cost == pytest.approx(6 * 10 + 4 * 20 - 2.5 * 20)


def test_it_makes_no_energy():
    with pytest.raises(heatpact.CaseError, match="gives back more than it discharges"):
        site_case(PARTS % "electric_efficiency: 0.35")


def test_a_chosen_size_holds_all_that_is_discharged():
    """A MWh of size saves 0.7 × 100 − 10 for 15 EUR, so it is built for the whole load: 7 / 0.7 MWh."""
    parts = PARTS.replace("capacity: 6", "invest: {max: 50, per_unit: 15}") % "electric_efficiency: 0"
    assert books(solve_site(parts)) == pytest.approx({"investment": 10 * 15, "energy": 10 * 10})
