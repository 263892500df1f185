"""Checks that need no known answer. Each takes a solved case, and yields a line for whatever is wrong."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from benchmarks.random_cases.checks import limits, methods, plans, restating
from benchmarks.random_cases.checks.comparing import Solved
from benchmarks.random_cases.drawing.dice import Dice

CHECKS: dict[str, Callable[[Solved, Dice], Iterator[str]]] = {
    check.__name__: check
    for check in (
        plans.one_way,
        *(limits.no_limit, limits.looser_limit, limits.further_option, limits.cooperation),
        *(restating.units, restating.split_steps, restating.repeated_periods),
        *(restating.idle_clause, restating.idle_support_year),
        *(methods.loose_gap, methods.gurobi, methods.plain_model, methods.after_another),
    )
}
