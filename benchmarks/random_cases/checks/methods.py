"""Another way to solve the same case agrees, within the gaps that both state."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.util import find_spec

from benchmarks.random_cases.checks.comparing import Solved, differences
from benchmarks.random_cases.drawing.dice import Dice
from benchmarks.random_cases.editing import paths_of, value_at, with_steps, with_values
from benchmarks.random_cases.fast_paths import plain_models
from benchmarks.random_cases.solving import SHORT_SECONDS, solve
from bilevel.milp.solution import SolverError
from bilevel.warm_start_cache import WarmStartCache


def loose_gap(drawn: Solved, dice: Dice) -> Iterator[str]:
    gap = dice.pick(0.01, 0.05, 0.3)
    yield from differences(drawn.outcome, solve(drawn.case, gap=gap), f"at a gap of {gap:g}")


def gurobi(drawn: Solved, dice: Dice) -> Iterator[str]:
    """Where it is installed, and the case is small enough for its licence."""
    if find_spec("gurobipy") is None:
        return
    try:
        other = solve(drawn.case, solver="gurobi")
    except SolverError as error:
        if "licence" in str(error):
            return
        raise
    yield from differences(drawn.outcome, other, "with Gurobi")


def plain_model(drawn: Solved, dice: Dice) -> Iterator[str]:
    with plain_models(keeps_supply_curves=not drawn.is_short):
        plain = solve(drawn.case, SHORT_SECONDS)  # where it would not end, its plan and its bound are compared
    yield from differences(drawn.outcome, plain, "in the plain model")


def after_another(drawn: Solved, dice: Dice) -> Iterator[str]:
    """As in a sweep, the solve starts from what it remembers of one at other prices."""
    prices = {path: value_at(drawn.case, path) for path in paths_of(drawn.case, "cost", "export_price")}
    warm_starts = WarmStartCache()
    solve(with_values(drawn.case, with_steps(prices, lambda values: values[::-1])), warm_starts=warm_starts)
    yield from differences(drawn.outcome, solve(drawn.case, warm_starts=warm_starts), "after a solve at other prices")
