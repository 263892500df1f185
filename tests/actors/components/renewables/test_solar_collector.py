import pytest
from pytest import approx

import heatpact
from tests.actors.cases import site_case, solve_site


def field(keys, grid="supply: 40, return: 40", load=9, size="capacity: 1000"):
    return solve_site(
        f"""
        load: {{type: demand, grid: hot, load: {load}}}
        backup: {{type: source, grid: hot, cost: 50, capacity: 9}}
        power: {{type: market, grid: power, buy_price: 10}}
        field: {{type: solar_collector, heat: hot, ambient: 10, {size}, {keys}}}
        """,
        grids=f"hot: {{carrier: heat, {grid}}}",
    )


def test_losses_go_by_the_mean_of_supply_and_return():
    """50 K above the air, 0.81 × 800 − 3.8 × 50 − 0.009 × 2,500 = 435.5 W/m². At 200 W/m² the losses take all."""
    keys = "irradiance: [800, 200], optical_efficiency: 0.81, linear_loss: 3.8, quadratic_loss: 0.009 W/(m2·K2)"
    assert field(keys, "supply: 80, return: 40").of("field", "heat") == approx([0.4355, 0])


def test_deecos_collector_and_its_pump():
    """At 150 W/m² it would give 26.5 W/m², which is less than six times the pump's 5."""
    plan = field(
        "irradiance: [800, 150], optical_efficiency: 0.75, linear_loss: 2.8, flow: 0.015, efficiency_factor: 0.95, "
        "power: power, pump_power: 5, min_gain: 6",
        "supply: 40, return: 40, specific_heat: 4.18",
    )
    assert plan.of("field", "heat") == approx([0.47995, 0], abs=5e-6)
    assert plan.of("field", "outlet")[0] == approx(47.655, abs=5e-4)
    assert plan.of("field", "power") == approx([0.005, 0])


def test_engels_flat_collector():
    """Engels' equation 2.14, with 30 kg/(h·m²) × 0.96 Wh/(kg·K) = 28.8 W/(m²·K). The second step gains only 3.9 K."""
    outlet = (0.8 * 800 + 28.8 * 40 + 4 * (10 - 20)) / (28.8 + 2)
    plan = field(
        "irradiance: [800, 300], optical_efficiency: 0.8, linear_loss: 4, flow: 30 kg/(h·m2), min_rise: 6",
        "supply: 40, return: 40, specific_heat: 3.456",
    )
    assert plan.of("field", "outlet")[0] == approx(outlet)
    assert plan.of("field", "heat") == approx([28.8 * (outlet - 40) / 1000, 0])


def test_at_a_fixed_flow_the_quadratic_loss_is_that_of_the_mean():
    plan = field("irradiance: 900, optical_efficiency: 0.8, linear_loss: 3, quadratic_loss: 0.02, flow: 0.004")
    excess = (plan.of("field", "outlet") + 40) / 2 - 10
    assert plan.of("field", "heat") * 1000 == approx(720 - 3 * excess - 0.02 * excess**2)


@pytest.mark.parametrize(("must_run", "area"), [("false", 4000), ("true", 2000)])
def test_a_field_that_must_run_is_no_larger_than_its_best_hour_allows(must_run, area):
    keys = f"irradiance: [1000, 500], optical_efficiency: 0.5, linear_loss: 0, must_run: {must_run}"
    assert field(keys, load=1, size="invest: {max: 9000 m2, per_unit: 0.001 EUR/m2}").sizes["field"] == approx(area)


@pytest.mark.parametrize(
    ("keys", "words"),
    [("min_rise: 6", "fixed flow"), ("pump_power: 5", "needs both power"), ("min_gain: 6", "needs pump_power")],
)
def test_keys_without_an_effect_are_refused(keys, words):
    keys += ", heat: hot, irradiance: 1, ambient: 1, optical_efficiency: 0.8, linear_loss: 3, capacity: 1"
    with pytest.raises(heatpact.CaseError, match=words):
        site_case(f"field: {{type: solar_collector, {keys}}}")
