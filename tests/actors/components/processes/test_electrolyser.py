import pytest
from pytest import approx

import heatpact
from tests.actors.cases import site_case, solve_site

PLANTS = """
offtake: {{type: demand, grid: gas, load: 6}}
power: {{type: market, grid: power, buy_price: 10}}
buyer: {{type: market, grid: warm, sell_price: 5}}
chiller: {{type: source, grid: cold, capacity: 9, cost: 2}}
stack: {{type: electrolyser, power: power, product: gas, heat: warm, cold: cold, efficiency: 0.6, capacity: 6, {}}}
"""


def test_its_heat_is_used_cooled_and_lost():
    """10 MW of power give 3 of heat: 1.5 are sold, 0.3 lost and 1.2 cooled. 100 − 7.5 + 2.4."""
    plan = solve_site(PLANTS.format("thermal_efficiency: 0.3, max_use: 0.5, max_loss: 0.1"))
    assert [plan.of("stack", name)[0] for name in ("used", "cooled", "lost")] == approx([1.5, 1.2, 0.3])
    assert plan.present_cost == approx(94.9)


def test_it_makes_no_energy():
    with pytest.raises(heatpact.CaseError, match="add up to over 1"):
        site_case(PLANTS.format("thermal_efficiency: 0.5"))
