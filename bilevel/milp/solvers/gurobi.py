"""Gurobi, through gurobipy."""

from __future__ import annotations

import math
import signal
from dataclasses import replace
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from bilevel.methods import Method
from bilevel.milp.program import Program
from bilevel.milp.solution import INFEASIBLE, STOPPED, UNBOUNDED, Ending, Solution, SolverError
from bilevel.milp.solvers import breakdown
from bilevel.milp.solvers.callbacks import postponing_exceptions
from bilevel.milp.solvers.gurobi_environment import new_model, turn

STOPS = (GRB.TIME_LIMIT, GRB.INTERRUPTED)
VERDICTS = (GRB.OPTIMAL, GRB.INFEASIBLE, GRB.UNBOUNDED, GRB.INF_OR_UNBD, *STOPS)
PROGRESS = (GRB.Callback.MIP_OBJBST, GRB.Callback.MIP_OBJBND)
# From this many entries on, one linear program can take long enough for Ctrl-C to matter.
LONG_RUN = 50_000


class GurobiSolver:
    @turn()
    def __init__(self, program: Program) -> None:
        self._program = program
        self._is_mip = bool(program.integer.any())
        self._is_watched = self._is_mip or program.matrix.nnz >= LONG_RUN
        self._cost = program.cost.copy()
        self._range_columns: dict[int, Any] = {}
        try:
            self._model = new_model(self)
            kinds = np.where(program.integer, GRB.INTEGER, GRB.CONTINUOUS)
            columns = self._model.addMVar(program.n_columns, program.lower, program.upper, program.cost, kinds)
            rows = self._model.addMConstr(program.matrix, columns, GRB.EQUAL, np.zeros(program.n_rows))
            self._model.ObjCon = program.offset
            self._model.update()
        except gurobipy.GurobiError as error:
            raise SolverError(f"Gurobi could not take the model: {error}") from None
        self._columns, self._rows = columns.tolist(), rows.tolist()
        self.set_row_bounds(np.arange(program.n_rows), program.row_lower, program.row_upper)

    @turn()
    def add_pairs(self, pairs: Indices) -> None:
        for first, second in pairs.tolist():
            self._model.addSOS(GRB.SOS_TYPE1, [self._columns[first], self._columns[second]], [1, 2])
            self._is_mip = self._is_watched = True

    @turn()
    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        chosen = [self._columns[column] for column in columns]
        self._model.setAttr("LB", chosen, lower.tolist())
        self._model.setAttr("UB", chosen, upper.tolist())

    @turn()
    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        """A Gurobi row has one side. A range becomes an equation with a bounded column, which has the same dual."""
        sense = np.where(lower == upper, GRB.EQUAL, np.where(np.isfinite(lower), GRB.GREATER_EQUAL, GRB.LESS_EQUAL))
        side = np.where(np.isfinite(lower), lower, upper)
        is_range = (np.isfinite(lower) & np.isfinite(upper) & (lower != upper)) | np.isin(rows, [*self._range_columns])
        sense[is_range], side[is_range] = GRB.EQUAL, 0.0
        for row, least, most in zip(rows[is_range].tolist(), lower[is_range], upper[is_range], strict=True):
            if row in self._range_columns:
                self._range_columns[row].LB, self._range_columns[row].UB = least, most
            else:
                entry = gurobipy.Column(-1.0, self._rows[row])
                self._range_columns[row] = self._model.addVar(least, most, column=entry)
        chosen = [self._rows[row] for row in rows]
        self._model.setAttr("Sense", chosen, sense.tolist())
        self._model.setAttr("RHS", chosen, side.tolist())
        self._model.update()

    @turn()
    def set_costs(self, columns: Indices, cost: Floats) -> None:
        self._cost[columns] = cost
        self._model.setAttr("Obj", [self._columns[column] for column in columns], cost.tolist())

    @turn()
    def solve(self, budget: Budget, start: Floats | None = None) -> Solution:
        if budget.spent:
            return STOPPED
        if self._is_mip and start is not None:
            self._model.setAttr("Start", self._columns, start.tolist())
        status = self._run(budget)
        if status not in VERDICTS:
            self._model.reset()
            self._model.Params.NumericFocus = 3
            status = self._run(budget)
        if status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):  # neither says that a feasible point exists
            return self._unbounded_or_infeasible(budget)
        if status == GRB.INFEASIBLE:
            return INFEASIBLE
        if status not in VERDICTS:
            raise breakdown(f"Gurobi (status {status})", self._program, other_solver="highs")
        return self._read(Ending.OPTIMAL if status == GRB.OPTIMAL else Ending.STOPPED)

    def _run(self, budget: Budget) -> int:
        def watch(model: Any, where: int) -> None:
            try:
                if where == GRB.Callback.MIP:
                    budget.tell(*(_number(model.cbGet(item)) for item in PROGRESS))
            except Exception as error:
                postponed.append(error)
            if postponed or budget.spent:
                model.terminate()

        self._model.Params.TimeLimit = budget.seconds_left
        self._model.Params.MIPGap, self._model.Params.MIPGapAbs = budget.gap, budget.allowance(0.0)
        try:
            with postponing_exceptions() as postponed:
                self._model.optimize(watch if self._is_watched else None)
        except gurobipy.GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise SolverError(f"Gurobi broke down: {error}") from None
            raise SolverError(
                f"A model of {self._model.NumVars:,} columns and {self._model.NumConstrs:,} rows is too large for "
                "this Gurobi licence. The one bundled with gurobipy allows 2,000 of each. "
                "Install a full licence, or use the solver highs."
            ) from None
        if self._model.Status == GRB.INTERRUPTED and not budget.spent:
            signal.raise_signal(signal.SIGINT)  # Gurobi took a Ctrl-C for itself, and the program has to hear of it
        return int(self._model.Status)

    def _unbounded_or_infeasible(self, budget: Budget) -> Solution:
        columns, cost = np.arange(len(self._cost)), self._cost.copy()
        self.set_costs(columns, np.zeros_like(cost))
        status = self._run(budget.silent())
        self.set_costs(columns, cost)
        if status in STOPS:
            return STOPPED
        if status not in VERDICTS:
            raise breakdown(f"Gurobi (status {status})", self._program, other_solver="highs")
        return UNBOUNDED if status == GRB.OPTIMAL else INFEASIBLE

    def _read(self, ending: Ending) -> Solution:
        model = self._model
        if not self._is_mip and ending is Ending.STOPPED:
            return STOPPED
        bound = _number(getattr(model, "ObjBound", -math.inf)) if self._is_mip else model.ObjVal
        if self._is_mip and model.SolCount == 0:
            return replace(STOPPED, bound=bound if math.isfinite(bound) else -math.inf)
        duals = None if self._is_mip else np.array(model.getAttr("Pi", self._rows), dtype=float)
        values = np.array(model.getAttr("X", self._columns), dtype=float)
        method = Method.BRANCH_AND_BOUND if self._is_mip else Method.LINEAR_PROGRAMMING
        return Solution(ending, values, model.ObjVal, bound, duals, (method,))


def solve_with_sos1(program: Program, budget: Budget, start: Floats | None) -> Solution:
    solver = GurobiSolver(program)
    solver.add_pairs(program.sos1_pairs)
    return solver.solve(budget, start)


def _number(value: float) -> float:
    return value if abs(value) < GRB.INFINITY else math.copysign(math.inf, value)
