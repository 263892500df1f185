import pytest
from pytest import approx

import heatpact
from tests.actors.supply import serving, serving_case

PUMP = "type: absorption_heat_pump, sink: hot, ambient: 30, capacity: 10"


def test_the_cop_follows_the_three_temperatures():
    """1 + 0.5 × (80 / 423.15) × 303.15 / 40 = 1.71641. A drive at the sink's 70 °C lifts nothing."""
    plan = serving(
        f"{PUMP}, drive: steam, carnot_share: 0.5",
        grids="steam: {carrier: heat, supply: [150, 70]}",
        more="steam: {type: source, grid: steam, cost: 1, capacity: 20}",
    )
    assert plan.of("plant", "drive") == approx([10 / 1.71641, 0], abs=5e-5)
    assert plan.of("plant", "source") == approx([10 - 10 / 1.71641, 0], abs=5e-5)


def test_a_fuel_can_drive_it_at_a_given_cop():
    assert serving(f"{PUMP}, drive: gas, cop: 1.7").of("plant", "drive") == approx([10 / 1.7])
    with pytest.raises(heatpact.CaseError, match="needs the temperature of the drive"):
        serving_case(f"{PUMP}, drive: gas, carnot_share: 0.5")
