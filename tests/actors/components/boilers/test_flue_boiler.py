import pytest
from pytest import approx

import heatpact
from tests.actors.supply import serving, serving_case

UNIT = "type: flue_boiler, fuel: gas, heat: hot, flue_gas: 300, flue_co2: 7.4 %, standing_loss: 0.5"


def test_deecos_gas_boiler_burns_its_standing_loss_even_when_idle():
    """The guide's check 4, in MW for kW. Idle, it burns 0.5 × 40 / 60 / (1 − 0.1534)."""
    plan = serving(f"{UNIT}, capacity: 12", load=[10, 0])
    assert plan.of("plant", "fuel") == approx([12.2057, 0.39373], abs=5e-5)


def test_the_standing_loss_goes_by_the_count_of_units():
    plan = serving(f"{UNIT}, capacity: 30, unit_size: 12", load=0)
    assert plan.of("plant", "fuel") == approx([2.5 * 0.39373], abs=5e-5)


def test_water_below_the_room_gains_nothing():
    assert serving(f"{UNIT}, capacity: 12", load=0, ends="supply: 18, return: 12").of("plant", "fuel") == approx([0])


@pytest.mark.parametrize("size", ["capacity: 12", "unit_size: 12, invest: {max: 40, per_unit: 1}"])
def test_a_boiler_that_is_off_has_no_standing_loss(size):
    plan = serving(f"{UNIT}, {size}, min_load: 0.2", load=[12, 0])
    assert plan.of("plant", "fuel") == approx([(12 + 1 / 3) / 0.8466, 0])


def test_a_chosen_size_needs_the_size_of_a_unit():
    with pytest.raises(heatpact.CaseError, match="unit_size is missing"):
        serving_case(f"{UNIT}, invest: {{max: 9}}")
