from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import bilevel
from bilevel import certificate as certifying
from bilevel.budget import Budget
from bilevel.certificate import certify, dual_error, regret
from bilevel.checks import TOLERANCE
from bilevel.kkt import single_level
from bilevel.milp.program import Program, rows_of
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.solvers import BreakdownError
from bilevel.milp.sos1 import with_switches
from bilevel.modelling import solving
from bilevel.modelling.reading import read_game
from tests.bilevel.small_models import bard, market


def failed(model, plan, duals, objective, solver):
    named = read_game(model, model.follower)
    values = np.array([plan[variable.local_name] for variable in named.variables], dtype=float)
    certificate = certify(named.game, values, np.array(duals, dtype=float), objective, Budget(solver=solver))
    return {check.name for check in certificate.checks if not check.passed}


@pytest.mark.parametrize(
    ("sold", "base", "peak", "price", "gain", "faults"),
    [
        (4, 6, 0, 80, 320, set()),
        (4, 6, 0, 50, 200, set()),  # on the edge of the merit order, any price from 20 to 80 is valid
        (7, 3, 0, 20, 140, set()),  # a valid play, though not the best
        (4, 6, 0, 80.01, 320.04, {"follower's duals"}),
        (4, 6, 0, 19.99, 79.96, {"follower's duals"}),
        (7, 3, 0, 80, 560, {"follower's duals"}),
        (7, 2, 1, 80, 560, {"follower's optimality", "follower's duals"}),
        (4.01, 6, 0, 80, 320.8, {"feasibility", "follower's optimality", "follower's duals"}),
        (8, 2, 0, 20, 160, {"feasibility"}),
        (4, 6, 0, 80, 321, {"leader's objective"}),
        (4, 6, 0, np.nan, 320, {"follower's duals", "leader's objective"}),
        (np.nan, 6, 0, 80, 320, {"feasibility"}),
    ],
)
def test_each_kind_of_tampering_fails_its_own_check(sold, base, peak, price, gain, faults, solver):
    assert failed(market(), {"sold": sold, "base": base, "peak": peak}, [price], -gain, solver) == faults


def test_a_plan_that_leaked_through_the_integrality_tolerance_is_rejected(solver):
    """At x = 3 the follower takes y = 2.5. Under a big-M of 1e9, y = 6 passes for an answer too: it gives −21.

    The last row's multiplier is 0.5 although its slack is 7, which needs a binary of only 0.5 / 1e9.
    """
    model = bard()
    named = read_game(model, model.follower)
    single = single_level(named.game)
    capped = single.program.with_bounds(single.program.sos1_pairs.ravel(), 0.0, 1e9)
    big_m_model = with_switches(capped, np.ones(len(capped.sos1_pairs), dtype=bool))
    plan, duals = {"x": 3.0, "y": 6.0}, [0.0, 0.0, 0.0, -0.5]
    point = single.lift(np.array([plan[variable.local_name] for variable in named.variables]), np.array(duals))
    leaked = np.concatenate([point, point[single.multipliers] / 1e9])

    assert big_m_model.relaxed().violation(leaked) < 1e-9
    assert big_m_model.violation(leaked) == 0.5
    assert big_m_model.objective(leaked) == approx(-21)
    assert failed(model, plan, duals, -21, solver) == {"follower's optimality", "follower's duals"}


def test_solve_raises_rather_than_load_a_plan_that_fails(monkeypatch):
    search = solving.solve_with_sources

    def overcharging(*arguments, **options):
        found, sources = search(*arguments, **options)
        return replace(found, duals=1.1 * found.duals, objective=1.1 * found.objective), sources

    monkeypatch.setattr(solving, "solve_with_sources", overcharging)
    model = market()
    with pytest.raises(bilevel.CertificateError, match="follower's duals"):
        bilevel.solve(model, model.follower)
    assert model.sold.value is None


def test_one_wrong_step_cannot_hide_in_a_year(solver):
    """A thousandth of one step's load moves to the dear plant: 3e-7 of the year's cost."""
    steps = 1000
    cheap, dear = np.arange(steps), steps + np.arange(steps)
    year = Program.empty().with_columns(2 * steps, upper=20.0, cost=np.repeat([20.0, 26.0], steps))
    year = year.with_rows(rows_of(2 * steps, (cheap, 1.0), (dear, 1.0)), 10.0, 10.0)
    plan, prices = np.repeat([10.0, 0.0], steps), np.full(steps, 20.0)
    assert max(regret(year, plan, Budget(solver=solver)), dual_error(year, plan, prices)) <= TOLERANCE
    plan[[cheap[500], dear[500]]] = 9.99, 0.01
    assert min(regret(year, plan, Budget(solver=solver)), dual_error(year, plan, prices)) > 100 * TOLERANCE


@pytest.mark.parametrize("breaks_down", [False, True])
def test_a_fresh_solve_that_bends_a_row_does_not_fail_an_exact_plan(monkeypatch, breaks_down):
    """min y with 1e-5 y >= 1e-5 has y = 1 and the dual 1e5. Missing the row by 1e-7 saves 1 %."""
    follower = Program.empty().with_columns(1, cost=1.0).with_rows(np.array([[1e-5]]), 1e-5, np.inf)

    def bending(program, _):
        if breaks_down and program.row_lower[0] >= 1e-5:
            raise BreakdownError("No verdict.")
        return Solution(Ending.OPTIMAL, np.array([0.99]))

    monkeypatch.setattr(certifying, "solve_split", bending)
    assert regret(follower, np.array([1.0]), Budget(), np.array([1e5])) <= TOLERANCE
    assert regret(follower, np.array([1.01]), Budget(), np.array([1e5])) > TOLERANCE
