"""Thousands of tiny linear programs in a row, where setting up a solver would take longer than solving."""

from __future__ import annotations

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices
from bilevel.milp.program import Program
from bilevel.milp.solution import INFEASIBLE, Ending, Solution
from bilevel.milp.solvers.highs import SMALLEST_ENTRY


class SmallProgram(NamedTuple):
    """A linear `Program`, with its matrix as the three arrays of compressed rows."""

    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    starts: Indices
    columns: Indices
    entries: Floats

    def program(self) -> Program:
        matrix = sparse.csr_array((self.entries, self.columns, self.starts), (len(self.row_lower), len(self.cost)))
        bounds = self.row_lower, self.row_upper, self.lower, self.upper
        return Program(self.cost, matrix, *bounds, np.zeros(len(self.cost), dtype=bool))


class SmallSolver:
    """Each solve starts cold, so its answer does not depend on those before it."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for name, value in {
            "output_flag": False,
            "threads": 1,
            "presolve": "off",
            "small_matrix_value": SMALLEST_ENTRY,
        }.items():
            self._highs.setOptionValue(name, value)

    def solve(self, small: SmallProgram) -> Solution | None:
        """None without an optimum or a proof that there is no point. A general solver has to decide then."""
        shape = len(small.cost), len(small.row_lower), len(small.entries)
        kinds = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
        if (
            self._highs.passModel(*shape, *kinds, 0.0, *small, np.zeros(shape[0], np.int32))
            == highspy.HighsStatus.kError
        ):
            return None
        self._highs.run()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            return INFEASIBLE if status == highspy.HighsModelStatus.kInfeasible else None
        found, objective = self._highs.getSolution(), self._highs.getObjectiveValue()
        return Solution(Ending.OPTIMAL, np.array(found.col_value), objective, objective, np.array(found.row_dual))
