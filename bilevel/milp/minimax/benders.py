"""Benders cuts on the shared columns, with each member's other columns relaxed and solved apart."""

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

MOST_ROUNDS, MOST_OWN_ROUNDS = 300, 8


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
        master, own = self.benders.master, self.member
        held = np.clip(shared[own.shared], own.program.lower[own.columns], own.program.upper[own.columns])
        for _ in range(MOST_OWN_ROUNDS):
            if (found := _minimum(master.program.fixing(own.columns, held), self.budget)).values is None:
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
    parts, tolerance = (
        [_Part(member, count, budget.to_within(4 * budget.absolute_gap)) for member in members],
        budget.absolute_gap / 4,
    )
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
        if lowest - bound <= budget.absolute_gap or any(np.allclose(shared, own, 1e-10, 1e-10) for own in visited):
            break
        visit(shared, bound)
    return best, bound
