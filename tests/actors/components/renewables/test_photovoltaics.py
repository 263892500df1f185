from pytest import approx

from tests.actors.cases import solve_site


def test_panels_are_sized_by_their_peak_and_curtailed():
    """1 MW of panels gives 0, 0.4 and 0.8 MW. Up to 5 MW, each saves at least 40 and costs 30."""
    plan = solve_site("""
        load: {type: demand, grid: power, load: 2}
        roof: {type: photovoltaics, grid: power, irradiance: [0, 500, 1 kW/m2], performance_ratio: 0.8,
               invest: {max: 9 MWp, per_unit: 30}}
        power: {type: market, grid: power, buy_price: 100}
    """)
    assert plan.sizes["roof"] == approx(5)
    assert plan.of("roof", "output") == approx([0, 2, 2])


def test_warm_cells_give_less():
    """The cells are at 50 °C and at 10 °C: 10 % less and 6 % more."""
    plan = solve_site("""
        roof: {type: photovoltaics, grid: power, irradiance: [1000, 500], ambient: [20, -5], capacity: 2,
               temperature_coefficient: -0.4 %/K}
        power: {type: market, grid: power, sell_price: 100}
    """)
    assert plan.of("roof", "output") == approx([1.7 * 0.9, 0.85 * 1.06])
