"""Energy centres with quotas and cost curves: cuts on the design, held against one solve of the whole."""

import numpy as np
import pytest

from bilevel.budget import Budget
from bilevel.milp.benders import long_rows
from bilevel.milp.benders.search import BendersSearch
from bilevel.milp.integers import solve_integers
from bilevel.milp.linking import LINKING_ROWS, find_design
from bilevel.milp.solution import Ending
from contracts.parties import Parties
from tests.actors.rules.centres import centre

STEPS = LINKING_ROWS + 10
YEAR = f"time: {{periods: [{{steps: {STEPS}, weight: 50}}]}}"
RULES = (
    "green: {type: quota, grid: network, of: pump, min: 40 %}",
    "clean: {type: quota, grid: network, of: boiler, max: 5 %}\nrest: {type: limit, of: wood, by: energy, max: 9000}",
    "hours: {type: limit, of: wood, by: full_load_hours, max: 3000}",
    "idle: {type: quota, grid: network, of: boiler, max: 100 %}",
)


def program_of(seed, rules, wood=""):
    random = np.random.default_rng(seed)
    load = 3 + 2 * np.sin(np.arange(STEPS) / 9) + random.uniform(0, 1, STEPS)
    plants = f"""
    wood: {{type: source, grid: network, cost: 25, {wood} invest: {{max: 8, fixed: 20000, per_unit: 60000}}}}
    pump: {{type: source, grid: network, cost: {random.uniform(20, 70, STEPS).round().tolist()},
           invest: {{max: 8, curve: {{1: 150000, 4: 400000, 8: 600000}}}}}}
    boiler: {{type: source, grid: network, cost: 70, invest: {{max: 8, per_unit: 8000}}}}
    tank: {{type: storage, grid: network, rate: 2, loss: 0.01, invest: {{max: 20, per_unit: 1500}}}}
    """
    return Parties(centre(plants, rules, load.round(2).tolist(), YEAR).system).closed("utility")


@pytest.mark.parametrize(("seed", "rules"), list(enumerate(RULES)))
def test_cuts_alone_prove_what_the_whole_program_costs(monkeypatch, seed, rules):
    monkeypatch.setattr(long_rows, "SLOW_ROW_ENTRIES", STEPS)
    program = program_of(seed, rules)
    cuts = BendersSearch(program, find_design(program), Budget(gap=1e-6))
    found, optimum = cuts.run(), solve_integers(program, Budget(gap=1e-8)).objective
    assert isinstance(cuts.subproblem, long_rows.LongRowSubproblem)
    assert found.ending is Ending.OPTIMAL and program.violation(found.values) < 1e-6
    assert (found.bound, found.objective) == pytest.approx((optimum, optimum), rel=2e-6)


def test_a_cost_curve_is_part_of_the_design_and_a_minimum_load_is_not():
    program = program_of(0, "", wood="min_load: 0.3,")
    assert (program.integer & ~find_design(program).columns).sum() == STEPS
