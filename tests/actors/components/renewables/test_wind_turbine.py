import pytest
from pytest import approx

import heatpact
from tests.actors.cases import site_case, solve_site

MILL = "mill: {type: wind_turbine, grid: power, capacity: 3, wind_speed: [1, 4, 10, 13], %s}"


def test_the_wind_grows_with_the_height_and_a_storm_stops_it():
    """128 times as high, it is twice as fast: 2, 8, 20 and 26 m/s."""
    mill = MILL % "hub_height: 128, measured_at: 1, power_curve: {3: 0.1, 13: 1, 25: 100 %}"
    plan = solve_site(f"{mill}\npower: {{type: market, grid: power, sell_price: 50}}")
    assert plan.of("mill", "output") == approx([0, 1.65, 3, 0])


def test_a_curve_in_kilowatts_is_refused():
    with pytest.raises(heatpact.CaseError, match="shares of the rated power"):
        site_case(MILL % "power_curve: {3: 0, 12: 3000}")
