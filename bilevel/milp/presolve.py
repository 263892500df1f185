"""Presolve for big-Ms: a limit that only stands for "no limit" gives way to what the rows allow.

Bound propagation, dual bound strengthening and coefficient strengthening (Achterberg et al. 2020), and bound
tightening under an objective cutoff. Rows and columns stay in their places, and at least one optimum stays feasible.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats, Indices, Mask
from bilevel.budget import Budget
from bilevel.milp.big_m import heavy_entries, only, row_of_entries, weights, without_entries
from bilevel.milp.program import Program
from bilevel.milp.propagation import Inequalities, activity_range, propagated
from bilevel.milp.solution import Ending
from bilevel.milp.solvers import BreakdownError, open_solver

# A bound or a big-M up to this does a solver no harm, and is left as it is.
GENEROUS = 1e3
# An integer's derived bound has to clear a whole number by this much to count.
WHOLE = 1e-4
PASSES = 3  # flows bound the sizes, and those bound further flows
MOST_MAXIMISATIONS = 16  # linear programs, for all generous columns together
# A cutoff is raised by so many times the rounding, so that the known point stays clear of it.
CUTOFF_MARGIN = 1000


def is_generous(program: Program) -> bool:
    """Whether a yes-or-no decision rests on a large number."""
    if (program.upper[program.sos1_pairs] > GENEROUS).any():
        return True
    return bool(program.integer.any() and weights(program).max(initial=0.0) > GENEROUS)


def presolved(program: Program, budget: Budget, known: Floats | None = None, protected: Mask | None = None) -> Program:
    """With the least big-Ms that its rows prove. The `known` point stays feasible.

    The `protected` columns matter beyond this program, so they keep every value that is feasible for them.
    """
    if not is_generous(program):
        return program
    protected = program.integer if protected is None else program.integer | protected
    for _ in range(PASSES):
        implied = propagated(program, budget.unlimited())
        needed = np.where(protected, implied.upper, np.minimum(implied.upper, _enough(implied)))
        roomy = _with_room(program, needed, known)
        tighter = _with_whole_bounds(roomy, implied, known)
        is_settled = np.array_equal(tighter.upper, program.upper) and np.array_equal(tighter.lower, program.lower)
        program = _with_least_big_ms(tighter)
        if is_settled or not is_generous(program):
            break
    return program


def _with_room(program: Program, most: Floats, known: Floats | None) -> Program:
    """Generous bounds come down to well above `most`. So they never bind, and leave prices and tolerances alone."""
    roomy = 2 * np.maximum(most, 0.0 if known is None else np.maximum(known, 0.0)) + 1
    is_generous_bound = ~program.integer & (program.upper > GENEROUS)
    is_lowered = is_generous_bound & (2 * roomy < program.upper) & (roomy > program.lower)  # at least by half
    return replace(program, upper=np.where(is_lowered, roomy, program.upper))


def _with_whole_bounds(program: Program, implied: Program, known: Floats | None) -> Program:
    columns = program.integer
    lower, upper = np.ceil(implied.lower[columns] - WHOLE), np.floor(implied.upper[columns] + WHOLE)
    if known is not None:
        lower, upper = np.minimum(lower, known[columns].round()), np.maximum(upper, known[columns].round())
    return program if (lower > upper).any() else program.with_bounds(columns, lower + 0.0, upper + 0.0)


def _enough(program: Program) -> Floats:
    """Dual bound strengthening: the value beyond which more of a column helps no row and saves no money."""
    rows = Inequalities.of(program)
    helps = rows.value < 0
    most = rows.most(program.lower, program.upper)
    is_endless = np.isinf(most).astype(float)
    most[np.isinf(most)] = 0.0
    others = np.where(rows.row_sums(is_endless) > is_endless, np.inf, rows.row_sums(most) - most)
    enough = np.where(program.cost < 0, np.inf, np.maximum(program.lower, 0.0))
    np.maximum.at(enough, rows.column[helps], ((rows.right_side[rows.row] - others) / rows.value)[helps])
    return enough


def _with_least_big_ms(program: Program) -> Program:
    """Coefficient strengthening: an integer's entry need be no larger than the most by which its row can break."""
    is_fixed = program.integer & (program.lower == program.upper)
    program = without_entries(program, (weights(program) > GENEROUS) & is_fixed[program.matrix.indices])
    is_large, matrix, rows = weights(program) > GENEROUS, program.matrix.copy(), row_of_entries(program.matrix)
    # Each row is read as  sign × row <= ceiling.
    sign = np.select([np.isinf(program.row_lower), np.isinf(program.row_upper)], [1.0, -1.0], 0.0)
    right_side = np.where(sign > 0, program.row_upper, -program.row_lower)
    is_big = is_large & ((sign != 0) & np.isfinite(right_side))[rows]
    if not is_big.any():
        return program
    row, column, big_m = rows[is_big], matrix.indices[is_big], (matrix.data * sign[rows])[is_big]
    tightest = np.where(big_m > 0, program.upper[column], program.lower[column])
    # The big terms are cancelled first. Added to the small ones, they would swallow their digits.
    room = right_side - np.bincount(row, big_m * tightest, program.n_rows)
    least, most = activity_range(only(matrix, ~is_big), program.lower, program.upper)
    excess = np.maximum(np.where(sign > 0, most, -least)[row] - room[row], 1.0)
    smaller = np.sign(big_m) * np.minimum(np.abs(big_m), excess)

    is_changed = np.bincount(row, smaller != big_m, program.n_rows) > 0
    matrix.data[is_big] = smaller * sign[row]
    right_side = room + np.bincount(row, smaller * tightest, program.n_rows)
    return replace(
        program,
        matrix=matrix,
        row_lower=np.where(is_changed & (sign < 0), -right_side, program.row_lower),
        row_upper=np.where(is_changed & (sign > 0), right_side, program.row_upper),
    )


def generous_columns(program: Program) -> Indices:
    """The continuous columns whose bounds make big-Ms heavy."""
    heavy, rows = heavy_entries(program), row_of_entries(program.matrix)
    columns = np.unique(program.matrix.indices[np.isin(rows, rows[heavy])]).astype(np.int64)
    return columns[(~program.integer & (program.upper > GENEROUS) & (program.lower >= 0))[columns]]


def modest(program: Program, columns: Indices, budget: Budget) -> Program:
    """A restriction in which these columns make no use of a generous bound. It proves nothing, but gives a start."""
    most = np.clip(GENEROUS, program.lower[columns], program.upper[columns])
    return presolved(program.with_bounds(columns, program.lower[columns], most), budget)


def tightened_by_cutoff(program: Program, known: Floats, budget: Budget, is_a_part: bool = False) -> Program:
    """Bound tightening under the cutoff of a known point: what physics does not limit, money does.

    The generous columns are maximised over the linear relaxation, together at first and apart where that is too weak.
    The known point stays feasible, unless the program `is_a_part` of the one that it is from.
    """
    cutoff = program.objective(known) - program.offset + CUTOFF_MARGIN * program.noise(known)
    relaxation = without_entries(program, heavy_entries(program)).relaxed().with_cost_at_most(program.cost, cutoff)
    solver = open_solver(replace(relaxation, cost=np.zeros(program.n_columns), offset=0.0), budget.solver)
    most, waiting = np.full(program.n_columns, np.inf), [generous_columns(program)]
    for _ in range(MOST_MAXIMISATIONS):
        if not waiting or not len(columns := waiting.pop(0)):
            break
        solver.set_costs(columns, np.full(len(columns), -1.0))
        try:
            found = solver.solve(budget.silent())
        except BreakdownError:  # a bound that is missing costs time, never the answer
            break
        solver.set_costs(columns, np.zeros(len(columns)))
        if found.ending in (Ending.STOPPED, Ending.INFEASIBLE):
            break
        if found.values is not None:
            most[columns] = np.minimum(most[columns], -found.objective)
        if most[columns].max() > GENEROUS and len(columns) > 1:
            waiting += _halves(columns, found.values)
    kept = None if is_a_part else known
    return presolved(_with_least_big_ms(_with_room(program, most, kept)), budget, kept)


def _halves(columns: Indices, values: Floats | None) -> list[Indices]:
    """The columns that stayed small in a maximum and those that did not, or else any two halves."""
    is_large = np.zeros(len(columns), dtype=bool) if values is None else values[columns] > GENEROUS
    return [columns[~is_large], columns[is_large]] if 0 < is_large.sum() < len(columns) else np.array_split(columns, 2)
