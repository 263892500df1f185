from pytest import approx

from tests.actors.cases import solve_site


def test_a_compressors_heat_replaces_a_boilers():
    """0.3 MW of air take 2 MW of power, which give off 1.8 MW. The load takes 1, and then all of it."""
    plan = solve_site(
        """
        tools: {type: demand, grid: air, load: 0.3}
        rooms: {type: demand, grid: warm, load: [1, 3]}
        power: {type: market, grid: power, buy_price: 10}
        boiler: {type: source, grid: warm, capacity: 9, cost: 5}
        screw: {type: compressor, power: power, product: air, heat: warm, efficiency: 0.15, thermal_efficiency: 0.9,
                capacity: 1}
        """,
        grids="air: {carrier: compressed air}",
    )
    assert plan.of("screw", "lost") == approx([0.8, 0])
    assert plan.present_cost == approx(40 + 6)
