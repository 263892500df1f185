"""SOS1 pairs: two columns of which only one may be above zero. A pair gets a binary once a relaxation violates it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.methods import Method
from bilevel.milp.big_m import ENDLESS, HEAVY
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.integers import solve_integers
from bilevel.milp.presolve import modest, presolved
from bilevel.milp.program import ZERO, Program, no_pairs, rows_of, tempting_pairs
from bilevel.milp.solution import Ending, Solution

# With a binary for so many pairs, a search has little hope of ending. Without a time limit it gets so many seconds.
MANY_PAIRS, PATIENCE = 150, 60.0
# The most that netting may break a row by, in absolute terms.
MOST_BREACH = 1000 * ZERO

Solve = Callable[[Program, Budget, Floats | None], Solution]


def with_switches(program: Program, chosen: Mask) -> Program:
    """Replace the chosen pairs by one appended binary each: 1 opens the first column, 0 the second.

    The big-Ms are the columns' own upper bounds. Where one is infinite, only `solve_integers` can take the result.
    """
    first, second = program.sos1_pairs[chosen].T
    switches = program.n_columns + np.arange(len(first))
    wide, upper = program.with_columns(len(first), upper=1.0, integer=True), np.minimum(program.upper, ENDLESS)
    wide = wide.with_rows(rows_of(wide.n_columns, (first, 1.0), (switches, -upper[first])), -np.inf, 0.0)
    reach = upper[second]
    wide = wide.with_rows(rows_of(wide.n_columns, (second, 1.0), (switches, reach)), -np.inf, reach)
    return replace(wide, sos1_pairs=program.sos1_pairs[~chosen])


def switched(program: Program, chosen: Mask, values: Floats | None) -> Floats | None:
    """A point of the program as a point of `with_switches(program, chosen)`."""
    if values is None:
        return None
    first, second = program.sos1_pairs[chosen].T
    return np.concatenate([values, values[first] > values[second]])


def solve_sos1(
    program: Program, budget: Budget, start: Floats | None = None, solve: Solve = solve_integers
) -> Solution:
    """Solve a program with SOS1 pairs. Only the pairs that turn out violated get a binary."""
    if len(program.sos1_pairs) == 0:
        return solve(program, budget, start)
    best = Incumbent(program, budget)
    best.offer(start)
    program = presolved(program, budget, start)
    began = time.monotonic()
    is_heavy = program.upper[program.sos1_pairs].min(axis=1) > HEAVY
    if (chosen := is_heavy & tempting_pairs(program)).any():
        # Earning on both sides up to such a limit, a relaxation says nothing, and leads to no point.
        restricted = modest(program, program.sos1_pairs[is_heavy].ravel(), budget)
        best.credit(Method.BRANCH_AND_BOUND)
        best.offer(solve_sos1(restricted, budget.silent().share(0.4), None, solve).values)
    while not best.finished:
        relaxation = replace(with_switches(program, chosen), sos1_pairs=no_pairs())
        patience = _patience(best, chosen, began)
        found = solve(relaxation, best.for_relaxation().within(patience), switched(program, chosen, best.values))
        if found.ending is Ending.UNBOUNDED and chosen.all():
            return found
        if found.ending is Ending.UNBOUNDED:
            chosen[:] = True
            continue
        if found.values is None:
            best.absorb(found)
            break
        best.credit(*found.methods)
        best.prove(found.bound)
        values = found.values[: program.n_columns]
        violated = program.violated_pairs(values)
        best.offer(separated(program, values, budget) if violated.any() else values)
        if found.ending is Ending.STOPPED or not (violated & ~chosen).any():
            break
        chosen |= violated
    return best.solution()


def _patience(best: Incumbent, chosen: Mask, began: float) -> float | None:
    """The seconds that are left to a search which has a point, no time limit, and little hope of ever ending."""
    if best.values is None or best.budget.deadline < math.inf or chosen.sum() < MANY_PAIRS:
        return None
    return max(began + PATIENCE - time.monotonic(), 0.0)


def separated(program: Program, values: Floats, budget: Budget, solve: Solve = solve_integers) -> Floats | None:
    """A point near this one without violated pairs: shut the smaller column of each, hold the integers, solve again."""
    if (netted := _netted(program, values)) is not None:
        return netted
    held = program.fixing(program.integer, values[program.integer])
    while (violated := program.violated_pairs(values)).any():
        first, second = program.sos1_pairs[violated].T
        held = held.fixing(np.where(values[first] < values[second], first, second), 0.0)
        found = solve(replace(held, sos1_pairs=no_pairs()), budget.silent(), None).values
        if found is None:
            return None
        values = found
    return values


def _netted(program: Program, values: Floats) -> Floats | None:
    """The point with each pair's common amount taken off both columns, if that breaks nothing and costs nothing."""
    netted = values.copy()
    netted[program.sos1_pairs] -= values[program.sos1_pairs].min(axis=1, keepdims=True)
    is_free = program.objective(netted) <= program.objective(values) + program.noise(values) / 10
    activity = program.matrix @ netted  # beside flows at a generous limit, a relative breach would look small
    breach = np.abs(activity - np.clip(activity, program.row_lower, program.row_upper)).max(initial=0.0)
    return netted if is_free and breach <= MOST_BREACH and program.violation(netted) <= ZERO else None
