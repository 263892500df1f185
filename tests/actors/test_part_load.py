import numpy as np
import pytest
from pytest import approx

import heatpact
from tests.actors.cases import books, site_case, solve_site

BOILER = """
load: {{type: demand, grid: hot, load: {}}}
gas: {{type: market, grid: gas, buy_price: 1}}
spare: {{type: source, grid: hot, capacity: 99, cost: 100}}
boiler: {{type: boiler, fuel: gas, heat: hot, efficiency: 0.8, {}}}
"""


def test_the_input_is_straight_between_points_and_the_plant_can_be_off():
    """At 4 MW: 4 / (0.8 × 0.5) = 10. At 10 MW: 12.5. Half-way: 11.25. Below 4 MW it is off."""
    plan = solve_site(BOILER.format([0, 3, 4, 7, 10], "capacity: 10, part_load: {40 %: 50 %, 1: 1}"))
    assert plan.of("boiler", "fuel") == approx([0, 0, 10, 11.25, 12.5])
    assert plan.of("boiler", "on") == approx([0, 0, 1, 1, 1])


def test_any_curve_is_followed_exactly():
    random = np.random.default_rng(3)
    for _ in range(5):
        points, factors = np.array([0.2, 0.45, 0.7, 1]), random.uniform(0.5, 1.2, 4)
        loads, curve = random.uniform(2, 10, 4), dict(zip(points.tolist(), factors.tolist(), strict=True))
        plan = solve_site(BOILER.format(loads.tolist(), f"capacity: 10, part_load: {curve}"))
        assert plan.of("boiler", "fuel") == approx(np.interp(loads, 10 * points, 10 * points / factors / 0.8))


def test_a_size_is_chosen_for_its_best_load():
    """It is best at half load, so it is built twice as large: 5 / 0.8 for fuel, and 10 × 0.01."""
    plan = solve_site(BOILER.format(5, "invest: {max: 30, per_unit: 0.01}, part_load: {0.2: 0.6, 0.5: 1, 1: 0.7}"))
    assert (plan.sizes["boiler"], plan.present_cost) == approx((10, 6.35))


@pytest.mark.parametrize(("cyclic", "cost"), [("true", 6), ("false", 3)])
def test_a_start_in_the_first_step_may_be_free(cyclic, cost):
    keys = f"capacity: 10, part_load: {{0.4: 1, 1: 1}}, start_cost: 3, cyclic_starts: {cyclic}"
    assert books(solve_site(BOILER.format([5, 0, 5, 0], keys)))["start"] == approx(cost)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("part_load: {0.4: 1, 0.8: 1}", "a point at full load"),
        ("part_load: {0.4: 85, 1: 100}", "has the factor 85"),
        ("part_load: {0.4: 1, 1: 1}, min_load: 0.5", "first point is the minimum load"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(heatpact.CaseError, match=words):
        site_case(BOILER.format(1, f"capacity: 1, {keys}"))
