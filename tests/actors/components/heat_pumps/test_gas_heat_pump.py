from pytest import approx

from tests.actors.supply import serving

PUMP = "type: gas_heat_pump, fuel: gas, sink: hot, carnot_share: 0.52, shaft_efficiency: 0.32, recovered: 0.48"


def test_deecos_gas_engine_heat_pump():
    """The guide's check 6: φ = 1.5385 at a COP of 3.3079, and the source gives Q × 0.32 × (COP − 1) / φ."""
    plan = serving(f"{PUMP}, ambient: 10, approach: 5, capacity: 10", ends="supply: 55, return: 45")
    assert 10 / plan.of("plant", "fuel") == approx([1.5385], abs=5e-5)
    assert plan.of("plant", "source") == approx([10 * 0.32 * 2.3079 / 1.5385], abs=2e-4)


def test_waste_heat_counts_at_its_return_and_limits_the_output():
    plan = serving(
        f"{PUMP}, source: warm, source_end: return, approach: 5, capacity: 10",
        ends="supply: 55, return: 45",
        grids="warm: {carrier: heat, supply: 30, return: 10}",
        more="waste: {type: waste_heat, heat: warm, load: 2.4}",
    )
    assert plan.of("plant", "heat") == approx([2.4 * 1.5385 / (0.32 * 2.3079)], abs=2e-4)
