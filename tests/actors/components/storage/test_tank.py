import pytest
from pytest import approx

import heatpact
from tests.actors.supply import serving, serving_case

TANK = "type: tank, grid: hot, min_temperature: 50, max_temperature: 80"
WATER = "supply: 80, specific_heat: 4.18"
WASTE = "waste: {type: waste_heat, heat: hot, load: [100, 0]}"


def test_deecos_tank_loses_by_its_surface():
    """The guide's check 8: 3.8752 kW at 80 °C. It holds 1,000 m³ × 4.18 × 30 K / 3,600 = 34.833 MWh."""
    plan = serving(f"{TANK}, capacity: 1000, u: 0.1", load=[0, 100], ends=WATER, more=WASTE)
    assert plan.of("plant", "temperature") == approx([80, 50])
    assert plan.of("plant", "lost") == approx([3.8752e-3 * 40 / 70, 3.8752e-3])
    assert plan.of("plant", "discharge")[1] == approx(34.83333 - 3.8752e-3)


def test_its_volume_can_be_chosen():
    plan = serving(f"{TANK}, invest: {{max: 5000, per_unit: 1}}", load=[0, 10], ends=WATER, more=WASTE)
    assert plan.sizes["plant"] == approx(10 * 3600 / (4.18 * 30))


def test_at_half_its_availability_a_chosen_volume_gives_half_its_content_in_a_step():
    """As a given volume does, and whatever its invest.max."""
    keys = f"{TANK}, availability: 0.5, invest: {{max: 5000, per_unit: 1}}"
    assert serving(keys, load=[0, 10], ends=WATER, more=WASTE).sizes["plant"] == approx(20 * 3600 / (4.18 * 30))


def test_what_it_has_no_room_for_overflows():
    forced = "waste: {type: waste_heat, heat: hot, load: [100, 0], must_run: true}"
    plan = serving(f"{TANK}, capacity: 1000, overflow: true", load=[0, 100], ends=WATER, more=forced)
    assert plan.of("plant", "dumped") == approx([100 - 34.83333, 0])


@pytest.mark.parametrize(
    ("keys", "message"),
    [("capacity: 9, temperature: 20", "must lie between 50 and 80"), ("capacity: [9, 8]", "varies within a year")],
)
def test_bad_keys(keys, message):
    with pytest.raises(heatpact.CaseError, match=message):
        serving_case(f"{TANK}, {keys}")
