from pytest import approx

from tests.actors.cases import solve_site


def coil(keys):
    return solve_site(f"""
        load: {{type: demand, grid: power, load: 20}}
        market: {{type: market, grid: power, buy_price: [1, 100]}}
        coil: {{type: superconducting_store, grid: power, {keys}}}
    """)


def test_it_keeps_a_tenth_and_is_always_cooled():
    """Cooling 8 MWh takes 13.61 × 4 + 0.6041 × 8 kW."""
    plan = coil("capacity: 8, rate: 50")
    assert plan.of("coil", "level") == approx([8, 0.8])
    assert plan.of("coil", "auxiliary") == approx([0.0592728] * 2)


def test_its_losses_are_exact_when_full_and_when_empty():
    """0.01 × 1 + 0.1 × √1 after the low level, and 0.01 × 4 + 0.1 × √4 after the high one."""
    plan = coil("capacity: 4, min_level: 0.25, rate: 50, loss: 0.01, root_loss: 0.1")
    assert plan.of("coil", "lost") == approx([0.11, 0.24])


def test_the_rate_limits_the_change_of_level():
    assert coil("capacity: 8, rate: 2, loss: 0.01").of("coil", "level") == approx([2.8, 0.8])
