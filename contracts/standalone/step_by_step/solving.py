"""Solves one step."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from bilevel.arrays import Indices
from bilevel.budget import Budget
from bilevel.milp.program import ZERO
from bilevel.milp.solution import INFEASIBLE, Solution
from bilevel.milp.solvers import solve_once
from bilevel.milp.solvers.highs_small import SmallProgram, SmallSolver

FEW_INTEGERS = 8  # up to here, plain branching is faster than setting up a solver's own search


class StepSolver:
    def __init__(self, budget: Budget) -> None:
        self._budget = replace(budget.unlimited(), gap=0.0)
        self._small = SmallSolver() if budget.solver == "highs" else None

    def linear(self, small: SmallProgram) -> Solution:
        return (self._small and self._small.solve(small)) or solve_once(small.program(), self._budget)

    def solve(self, small: SmallProgram, integers: Indices, pairs: Indices, cutoff: float = math.inf) -> Solution:
        """Exactly, by branching on the integers and on the pairs of which only one may be above zero."""
        found = self.linear(small)
        if found.values is None or not (len(integers) or len(pairs)):
            return found
        if found.objective >= cutoff:
            return INFEASIBLE
        values = found.values
        if len(broken := integers[np.abs(values[integers] - values[integers].round()) > ZERO]) > 0:
            if len(integers) > FEW_INTEGERS and not len(pairs):
                return self._by_the_solver(small, integers)
            column, value = broken[0], values[broken[0]]
            branches = [
                (column, math.ceil(value), small.upper[column]),
                (column, small.lower[column], math.floor(value)),
            ]
        elif len(violated := pairs[values[pairs].min(axis=1) > ZERO]) > 0:
            branches = [(column, small.lower[column], 0.0) for column in violated[0]]
        else:
            return found
        best = INFEASIBLE
        for column, low, high in branches:
            lower, upper = small.lower.copy(), small.upper.copy()
            lower[column], upper[column] = low, high
            child = self.solve(small._replace(lower=lower, upper=upper), integers, pairs, min(cutoff, best.objective))
            best = child if child.objective < best.objective else best
        return best

    def _by_the_solver(self, small: SmallProgram, integers: Indices) -> Solution:
        program = replace(small.program(), integer=np.isin(np.arange(len(small.cost)), integers))
        if (found := solve_once(program, self._budget)).values is None:
            return found
        held = program.fixing(integers, found.values[integers].round())
        return self.linear(small._replace(lower=held.lower, upper=held.upper))
