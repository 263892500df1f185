from pytest import approx

from tests.actors.supply import serving

TURBINE = "type: extraction_turbine, fuel: gas, heat: hot, power: power"
UNIT_S = (
    f"{TURBINE}, fuel_per_power: 2.5829, fuel_per_heat: 0.351, idle_fuel: 21.429, power_ratio: 0.644, "
    "back_pressure_offset: 6.87, max_fuel: 375, max_heat: 195, max_supply: 110, max_return: 55"
)
UNIT_T = (
    f"{TURBINE}, fuel_per_power: 3.242, fuel_per_heat: 0.478, idle_fuel: 8.842, power_ratio: 0.2738, "
    "back_pressure_offset: 1.818, max_condensing: 21.515, max_fuel: 103.16, max_heat: 50.36"
)


def test_deecos_unit_s_at_a_lower_supply():
    """The guide's check 5: the fuel for 100 MW of each, and the least power for 100 MW of heat."""
    unit = f"{UNIT_S}, with_supply: {{at: 110, fuel_per_heat: 4.029e-3}}, capacity: 100"
    plan = serving(unit, load=100, ends="supply: 90, return: 55", sell=[90, 0])
    assert plan.of("plant", "power") == approx([100, 57.53])
    assert plan.of("plant", "fuel")[0] == approx(306.761)


def test_outside_its_window_it_makes_power_only_up_to_its_fuel():
    plan = serving(f"{UNIT_S}, capacity: 140", ends="supply: 111, return: 55", sell=90)
    assert plan.of("plant", "heat") == approx([0])
    assert plan.of("plant", "power") == approx([(375 - 21.429) / 2.5829])


def test_all_limits_and_the_idle_fuel_go_by_the_count():
    """Two units: condensing alone, at full heat, and idle."""
    plan = serving(f"{UNIT_T}, capacity: 50, unit_size: 25", load=[0, 200, 0], sell=[90, 0, 0])
    assert plan.of("plant", "heat") == approx([0, 100.72, 0])
    assert plan.of("plant", "power") == approx([43.03, 2 * (0.2738 * 50.36 - 1.818), 0])
    assert plan.of("plant", "fuel")[2] == approx(17.684)


def test_the_most_heat_follows_both_temperatures():
    slopes = "with_supply: {at: 110, max_heat: -1}, with_return: {at: 55, max_heat: -2}"
    plan = serving(f"{UNIT_T}, capacity: 25, {slopes}", load=200, ends="supply: 120, return: 50")
    assert plan.of("plant", "heat") == approx([50.36 - 10 + 10])


def test_a_gas_turbines_heat_takes_no_fuel():
    unit = f"{TURBINE}, fuel_per_power: 2.4865, fuel_per_heat: 0, idle_fuel: 48.346, power_ratio: 0.56, capacity: 56"
    plan = serving(unit, load=[20, 200], sell=90)
    assert plan.of("plant", "heat") == approx([20, 100])
    assert plan.of("plant", "fuel") == approx([2.4865 * 56 + 48.346] * 2)
