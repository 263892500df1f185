import pytest
from pytest import approx

import heatpact
from tests.actors.supply import serving, serving_case


def house(surface, keys="outdoor: 0"):
    return f"type: building, grid: hot, load: 1, insulation: [{{area: 1000, {surface}}}], {keys}"


def saved(*arguments, steps=1):
    """In W/m²."""
    time = f"time: {{periods: [{{steps: {steps}}}]}}"
    return (1 - serving(house(*arguments), load=0, rest=time).of("plant", "load")) * 1000


def test_a_layer_saves_up_to_the_heating_limit_and_leaves_the_hot_water():
    """deeco's wall: 1.25 and 0.2 in series are 0.172414 W/(m²·K)."""
    keys = "outdoor: [0, 15, 0], hot_water: [0, 0, 0.99]"
    assert saved("u: 1.25, added_u: 0.2", keys, steps=3) == approx([20 * 1.077586, 0, 10])
    assert saved("u: 1.25, added_u: 0.2, exposure: 0.8") == approx([16 * 1.077586])


def test_a_new_window_lets_less_sun_in():
    assert saved("u: 3, new_u: 1, g: 0.8, new_g: 0.6, irradiance: 100, solar_use: 0.5") == approx([40 - 10])


def test_a_transparent_layer_gains_sun():
    """U = 0.5, and g = 0.9 × 0.6 × 0.5 / 1."""
    assert saved("u: 1, added_u: 1, new_g: 0.6, irradiance: 100, solar_use: 1") == approx([10 + 27])


def test_a_switchable_layer_conducts_in_the_sun_and_draws_power():
    """The resistances add up to 2.5 in the sun, and to 7 without."""
    surface = "u: 1, added_u: 1, new_g: 0.6, irradiance: 200, solar_use: 1, switch: {above: ABOVE}"
    for above, resistance, power in ((100, 2.5, 0.005), (300, 7, 0)):
        plan = serving(house(surface.replace("ABOVE", str(above)), "outdoor: 0, power: power"), load=0)
        assert plan.of("plant", "load") == approx([1 - (20 * (1 - 1 / resistance) + 108 / resistance) / 1000])
        assert plan.of("plant", "auxiliary") == approx([power])


def test_a_surface_needs_one_measure():
    with pytest.raises(heatpact.CaseError, match="needs exactly one of added_u"):
        serving_case(house("u: 1"))
