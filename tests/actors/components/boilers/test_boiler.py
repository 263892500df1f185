from pytest import approx

from tests.actors.cases import solve_site


def test_boiler_draws_heat_divided_by_each_steps_efficiency():
    """Fuel is 3/0.75 + 1/0.5 = 6 MW, for 4 h × 5 at 30 EUR/MWh: 3,600. Multiplying instead would give 1,650."""
    plan = solve_site(
        """
        supplier: {type: market, grid: gas, buy_price: 30}
        dryer: {type: demand, grid: hot, load: [3, 1]}
        boiler: {type: boiler, fuel: gas, heat: hot, efficiency: [0.75, 0.5], capacity: 3}
        """,
        "time: {step_hours: 4, periods: [{steps: 2, weight: 5}]}",
    )
    assert plan.of("boiler", "fuel") == approx([4, 2])
    assert plan.present_cost == approx(3_600)


def test_capacity_limits_the_heat_and_not_the_fuel():
    """The boiler gives 2 MW from 4 of gas at 10, and the third MW costs 100. A limit on fuel would give 220."""
    plan = solve_site("""
        supplier: {type: market, grid: gas, buy_price: 10}
        dryer: {type: demand, grid: hot, load: 3}
        boiler: {type: boiler, fuel: gas, heat: hot, efficiency: 0.5, capacity: 2}
        backup: {type: source, grid: hot, capacity: 9, cost: 100}
    """)
    assert plan.present_cost == approx(140)
