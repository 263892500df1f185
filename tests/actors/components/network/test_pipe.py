import pytest
from pytest import approx

import heatpact
from tests.actors.cases import books, site_case, solve_site

# 1 m³/h carries 36 K × 4 kJ/(kg·K) × 1000 kg/m³ = 40 kW.
GRIDS = "hot: {carrier: heat, supply: 86, return: 50, specific_heat: 4}"
PLANTS = """
well: {{type: source, grid: hot, capacity: 99}}
load: {{type: demand, grid: warm, load: 2.592}}
spare: {{type: source, grid: warm, capacity: 9, cost: {}}}
power: {{type: market, grid: power, buy_price: 1000}}
pipe: {{type: pipe, source: hot, sink: warm, {}}}
"""
KEYS = """loss: 0.1, pump: {power: power, pressure: 4, efficiency: 0.8}, sized_by: flow, length: 100, laying_cost: 3,
          section_cost: 50, invest: {max: 500 m3/h, fixed: 20, per_unit: 1 EUR/(m3/h)}"""


def test_a_pipe_costs_its_trench_its_cross_section_and_its_pump():
    """2.88 MW go in: 72 m³/h, in 0.01 m² at 2 m/s. 20 + 300 + 50 × 100 × 0.01 + 72 = 442. The pump draws 10 kW."""
    plan = solve_site(PLANTS.format(1000, KEYS), grids=GRIDS)
    assert (plan.sizes["pipe"], plan.investments["pipe"].unit) == (approx(72), "m³/h")
    assert books(plan) == approx({"investment": 442, "energy": 10})


def test_a_pipe_that_is_not_built_is_not_laid():
    assert books(solve_site(PLANTS.format(100, KEYS), grids=GRIDS)) == approx({"energy": 259.2})


def test_a_pipe_is_shut_while_its_source_is_too_cool():
    plan = solve_site(PLANTS.format(1, "capacity: 2"), grids="hot: {carrier: heat, supply: [40, 39]}")
    assert plan.of("pipe", "delivered") == approx([2, 0])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("capacity: 1, sized_by: flow", "has no return temperature"),
        ("capacity: 1, laying_cost: 5, length: 9", "needs invest and a length"),
        ("invest: {max: 1}, section_cost: 5, length: 9", "Add 'sized_by: flow'"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(heatpact.CaseError, match=words):
        site_case(PLANTS.format(1, keys))
