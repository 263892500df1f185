import pytest

import heatpact
from tests.actors.cases import books, site_case, solve_site

PARTS = """
load: {type: demand, grid: warm, load: [5, 5]}
cheap: {type: source, grid: hot, cost: 10, capacity: 9}
dear: {type: source, grid: warm, cost: 50, capacity: 9}
valve: {type: let_down, %s}
"""


@pytest.mark.parametrize(
    ("keys", "passed"), [("", 10), ("limit: 3", 6), ("availability: [1, 0]", 5), ("limit: 4, availability: 0.5", 4)]
)
def test_it_passes_heat_without_loss(keys, passed):
    cost = books(solve_site(PARTS % f"source: hot, sink: warm, {keys}"))["energy"]
    assert cost == pytest.approx(passed * 10 + (10 - passed) * 50)


@pytest.mark.parametrize(
    ("keys", "words"),
    [("source: warm, sink: hot", "not cooler"), ("source: hot, sink: warm, availability: 0.5", "share of the limit")],
)
def test_a_fault_is_named(keys, words):
    with pytest.raises(heatpact.CaseError, match=words):
        site_case(PARTS % keys)
