"""Mixed-integer solves whose integers are exact: branch and bound on what a solver cannot be trusted with."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.methods import Method
from bilevel.milp.big_m import MOST_HEAVY, heavy_entries, row_of_entries, without_entries
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.presolve import GENEROUS, generous_columns, modest, presolved, tightened_by_cutoff
from bilevel.milp.program import ZERO, Program, no_pairs
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.solvers import BreakdownError, solve_once

# Branching on so few heavy integers is quicker than bounding their columns by cost.
FEW_HEAVY = 4
# With more than MOST_HEAVY of them the search may never end. It gives up once its nodes have had so many entries.
MOST_ENTRIES, LEAST_NODES = 500_000, 8
# A bound that lies this many times the rounding above a known point is wrong.
REFUTED = 1000


def solve_integers(program: Program, budget: Budget, start: Floats | None = None) -> Solution:
    """Solve the program, ignoring its SOS1 pairs. `start` has to be feasible.

    A solver takes 1e-7 for 0, and beside a large coefficient that buys something for nothing. So each answer
    is rounded and solved again, and where that spoils it, the search branches on the integer that leaked.
    Heavy big-Ms never reach the solver: they are made smaller where that can be proven, and else branched on.
    """
    if not program.integer.any():
        return solve_once(program, budget)
    best = Incumbent(program, budget)
    best.offer(start)
    best.credit(Method.BRANCH_AND_BOUND)
    program = presolved(replace(program, sos1_pairs=no_pairs()), budget, start)
    if _count_heavy(program) > FEW_HEAVY:
        best.offer(_modest_point(program, budget.silent().share(0.4)))
        if best.values is not None:
            program = tightened_by_cutoff(program, best.values, budget.share(0.3))
    return _branch_and_bound(program, best)


def _still_open(program: Program, entries: Mask) -> Mask:
    """Those of the matrix's entries whose column is not fixed."""
    return np.asarray(entries & (program.lower < program.upper)[program.matrix.indices])


def _count_heavy(program: Program) -> int:
    is_open = _still_open(program, heavy_entries(program))
    return len(np.unique(program.matrix.indices[is_open]))


def _modest_point(program: Program, budget: Budget) -> Floats | None:
    """A first point, from the restriction that makes no use of the generous bounds."""
    restricted = modest(program, generous_columns(program), budget)
    if _count_heavy(restricted) > FEW_HEAVY:
        return None
    return _branch_and_bound(restricted, Incumbent(restricted, budget)).values


def _branch_and_bound(program: Program, best: Incumbent) -> Solution:
    """Depth first. A node is solved without its heavy entries, and `proven` collects the bounds of the leaves."""
    budget = best.budget
    nodes_left = (
        max(MOST_ENTRIES // program.matrix.nnz, LEAST_NODES) if _count_heavy(program) > MOST_HEAVY else math.inf
    )
    waiting, proven = [(program, heavy_entries(program), -math.inf)], []
    while waiting and nodes_left > 0:
        node, heavy, inherited = waiting.pop()
        nodes_left -= 1
        if inherited >= best.cutoff:
            proven.append(inherited)
            continue
        if node is program:
            found = _relaxed(node, heavy, best.for_relaxation() if heavy.any() else budget, best.values)
        else:
            found = _relaxed(node, heavy, budget.silent(), None)
        bound, children = max(found.bound, inherited), []
        if found.ending is Ending.UNBOUNDED and not (children := _on_any_heavy(node, heavy)):
            return found
        if found.values is not None and (node is program or bound < best.objective):
            best.offer(_rounded(program, found.values, budget))
            if bound < best.cutoff and not budget.spent:
                if node is not program and (lighter := _lighter(node, found.values, best)) is not None:
                    waiting.append((lighter, heavy_entries(lighter), bound))
                    continue
                children = _on_a_broken_row(node, heavy, found.values) or _on_a_leak(node, found.values)
        waiting += [(child, heavy, bound) for child in children]
        if not children:
            proven.append(bound)
    bound = min([*proven, *(inherited for _, _, inherited in waiting)])
    # A known point refutes a higher bound, or a verdict of "infeasible", which then proves nothing.
    if best.values is None or bound <= best.objective + REFUTED * (program.noise(best.values) + ZERO):
        best.prove(bound)
    return best.solution()


def _lighter(node: Program, values: Floats, best: Incumbent) -> Program | None:
    """Once branching has ended a relaxation's use of generous bounds, costs may bound what they could not before."""
    if best.values is None or (count := _count_heavy(node)) <= FEW_HEAVY:
        return None
    if values[generous_columns(node)].max(initial=0.0) > GENEROUS:
        return None
    lighter = tightened_by_cutoff(node, best.values, best.budget, is_a_part=True)
    return lighter if _count_heavy(lighter) < count else None


def _relaxed(node: Program, heavy: Mask, budget: Budget, start: Floats | None) -> Solution:
    """Where the solver breaks down among the integers, the linear relaxation takes its place."""
    relaxation = without_entries(node, heavy)
    try:
        return solve_once(relaxation, budget, start)
    except BreakdownError:
        return solve_once(relaxation.relaxed(), budget.silent())


def _rounded(program: Program, values: Floats, budget: Budget) -> Floats | None:
    """The best point with these integers, rounded and held exactly."""
    whole = np.where(program.integer, np.round(values), values)
    if budget.spent and program.violation(whole) <= ZERO:
        return whole
    fixed = without_entries(program.fixing(program.integer, whole[program.integer]), heavy_entries(program))
    return solve_once(fixed, budget.unlimited()).values


def _on_a_broken_row(node: Program, heavy: Mask, values: Floats) -> list[Program]:
    """Split at the heavy integer whose row the relaxation's point breaks most."""
    is_open = _still_open(node, heavy)
    if not is_open.any():
        return []
    terms = abs(node.matrix) @ np.abs(np.where(node.integer, 0.0, values))
    breaches = (node.row_breaches(values) * np.maximum(terms, 1.0))[row_of_entries(node.matrix)[is_open]]
    if breaches.max() <= 0:
        return []
    column = int(node.matrix.indices[is_open][breaches.argmax()])
    return _split(node, column, values[column])[::-1]  # its value has just failed, so the others go first


def _on_any_heavy(node: Program, heavy: Mask) -> list[Program]:
    columns = node.matrix.indices[_still_open(node, heavy)]
    return _split(node, int(columns[0]), node.lower[columns[0]]) if len(columns) else []


def _on_a_leak(node: Program, values: Floats) -> list[Program]:
    """Split at the integer whose rounding moves a row most."""
    reach = abs(node.matrix).max(axis=0).toarray() if node.n_rows else np.ones(node.n_columns)
    leak = np.where(node.integer & (node.lower < node.upper), np.abs(values - np.round(values)) * reach, 0.0)
    return _split(node, int(leak.argmax()), values[leak.argmax()]) if leak.max() > 0 else []


def _split(node: Program, column: int, value: float) -> list[Program]:
    """Below the rounded value, above it, and on it. The last is searched first."""
    columns, whole = np.array([column]), round(value)
    ranges = (node.lower[column], whole - 1), (whole + 1, node.upper[column]), (whole, whole)
    return [node.with_bounds(columns, low, high) for low, high in ranges if low <= high]
