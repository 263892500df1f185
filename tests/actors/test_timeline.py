from pytest import approx

from actors.time.timeline import Period, Timeline
from tests.actors.cases import solve_site


def test_each_period_has_its_own_weight_and_its_own_cycle():
    timeline = Timeline(0.5, (Period(steps=3, weight=10), Period(steps=1, weight=4), Period(steps=2)))
    assert timeline.hours == approx([5, 5, 5, 2, 0.5, 0.5])
    assert timeline.previous.tolist() == [2, 0, 1, 3, 5, 4]


def test_step_counts_weight_times_step_hours():
    """3 h × (200 × (1 + 2) + 50 × 4) MW = 2,400 MWh, of which the grid loses a fifth: 3,000 MWh at 10."""
    plan = solve_site(
        """
        dryer: {type: demand, grid: hot, load: [1, 2, 4]}
        steam: {type: source, grid: hot, capacity: 9, cost: 10}
        """,
        "time: {step_hours: 3, periods: [{steps: 2, weight: 200}, {steps: 1, weight: 50}]}",
        "hot: {carrier: heat, supply: 90, loss: 0.2}",
    )
    assert plan.present_cost == approx(30_000)
