"""Minimax by Benders decomposition on the shared columns, with each member as a relaxed subproblem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.benders.search import BendersSearch
from bilevel.milp.integers import solve_integers
from bilevel.milp.linking import find_design
from bilevel.milp.minimax.extensive_form import Member, extensive_form, with_switches_shared
from bilevel.milp.program import Program
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.solvers import BreakdownError

MOST_ROUNDS = 300
MOST_OWN_ROUNDS = 8  # for a member's other design columns, at one value of the shared ones
SAME = 1e-10  # shared values that differ by no more have been visited


class _Part:
    """One member, as a function of the shared values."""

    def __init__(self, member: Member, count: int, budget: Budget) -> None:
        design = find_design(member.program, also=member.columns)
        self.benders, self.count, self.budget = BendersSearch(member.program, design, budget), count, budget
        self.benders.run()  # its own best design: those cuts bound the master, and lie near the shared one
        places = np.cumsum(design.columns) - 1
        self.member = Member(design.program, places[member.columns], member.shared)
        self._with_switches = with_switches_shared(self.member, count)

    @property
    def master(self) -> Member:
        return replace(self._with_switches, program=self.benders.master.program)

    def learn(self, shared: Floats, level: float, tolerance: float) -> float:
        """What the member costs at these values, if that is above `level`. Infinite if it has no solution there."""
        master, member = self.benders.master, self.member
        held = np.clip(
            shared[member.shared], member.program.lower[member.columns], member.program.upper[member.columns]
        )
        for _ in range(MOST_OWN_ROUNDS):
            if (found := _minimum(master.program.fixing(member.columns, held), self.budget)).values is None:
                break
            point, promised = master.design_of(found.values), found.objective
            if not self.benders.visit(point, self.budget):
                break
            if (cost := master.estimate(point)) <= max(promised + tolerance, level) and self.benders.is_feasible:
                return cost
        return np.inf


def _minimum(program: Program, budget: Budget) -> Solution:
    try:
        return solve_integers(program, budget.to_within(0.0))
    except BreakdownError:
        return Solution(Ending.UNPROVEN)


def minimax_by_benders(
    members: Sequence[Member], count: int, starts: Sequence[Floats], budget: Budget
) -> tuple[Floats | None, float]:
    """The best shared values of the relaxation, and a bound on the largest objective, within the absolute gap."""
    # Each member's own optimum is only a start. Its cost at shared values has to be known well within the gap.
    parts = [_Part(member, count, budget.to_within(4 * budget.absolute_gap)) for member in members]
    tolerance = budget.absolute_gap / 4
    best, lowest, bound, visited = None, np.inf, -np.inf, list[Floats]()

    def visit(shared: Floats, level: float) -> None:
        nonlocal best, lowest
        visited.append(shared)
        if (cost := max(part.learn(shared, level, tolerance) for part in parts)) < lowest:
            best, lowest = shared, cost

    for start in starts:
        visit(start, -np.inf)
    for _ in range(MOST_ROUNDS):
        found = _minimum(extensive_form([part.master for part in parts], 2 * count), budget)
        if found.values is None:
            break
        bound, shared = max(bound, found.bound), found.values[:count]
        budget.tell(lowest, bound)
        if lowest - bound <= budget.absolute_gap or any(np.allclose(shared, old, SAME, SAME) for old in visited):
            break
        visit(shared, bound)
    return best, bound
