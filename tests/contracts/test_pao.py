"""The coordinated model, solved by PAO as well."""

import importlib.util

import pytest
from pytest import approx

import heatpact
from benchmarks.peers.pao_model import solve_with_pao
from bilevel.budget import Budget
from contracts.models.coordinated import build_game
from contracts.negotiation import Negotiation
from contracts.terms import Coordinated

pytestmark = pytest.mark.skipif(importlib.util.find_spec("pao") is None, reason="needs Python 3.11 and PAO")

CASE = """\
name: Works
time:
  periods: [{steps: 2, weight: 10}]
economics: {years: 1, interest: 0}
site:
  grids:
    flue: {carrier: heat, supply: 120, return: 90}
  components:
    furnace: {type: waste_heat, load: [5, 2], heat: flue}
    outlet: {type: heat_exchanger, source: flue, sink: station, invest: {max: 7, fixed: 100, per_unit: 50}}
utility:
  grids:
    network: {carrier: heat, supply: 80, return: 50}
  components:
    town: {type: demand, grid: network, load: [10, 5]}
    base: {type: source, grid: network, capacity: 6, cost: 20}
    peak: {type: source, grid: network, capacity: 10, cost: 50}
station: {network: network, export_limit: 8, import_limit: 0}
contracts:
  hourly: {model: coordinated}
"""


def site_npv_by_both(path, big_m):
    negotiation = Negotiation(heatpact.load(path).system)
    deal = negotiation.settle(Coordinated(), Budget(gap=1e-7))
    theirs = solve_with_pao(build_game(negotiation.references), big_m)
    assert deal.status == theirs.status == "optimal"
    return deal.plan.npv("site"), -theirs.objective


def test_pao_finds_the_same_withholding_and_size(tmp_path):
    """The site sells 4 MW at 50 and 2 MW at 20, for 10 h each, through an outlet that costs 100 + 4 × 50.

    Selling all 5 MW would drop the first price to 20.
    """
    path = tmp_path / "case.yaml"
    path.write_text(CASE, encoding="utf-8")
    assert site_npv_by_both(path, big_m=1e4) == approx((2100, 2100))


@pytest.mark.parametrize("name", ["two-way", "utility-store"])
def test_pao_agrees_on_an_acceptance_case(shared, name):
    ours, theirs = site_npv_by_both(shared / "acceptance" / f"{name}.yaml", big_m=1e6)
    assert ours == approx(theirs, rel=1e-6)
