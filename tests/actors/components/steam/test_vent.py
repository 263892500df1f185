import pytest

from tests.actors.cases import books, solve_site


def test_it_takes_what_has_to_go_somewhere():
    parts = """
    recovery: {type: waste_heat, heat: hot, load: 9, max_loss: 0}
    load: {type: demand, grid: hot, load: 5}
    roof: {type: vent, grid: hot, cost: 2}
    """
    assert books(solve_site(parts))["energy"] == pytest.approx(4 * 2)
