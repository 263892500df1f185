"""The incumbent of a search: its best point, with its best bound and the methods behind both."""

from __future__ import annotations

import math
from dataclasses import replace

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.methods import Method, Methods, combined
from bilevel.milp.program import NOISE, Program
from bilevel.milp.solution import INFEASIBLE, Ending, Solution


class Incumbent:
    """Collects feasible points and proven bounds from any method, and alone decides what counts as optimal."""

    def __init__(self, program: Program, budget: Budget) -> None:
        self.program = program
        self.budget = budget
        self.values: Floats | None = None
        self.duals: Floats | None = None
        self.objective = math.inf
        self.bound = -math.inf
        self._noise = 0.0
        self._at_work: Methods = ()
        self._point_by: Methods = ()
        self._bound_by: Methods = ()

    def credit(self, *methods: Method) -> None:
        """The points and bounds from here on are the work of these methods."""
        self._at_work = methods

    def offer(self, values: Floats | None, objective: float | None = None, duals: Floats | None = None) -> bool:
        """Keep a feasible point if it is the best so far."""
        if values is None:
            return False
        objective = self.program.objective(values) if objective is None else objective
        if objective >= self.objective:
            return False
        self.values, self.objective, self.duals = values, objective, duals
        self._point_by = self._at_work
        self._noise = self.program.noise(values) + NOISE * abs(objective) + NOISE
        self.budget.tell(self.objective, self.bound)
        return True

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound, self._bound_by = bound, self._at_work
            self.budget.tell(self.objective, self.bound)

    def absorb(self, solution: Solution) -> None:
        """Take the point and the bound of a solve of the same problem, to the credit of its methods."""
        at_work, self._at_work = self._at_work, solution.methods or self._at_work
        self.offer(solution.values, solution.objective, solution.duals)
        if solution.ending is not Ending.INFEASIBLE or self.values is None:
            self.prove(solution.bound)
        self._at_work = at_work

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this needs no more work."""
        if self.values is None:
            return math.inf
        return self.objective - max(self.budget.allowance(self.objective), self._noise)

    @property
    def closed(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def finished(self) -> bool:
        return self.closed or self.budget.spent

    def for_relaxation(self) -> Budget:
        """A budget that passes on a relaxation's bounds, but not its points."""
        return replace(self.budget, report=lambda _, bound: self.budget.tell(self.objective, max(bound, self.bound)))

    def continued(self) -> Budget:
        """A budget for another method on the same problem, which starts from what is known here."""

        def report(objective: float, bound: float) -> None:
            self.budget.tell(min(objective, self.objective), max(bound, self.bound))

        return replace(self.budget, report=report)

    def solution(self) -> Solution:
        if self.values is None and self.bound == math.inf:
            return INFEASIBLE
        unfinished = Ending.STOPPED if self.budget.spent else Ending.UNPROVEN
        bound = self.objective if self.bound >= self.objective - self._noise else self.bound
        ending = Ending.OPTIMAL if self.closed else unfinished
        return Solution(
            ending, self.values, self.objective, bound, self.duals, combined(self._point_by, self._bound_by)
        )
