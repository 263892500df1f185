"""Linking columns: the few that appear in very many rows, such as sizes and peaks.

They are what slows the simplex method. With them fixed the rest is quick, and often falls into blocks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.budget import Budget
from bilevel.milp.blocks import find_blocks
from bilevel.milp.program import ZERO, Program, rows_of
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.warm_start.memory import key_of
from bilevel.milp.warm_start.recall import Recalled

# A column links once it is in this many rows. Below it, one solve of the whole is quicker than any decomposition.
LINKING_ROWS = 150
MOST_LINKING = 40
# Cost curves have a few columns each. Steps with on/off decisions have many more in all.
MOST_CURVE_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class Design:
    """The linking columns, the columns that meet only them (decisions to build, cost curves), and their rows."""

    columns: Mask
    rows: Mask
    linking: Mask  # among the design's own columns
    program: Program  # over the design's own rows and columns, with the offset

    def within(self, point: Floats) -> Floats:
        """A design as values of the whole program, with zeros elsewhere."""
        values = np.zeros(len(self.columns))
        values[self.columns] = point
        return values


def find_design(program: Program, least_rows: int = LINKING_ROWS, also: Indices | None = None) -> Design:
    """It has no columns where there are no linking ones, or too many. Those in `also` link whatever their rows."""
    pattern = sparse.csr_array(program.matrix != 0).astype(float)
    linking = (pattern.sum(axis=0) >= least_rows) & (program.lower != program.upper)
    linking[program.exclusive.ravel()] = False
    if linking.sum() > MOST_LINKING:
        linking[:] = False
    if also is not None:
        linking[also] = True
    in_other_rows = pattern.T @ ((pattern @ ~linking > 1) | (pattern @ linking == 0)) > 0
    columns = linking | (program.integer & ~in_other_rows & linking.any())
    if linking.any() and (program.integer & ~columns).any():
        columns |= _curves(program, columns)
    rows = (pattern @ ~columns == 0) & (pattern @ columns > 0)
    return Design(columns, rows, linking[columns], replace(program.part(rows, columns), offset=program.offset))


def _curves(program: Program, taken: Mask) -> Mask:
    """The small blocks with integers that an equation ties to these columns, unless there is one for every step."""
    blocks, rest = find_blocks(program.part(np.arange(program.n_rows), ~taken)), np.flatnonzero(~taken)

    def count(of: Mask) -> Indices:
        return np.bincount(blocks.of_column[of[rest]], minlength=blocks.count)

    is_paired = np.isin(np.arange(program.n_columns), program.exclusive)
    sums_up = (program.row_lower == program.row_upper) & (abs(program.matrix) @ taken > 0)
    is_curve = np.bincount(blocks.of_row, sums_up, blocks.count) > 0
    is_curve &= (count(program.integer) > 0) & (count(is_paired) == 0) & (count(~taken) <= MOST_CURVE_COLUMNS)
    curves = np.zeros(program.n_columns, dtype=bool)
    curves[rest] = is_curve[blocks.of_column]
    return curves & (curves.sum() <= MOST_CURVE_COLUMNS)


def remember_design(program: Program, design: Design, values: Floats | None, budget: Budget) -> None:
    if budget.memory is not None and values is not None:
        budget.memory.keep(key_of(program, "design"), values[design.columns])


def recalled_design(program: Program, design: Design, budget: Budget) -> Floats | None:
    """The best design of the last program with this matrix, if it is one of this program's too."""
    last = None if budget.memory is None else budget.memory.take(key_of(program, "design"))
    fits = last is not None and len(last) == design.program.n_columns and design.program.violation(last) <= ZERO
    return last if fits else None


def typical_widths(program: Program, design: Design) -> Floats:
    """The range of each design column, or the program's largest right-hand side where the range is wider."""
    sides = np.abs(np.concatenate([program.row_lower, program.row_upper]))
    largest = float(sides[np.isfinite(sides)].max(initial=0.0)) or 1.0
    return np.minimum(design.program.upper - design.program.lower, max(largest, 1.0))


@dataclass(frozen=True, eq=False)
class Response:
    """The best of the rest at one design. Its cost is convex in the design, and never above the true cost."""

    values: Floats  # of the whole program
    cost: float  # without the design's own
    column_costs: Floats
    row_penalties: Floats  # for each linked row, what its shortfall costs
    row_slopes: sparse.csr_array  # for each linked row, its share of the cost's gradient
    duals: Floats  # of the rows that are not the design's
    shortfall: Floats  # of those rows too
    lacking: Floats  # how far each design column would have to move to leave no shortfall

    @property
    def feasible(self) -> bool:
        return not self.row_penalties.any()


class Operator:
    """Solves the linear relaxation of the rest for one design after another, from the last basis.

    Once a design turns out infeasible, the linked rows may be broken at a penalty. That relaxes the program, so
    bounds stay valid whatever the penalty; it only decides how soon the search finds feasible designs.

    `rest` is that relaxation over the `free` columns. Its `linked` rows hold the design, with the entries `links`.
    The program's rows in `also` count as linked, whatever they hold.
    """

    def __init__(self, program: Program, design: Design, budget: Budget, also: Mask | None = None) -> None:
        self._design, self._budget = design, budget
        self.free = ~design.columns & (program.lower != program.upper)
        self._held = np.where(design.columns | self.free, 0.0, program.lower)
        self._cost = program.cost
        self.rest = program.relaxed().part(~design.rows, self.free, held=self._held)
        links = program.matrix[~design.rows][:, design.columns]
        self.linked = np.flatnonzero((np.diff(links.indptr) > 0) | (False if also is None else also[~design.rows]))
        self._may_fall_short = np.ones(len(self.linked), dtype=bool)
        self.links = links[self.linked]
        self._solver = Recalled(self.rest, budget, "rest")
        self._penalty: Floats | None = None

    @property
    def is_elastic(self) -> bool:
        return self._penalty is not None

    def put_away(self) -> None:
        """Leaves the solver for the next program with this matrix."""
        self._solver.put_away()

    def set_costs(self, cost: Floats) -> None:
        """New costs for the whole program. Those of the design are ignored."""
        self._cost, cost = cost, cost[self.free]
        changed = np.flatnonzero(cost != self.rest.cost)
        self.rest = replace(self.rest, cost=cost)
        self._solver.set_costs(changed, cost[changed])

    def raise_penalty(self) -> None:
        assert self._penalty is not None
        self._penalty = self._penalty * 10
        self._solver.set_costs(self._shortfall_columns, np.tile(self._penalty, 2))

    def respond(self, point: Floats, budget: Budget) -> Response | None:
        """None if time ran out, or if the rest is unbounded or infeasible whatever the design."""
        return self._at(point, budget)

    def _at(self, point: Floats, budget: Budget) -> Response | None:
        shift = self.links @ point
        rest, linked = self.rest, self.linked
        self._solver.set_row_bounds(linked, rest.row_lower[linked] - shift, rest.row_upper[linked] - shift)
        found = self._solver.solve(budget)
        if found.ending is Ending.INFEASIBLE and self._penalty is None and len(linked):
            self._allow_shortfalls()
            return self._at(point, budget)
        return None if found.values is None else self._response(point, found)

    @property
    def _shortfall_columns(self) -> Indices:
        return self.rest.n_columns + np.arange(2 * len(self.linked))

    def _allow_shortfalls(self) -> None:
        # Dearer than moving the design itself, which would mend every row at once.
        per_unit = self.links.copy()
        per_unit.data = np.abs(self._design.program.cost[per_unit.indices] / per_unit.data)
        self._penalty = 2 * np.maximum(per_unit.max(axis=1).toarray(), np.abs(self.rest.cost).max(initial=1.0))
        self.put_away()
        self._solver = Recalled(self._with_shortfalls(), self._budget, "rest")

    def _restart(self) -> None:
        """Forget the last basis."""
        self._solver = Recalled(self._with_shortfalls(), replace(self._budget, memory=None), "rest")

    def _with_shortfalls(self) -> Program:
        if self._penalty is None:
            return self.rest
        unit = rows_of(self.rest.n_rows, (self.linked, 1.0)).T
        most, cost = np.tile(np.where(self._may_fall_short, np.inf, 0.0), 2), np.tile(self._penalty, 2)
        return self.rest.with_columns(len(cost), upper=most, cost=cost, entries=sparse.hstack([unit, -unit]))

    def _response(self, point: Floats, found: Solution) -> Response:
        assert found.values is not None and found.duals is not None
        values = self._held.copy()
        values[self.free] = found.values[: self.rest.n_columns]
        column_costs = self._cost * values
        values[self._design.columns] = point
        shortfall = penalties = np.zeros(len(self.linked))
        if self._penalty is not None:
            raised, lowered = found.values[self._shortfall_columns].reshape(2, -1)
            shortfall = np.where(np.abs(raised - lowered) > ZERO, raised - lowered, 0.0)
            penalties = self._penalty * np.abs(shortfall)
        moves = sparse.diags_array(shortfall) @ self.links.power(-1.0) if shortfall.any() else None
        lacking = np.zeros(len(point)) if moves is None else (moves.max(axis=0) + moves.min(axis=0)).toarray()
        row_slopes = sparse.csr_array(sparse.diags_array(-found.duals[self.linked]) @ self.links)
        cost = float(column_costs.sum() + penalties.sum())
        of_every_row = np.bincount(self.linked, shortfall, self.rest.n_rows).astype(float)
        return Response(values, cost, column_costs, penalties, row_slopes, found.duals, of_every_row, lacking)
