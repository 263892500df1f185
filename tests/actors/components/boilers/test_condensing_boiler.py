import pytest
from pytest import approx

import heatpact
from tests.actors.supply import serving, serving_case

BOILER = "type: condensing_boiler, fuel: gas, heat: hot, capacity: 10"


def test_deecos_first_fit_below_and_above_the_dew_point():
    """The guide's check 4."""
    plan = serving(BOILER, ends="supply: 80, return: [30, 60]")
    assert 10 / plan.of("plant", "fuel") == approx([1.05100, 0.9518], abs=1e-5)


def test_its_window_and_its_auxiliary_power():
    keys = "min_return: 25, max_return: 65, auxiliary: {power: power, share: 0.022}"
    plan = serving(f"{BOILER}, {keys}", ends="supply: 80, return: [20, 40, 70]")
    assert plan.of("plant", "heat") == approx([0, 10, 0])
    assert plan.of("plant", "auxiliary") == approx([0, 0.22, 0])


def test_it_needs_a_return():
    with pytest.raises(heatpact.CaseError, match="needs the return temperature of the grid 'hot'"):
        serving_case(BOILER, ends="supply: 80")
