import pytest
from pytest import approx

from tests.actors.supply import serving

TURBINE = "type: back_pressure_turbine, fuel: gas, heat: hot, power: power, boiler_efficiency: 0.85, stages: 2"


@pytest.mark.parametrize(
    "size", ["sized_by: fuel, capacity: 100", "capacity: 200, max_fuel: 100", "sized_by: power, capacity: 25.3532"]
)
def test_deecos_turbine(size):
    """The guide's check 5."""
    plan = serving(f"{TURBINE}, condensing_efficiency: 0.38, {size}", load=200, ends="supply: 110, return: 60")
    assert [plan.of("plant", flow)[0] for flow in ("fuel", "power", "heat")] == approx([100, 25.353, 59.647], abs=2e-3)


def test_it_is_shut_where_the_heat_would_cost_all_the_power():
    """τ is 0.116 at 110/60 °C, and 0.7 × (1 − 313.15 / 343.15) = 0.0612 at 70/50 °C."""
    plan = serving(f"{TURBINE}, condensing_efficiency: 0.1, capacity: 10", ends="supply: [110, 70], return: [60, 50]")
    assert plan.of("plant", "power") == approx([0, 10 * (0.1 - 0.061198) / 0.9], abs=1e-5)
    assert plan.of("plant", "heat") == approx([0, 10])
