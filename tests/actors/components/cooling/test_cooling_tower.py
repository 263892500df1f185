import pytest
from pytest import approx

from tests.actors.cases import solve_site


def cooled(keys):
    """Water at 25 °C. The air is at 15 °C and saturated, at 30 °C with a wet bulb of 20, and at 30 °C and saturated."""
    return solve_site(
        f"""
        load: {{type: demand, grid: cold, load: 2}}
        spare: {{type: source, grid: cold, capacity: 9, cost: 100}}
        power: {{type: market, grid: power, buy_price: 10}}
        tower: {{type: cooling_tower, grid: cold, power: power, eer: 20, capacity: 5, water_price: 3,
                 ambient: [15, 30, 30], humidity: [1, 0.393, 1], {keys}}}
        """,
        grids="cold: {carrier: cold, supply: 25, return: 32}",
    )


@pytest.mark.parametrize(
    ("mode", "heat", "cost"),
    [("dry", [2, 0, 0], 400 + 1), ("wet", [2, 2, 0], 200 + 2 + 18), ("hybrid", [2, 2, 0], 200 + 2 + 9)],
)
def test_modes(mode, heat, cost):
    """A step costs 200 without the tower. With it, 1 for power, and 9 for 3 m³ of water if it is wet."""
    plan = cooled(f"mode: {mode}")
    assert plan.of("tower", "heat") == approx(heat)
    assert plan.present_cost == approx(cost)


def test_the_eer_follows_the_difference_to_the_air():
    """10 K give an EER of 40, and 5 K one of 20."""
    assert cooled("design_difference: 5").of("tower", "power") == approx([0.05, 0.1, 0], rel=0.01)
