"""Minimise any program by the fastest method that its matrices allow."""

from __future__ import annotations

import logging

import numpy as np

from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.milp.benders.decisions import suits_the_path
from bilevel.milp.benders.solving import close_gap, solve_by_parts, solve_by_windows
from bilevel.milp.big_m import HEAVY
from bilevel.milp.disjunctive.disjunctions import Disjunctions
from bilevel.milp.disjunctive.search import DisjunctiveSearch, solve_disjunctive
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.interior_point.solving import try_interior_point
from bilevel.milp.linking import LINKING_ROWS, Design, find_design
from bilevel.milp.presolve import presolved
from bilevel.milp.program import Program, tempting_pairs
from bilevel.milp.solution import Solution

logger = logging.getLogger(__name__)
MOST_WIDENINGS = 3  # of the set of SOS1 pairs that become disjunctions
# With more than this beside a design, one solve of the whole does not end in any time that someone waits.
MOST_INTEGERS = 2000
# Over independent steps, a few cuts pin down so many sizes sooner than the central path does.
FEW_LINKING = 2


def minimise(program: Program, budget: Budget, start: Floats | None = None) -> Solution:
    """`start` has to be feasible. The answer is never worse than it."""
    program = presolved(program, budget, start)
    # Where opening both columns of a pair earns money, the relaxation does so in every step and proves nothing.
    tempting = tempting_pairs(program) & _can_be_disjunctions(program)
    if start is not None and tempting.sum() >= LINKING_ROWS:
        reason = f"in {tempting.sum():,} SOS1 pairs it would pay to use both sides at once"
        logger.log(budget.log_level, "Disjunctive programming: %s.", reason)
        return solve_disjunctive(program, Disjunctions.of_pairs(program, tempting), budget, start)
    best, design = Incumbent(program, budget), find_design(program)
    best.offer(start)
    _by_parts(program, design, best, exactly=False)
    return close_gap(program, design, best)


def minimise_closely(program: Program, budget: Budget) -> Solution:
    """Leaves no gap at all where a decomposition can see to that, and never waits for thousands of integers."""
    program = presolved(program, budget)
    best, design = Incumbent(program, budget), find_design(program)
    _by_parts(program, design, best, exactly=True)
    is_hopeless = program.integer.sum() > MOST_INTEGERS
    return best.solution() if is_hopeless and best.values is not None else close_gap(program, design, best)


def minimise_in_one_piece(program: Program, budget: Budget, start: Floats | None = None) -> Solution:
    """For a caller who knows that no decomposition pays."""
    program = presolved(program, budget, start)
    best = Incumbent(program, budget)
    best.offer(start)
    return close_gap(program, find_design(program), best)


def _by_parts(program: Program, design: Design, best: Incumbent, exactly: bool) -> None:
    """The interior point and Benders decomposition, where the program has a design, and else windows of its steps."""
    if not design.columns.any():
        solve_by_windows(program, best)
        return
    if best.budget.warm_starts is not None:
        logger.log(best.budget.log_level, "No interior point: a warm start from the last solve is quicker.")
    elif not suits_the_path(program, design) and design.linking.sum() > FEW_LINKING:
        try_interior_point(program, design.columns, best)
        if best.closed:
            return
    _with_violated_pairs_as_disjunctions(program, solve_by_parts(program, design, best, exactly), best)


def _with_violated_pairs_as_disjunctions(program: Program, relaxed: Floats | None, best: Incumbent) -> None:
    """Where the relaxation gains by opening both columns of some pairs, those steps choose one of the two."""
    chosen = np.zeros(len(program.sos1_pairs), dtype=bool)
    for _ in range(MOST_WIDENINGS):
        if best.finished or best.values is None or relaxed is None:
            return
        if not (further := program.violated_pairs(relaxed) & _can_be_disjunctions(program) & ~chosen).any():
            return
        chosen |= further
        reason = f"the relaxation violates {chosen.sum():,} SOS1 pairs"
        logger.log(best.budget.log_level, "Disjunctive programming: %s.", reason)
        relaxed = DisjunctiveSearch(program, Disjunctions.of_pairs(program, chosen), best).run(best.values)


def _can_be_disjunctions(program: Program) -> Mask:
    """The SOS1 pairs with bounds. A column can be in only one disjunction, so its later pairs are left out."""
    pairs = program.sos1_pairs
    is_first = np.zeros(pairs.size, dtype=bool)
    is_first[np.unique(pairs, return_index=True)[1]] = True
    return np.asarray((program.upper[pairs].max(axis=1) <= HEAVY) & is_first.reshape(-1, 2).all(axis=1))
