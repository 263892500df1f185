"""The extensive form of a minimax problem:  min t  subject to  t >= each member's objective,  with shared columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.program import Program, rows_of
from bilevel.milp.solution import Ending
from bilevel.milp.sos1 import solve_sos1
from bilevel.milp.sos1_branching import branch_and_bound, linear_relaxation, switched_relaxation

SMALLEST_RANGE = 1e-3  # a column that can hardly move would get a huge price


@dataclass(frozen=True, eq=False)
class Member:
    """Its `columns` are the shared ones with the numbers `shared`."""

    program: Program
    columns: Indices
    shared: Indices


def thrifty(member: Member, most: float) -> Member:
    """With a price on the shared columns that adds at most so much, so that those which are free stay small."""
    cost, upper = member.program.cost.copy(), member.program.upper[member.columns]
    cost[member.columns] += most / max(len(upper), 1) / np.maximum(upper, SMALLEST_RANGE)
    return replace(member, program=replace(member.program, cost=cost))


def with_switches_shared(member: Member, count: int) -> Member:
    """Also shares the binary that pays for having each column at all, which spares the search a copy of it each."""
    program = member.program
    matrix = program.matrix[np.flatnonzero(np.diff(program.matrix.indptr) == 2)]
    pairs, number = matrix.indices.reshape(-1, 2), np.full(program.n_columns, -1)
    number[member.columns] = member.shared
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    # Such a binary costs something, and stands in a row of two entries with the shared column.
    is_fee = program.integer & (program.cost > 0) & (np.bincount(program.matrix.indices, minlength=len(number)) <= 2)
    sizes, switches = np.unique(pairs[(number[pairs[:, 0]] >= 0) & is_fee[pairs[:, 1]]], axis=0).T
    return Member(program, np.append(member.columns, switches), np.append(member.shared, count + number[sizes]))


def extensive_form(members: Sequence[Member], count: int) -> Program:
    """The shared columns, the largest objective, and then the members' own. A column that none has stays at 0."""
    unit = max(max(float(np.abs(member.program.cost).max(initial=0.0)) for member in members) / 100, 1.0)
    is_used = np.isin(np.arange(count), np.concatenate([member.shared for member in members]))
    whole = Program.empty().with_columns(count, upper=np.where(is_used, np.inf, 0.0))
    whole = whole.with_columns(1, lower=-np.inf, cost=unit)
    for member in members:
        program, first = member.program, whole.n_columns
        whole = whole.beside(replace(program, cost=0 * program.cost, offset=0.0))
        objective = np.concatenate([np.zeros(count), [-1.0], np.zeros(first - count - 1), program.cost / unit])
        whole = whole.with_rows(sparse.csr_array(objective[None, :]), -np.inf, -program.offset / unit)
        if len(member.columns):
            whole = whole.with_rows(
                rows_of(whole.n_columns, (member.shared, 1.0), (first + member.columns, -1.0)), 0, 0
            )
    return whole


def solve_extensive_form(
    members: Sequence[Member], count: int, cutoff: float, budget: Budget
) -> tuple[Floats | None, float]:
    """The shared values, and a bound on the largest objective. Only values that reach `cutoff` are looked for."""
    program = extensive_form([with_switches_shared(member, count) for member in members], 2 * count)
    largest = np.array([2 * count])
    program = program.with_bounds(largest, -np.inf, cutoff / program.cost[largest])
    has_bounds = np.asarray(np.isfinite(program.upper[program.sos1_pairs]).all(axis=1))
    if has_bounds.all():
        found = solve_sos1(program, budget)
    else:
        best = Incumbent(program, budget)
        is_mostly_bounded = has_bounds.sum() + program.integer.sum() >= (~has_bounds).sum()
        relax = (
            switched_relaxation(has_bounds, best) if is_mostly_bounded else linear_relaxation(program, budget.solver)
        )
        found = branch_and_bound(program, relax, best)
    bound = cutoff if found.ending is Ending.INFEASIBLE else min(found.bound, cutoff)
    return None if found.values is None else found.values[:count], bound
