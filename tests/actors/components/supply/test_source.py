from pytest import approx

from tests.actors.cases import books, solve_site


def test_sources_run_in_merit_order_up_to_each_steps_capacity():
    """Step 1: 4 at 20 and 1 at 50. Step 2: wood has only 1 MW, so 1 at 20 and 4 at 50. 130 + 220 = 350."""
    plan = solve_site("""
        dryer: {type: demand, grid: hot, load: [5, 5]}
        wood: {type: source, grid: hot, capacity: [4, 1], cost: 20}
        oil: {type: source, grid: hot, capacity: 9, cost: 50}
    """)
    assert plan.of("wood", "output") == approx([4, 1])
    assert plan.present_cost == approx(350)


def test_co2_price_changes_the_merit_order():
    """Coal costs 20 + 400 × 100 / 1000 = 60 and wood 50, so wood gives its 3 MW and coal the other 2."""
    plan = solve_site(
        """
        dryer: {type: demand, grid: hot, load: 5}
        coal: {type: source, grid: hot, capacity: 9, cost: 20, co2: 400}
        wood: {type: source, grid: hot, capacity: 3, cost: 50}
        """,
        "economics: {years: 1, interest: 0, co2_price: 100}",
    )
    assert books(plan) == approx({"energy": 3 * 50 + 2 * 20, "co2": 80})
    assert plan.co2_tonnes == approx([0.8])
