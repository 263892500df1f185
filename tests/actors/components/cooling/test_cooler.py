from pytest import approx

from tests.actors.cases import solve_site


def test_cooler_feeds_a_cold_grid():
    """6 MW of cooling at an EER of 3 and then 2 take 2 + 3 MWh at 100."""
    plan = solve_site("""
        exchange: {type: market, grid: power, buy_price: 100}
        mill: {type: demand, grid: cold, load: 6}
        chiller: {type: cooler, grid: cold, power: power, eer: [3, 2], capacity: 6}
    """)
    assert plan.of("chiller", "power") == approx([2, 3])
    assert plan.present_cost == approx(500)


def test_cooler_draws_from_a_heat_grid():
    """Of 5 MW that must be used, the dryer takes 1. Removing 4 takes 0.2 MWh at 100."""
    plan = solve_site("""
        exchange: {type: market, grid: power, buy_price: 100}
        kiln: {type: waste_heat, load: 5, heat: hot, max_loss: 0}
        dryer: {type: demand, grid: hot, load: 1}
        fans: {type: cooler, grid: hot, power: power, eer: 20, capacity: 6}
    """)
    assert plan.of("fans", "heat") == approx([4])
    assert plan.present_cost == approx(20)


CHILLER = """
load: {{type: demand, grid: cold, load: 2}}
power: {{type: market, grid: power, buy_price: 1}}
tower: {{type: source, grid: water, capacity: 9}}
chiller: {{type: cooler, grid: cold, power: power, carnot_share: 0.5, capacity: 5, {}}}
"""
WATER = "water: {carrier: cold, supply: 25, return: 32}"


def test_a_chillers_eer_follows_the_air():
    """EER = 0.5 × 283.15 / lift, for lifts of 25 K and, in frost, the least one of 10 K."""
    plan = solve_site(CHILLER.format("ambient: [35, -5]"), grids=WATER)
    assert plan.of("chiller", "power") == approx([100 / 283.15, 40 / 283.15])


def test_a_chiller_rejects_its_heat_and_its_power_to_cooling_water():
    """From 10 − 3 to 25 + 3 °C: EER = 0.5 × 280.15 / 21."""
    plan = solve_site(CHILLER.format("sink: water, approach: 3"), grids=WATER)
    assert plan.of("tower", "output") == approx([2 + 84 / 280.15])
