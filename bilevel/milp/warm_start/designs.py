"""A warm start for a search over designs: the best design of the last program with the same matrix."""

from __future__ import annotations

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.linking import Design
from bilevel.milp.program import ZERO, Program
from bilevel.milp.warm_start.keys import key_of


def cache_design(program: Program, design: Design, values: Floats | None, budget: Budget) -> None:
    if budget.warm_starts is not None and values is not None:
        budget.warm_starts.keep(key_of(program, "design"), values[design.columns])


def cached_design(program: Program, design: Design, budget: Budget) -> Floats | None:
    """The best design of the last program with this matrix, if it is one of this program's too."""
    last = None if budget.warm_starts is None else budget.warm_starts.take(key_of(program, "design"))
    fits = last is not None and len(last) == design.program.n_columns and design.program.violation(last) <= ZERO
    return last if fits else None
