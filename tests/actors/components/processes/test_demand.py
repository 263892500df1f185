from pytest import approx

from tests.actors.cases import solve_site


def test_demand_is_drawn_in_full_whatever_it_costs():
    """(2 + 0 + 3) MWh at 5,000 EUR/MWh."""
    plan = solve_site("""
        dryer: {type: demand, grid: hot, load: [2, 0, 3]}
        steam: {type: source, grid: hot, capacity: 9, cost: 5000}
    """)
    assert plan.of("steam", "output") == approx([2, 0, 3])
    assert plan.present_cost == approx(25_000)


def test_load_may_be_a_scaled_series():
    """[1, 3] × 2 + 0.5 = [2.5, 6.5]. Adding before scaling would give [3, 7]."""
    plan = solve_site(
        """
        dryer: {type: demand, grid: hot, load: {series: shifts, scale: 2, offset: 0.5}}
        steam: {type: source, grid: hot, capacity: 9}
        """,
        "{series: {shifts: [1, 3]}, time: {}}",
    )
    assert plan.of("steam", "output") == approx([2.5, 6.5])
