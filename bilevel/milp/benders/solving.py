"""Solves a program by Benders decomposition where it has a design, and in one piece where that leaves a gap."""

from __future__ import annotations

import logging
from dataclasses import replace

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.methods import Method
from bilevel.milp.benders.search import BendersSearch
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.linking import LINKING_ROWS, MOST_LINKING, Design, find_design
from bilevel.milp.presolve import presolved
from bilevel.milp.program import Program
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.sos1 import separated, solve_sos1
from bilevel.milp.split import solve_split

logger = logging.getLogger(__name__)

# Shares of the time that is left. With integers in the steps, the relaxation has to leave time for making a plan.
RELAXATION_TIME, RELAXATION_TIME_WITH_INTEGERS, PLAN_TIME = 0.9, 0.5, 0.7


def solve_by_benders(program: Program, budget: Budget, start: Floats | None = None) -> Solution:
    """`start` has to be feasible. The answer is never worse than it."""
    program = presolved(program, budget, start)
    best = Incumbent(program, budget)
    best.offer(start)
    design = find_design(program)
    if design.columns.any():
        decompose(program, design, best)
    return close_gap(program, design, best)


def close_gap(program: Program, design: Design, best: Incumbent) -> Solution:
    """Close what is left of the gap, in one piece."""
    if not best.finished:
        _log_the_plain_solve(program, design, best.budget)
        solve = solve_sos1 if design.columns.any() else solve_split  # a design leaves no blocks to split
        found = solve(program, best.continued(), best.values)
        if found.ending is Ending.UNBOUNDED:
            return found
        best.absorb(found)
    return best.solution()


def _log_the_plain_solve(program: Program, design: Design, budget: Budget) -> None:
    if design.columns.any():
        reason = "the decomposition has left a gap, so the program is solved in one piece"
    else:
        reason = (
            f"Benders needs 1 to {MOST_LINKING} linking columns, such as sizes, each in {LINKING_ROWS} rows or more"
        )
    method = "Branch and bound" if program.integer.any() else "Linear programming"
    if len(program.sos1_pairs) and not program.integer.any():
        method += ", with branching on violated SOS1 pairs"
    size = f"{program.n_rows:,} rows, {program.n_columns:,} columns, {program.integer.sum():,} of them integer"
    logger.log(budget.log_level, "%s (%s): %s.", method, size, reason)


def decompose(
    program: Program, design: Design, best: Incumbent, first: Floats | None = None, exactly: bool = False
) -> BendersSearch:
    """Benders decomposition with the subproblem relaxed, for a bound. Then the real subproblem, for a plan.

    With `exactly`, the first of the two leaves no gap.
    """
    budget, relaxing = best.budget, best.for_relaxation()
    reason = f"{design.linking.sum()} of {program.n_columns:,} columns, such as sizes and peaks, link the steps"
    logger.log(budget.log_level, "Benders decomposition: %s.", reason)
    best.credit(Method.BENDERS)
    rest_has_integers = bool((program.integer & ~design.columns).any())
    if rest_has_integers:  # the relaxation and the plan each get half of the gap
        relaxing = replace(relaxing, gap=budget.gap / 2).share(RELAXATION_TIME_WITH_INTEGERS)
    else:
        relaxing = relaxing.share(RELAXATION_TIME)
    benders = BendersSearch(program, design, replace(relaxing, gap=0.0) if exactly else relaxing)
    relaxed = benders.run(first)
    if relaxed.values is None:
        return benders
    best.prove(relaxed.bound)
    is_whole = (relaxed.values == relaxed.values.round())[program.integer].all()
    if is_whole and not program.violated_pairs(relaxed.values).any():
        best.offer(relaxed.values)
        return benders
    designed = program.fixing(design.columns, relaxed.values[design.columns])
    apart = None if rest_has_integers else separated(designed, relaxed.values, budget, solve_split)
    best.offer(apart)
    if apart is None and not best.finished:
        found = solve_split(designed, replace(budget.silent(), gap=budget.gap / 2).share(PLAN_TIME))
        best.credit(Method.BENDERS, *found.methods)
        best.offer(found.values)
    return benders
