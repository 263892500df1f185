"""Minimises a long program in which a few yearly totals tie all steps together.

A price on each total takes the place of its row, and the rest falls into steps again. Each solve of the rest gives a
plan and a bound. The best mixture of the plans so far gives the next prices (Dantzig and Wolfe's decomposition).
"""

from __future__ import annotations

import logging
import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats, Indices, Mask
from bilevel.budget import Budget
from bilevel.methods import Method
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.linking import find_design
from bilevel.milp.minimise import minimise
from bilevel.milp.presolve import presolved
from bilevel.milp.program import ZERO, Program
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.sos1 import solve_sos1
from bilevel.milp.split import solve_split

logger = logging.getLogger(__name__)
LONG_ROW = 400  # entries. With fewer, one solve of the whole is quicker.
MOST_ROUNDS, MOST_BRANCHINGS = 40, 3

Cut = tuple[Floats, float]  # prices, and a bound on  cost − prices · totals  over all plans of the rest


def has_long_rows(program: Program) -> bool:
    return bool((np.diff(program.matrix.indptr) >= LONG_ROW).any())


def minimise_by_dantzig_wolfe(program: Program, curves: Indices, budget: Budget, start: Floats | None) -> Solution:
    """`curves` are the columns that depend on the totals alone, such as the MWh in each tier."""
    program = presolved(program, budget, start)
    best = Incumbent(program, budget)
    best.offer(start)
    if start is not None:
        search = _BranchAndPrice(program, np.isin(np.arange(program.n_columns), curves), best, start)
        reason = f"{search.n_coupling} rows, such as yearly totals, couple all steps"
        logger.log(budget.log_level, "Dantzig-Wolfe decomposition: %s.", reason)
        best.credit(Method.DANTZIG_WOLFE)
        best.prove(min(search.explore(search.rest, [], MOST_BRANCHINGS), best.objective))
    if not best.finished:
        found = minimise(program, best.continued(), best.values)
        if found.ending is Ending.UNBOUNDED:
            return found
        best.absorb(found)
    return best.solution()


class _BranchAndPrice:
    def __init__(self, program: Program, is_curve: Mask, best: Incumbent, start: Floats) -> None:
        self.program, self.is_curve, self.best = program, is_curve, best
        on_curves, on_rest = (abs(program.matrix) @ own > 0 for own in (is_curve, ~is_curve))
        is_coupling = (on_curves & on_rest) | (np.diff(program.matrix.indptr) >= LONG_ROW)
        self.rest = replace(program.part(~is_coupling & ~on_curves, ~is_curve), offset=program.offset)
        self.totals = program.matrix[is_coupling][:, ~is_curve]
        self.n_coupling = self.totals.shape[0]
        # The curves' own program, with the tying rows first.
        self.curves = program.part(
            np.concatenate([np.flatnonzero(is_coupling), np.flatnonzero(on_curves & ~is_coupling)]), is_curve
        )
        self.plans = [start[~is_curve]]
        self.penalty = 2 * np.abs(self.curves.cost).max(initial=0.0) or 1e3
        self._scale = 0.0
        self.exact = replace(best.budget.unlimited(), gap=0.0, absolute_gap=0.0)

    def explore(self, rest: Program, cuts: list[Cut], branchings: int) -> float:
        """A bound on all plans within the bounds of `rest`."""
        best, cuts, bound, mixed = self.best, list(cuts), -math.inf, None
        prices = cuts[-1][0] if cuts else np.zeros(self.n_coupling)
        for _ in range(MOST_ROUNDS):
            found = self._solve_rest(rest, prices, is_first=not cuts)
            if found.values is None:
                return math.inf if found.ending is Ending.INFEASIBLE else bound
            self.plans.append(found.values)
            best.offer(self._completed(found.values))
            if not math.isfinite(found.bound):
                return bound
            cuts.append((prices, found.bound))
            lowest = self._lowest(cuts)
            if lowest.values is None:
                return bound
            bound = max(bound, lowest.bound)
            if rest is self.rest:
                best.prove(min(bound, best.objective))
            mixed, cost, prices = self._mixture(rest, lowest.values[: self.curves.n_columns])
            is_settled = cost - bound <= 0.8 * best.budget.allowance(cost)
            if mixed is not None and (self.program.violation(mixed) <= ZERO or is_settled):
                self._offer(mixed)
            if bound >= best.cutoff or best.budget.spent:
                return bound
            if mixed is not None and is_settled:
                break
        if mixed is None or not branchings:
            return bound
        return self._branch(rest, cuts, mixed[~self.is_curve], bound, branchings)

    def _branch(self, rest: Program, cuts: list[Cut], values: Floats, bound: float, branchings: int) -> float:
        """On the dearest decision to build that the mixed plans disagree on."""
        stake = (
            (np.abs(values - values.round()) > 1e-6) * (rest.integer & find_design(rest).columns) * (1 + abs(rest.cost))
        )
        if not stake.any():
            return bound
        column = np.array([stake.argmax()])
        sides = (rest.lower[column], np.floor(values[column])), (np.ceil(values[column]), rest.upper[column])
        return max(bound, min(self.explore(rest.with_bounds(column, *side), cuts, branchings - 1) for side in sides))

    def _solve_rest(self, rest: Program, prices: Floats, is_first: bool) -> Solution:
        priced, budget = replace(rest, cost=rest.cost - prices @ self.totals), self.best.budget.silent()
        if is_first:
            budget = replace(budget, gap=budget.gap / 2)
        else:
            budget = budget.to_within(budget.allowance(self.best.objective) / 2 + budget.gap * self._scale)
        found = minimise(priced, budget, min(self._within(rest), key=priced.objective, default=None))
        if is_first:  # until a good plan is known, a hundredth of this objective stands for its size
            self._scale = abs(found.objective) / 100 if found.values is not None else 0.0
        return found

    def _completed(self, plan: Floats) -> Floats | None:
        """The plan with its place on the curves, unless it breaks a limit on a total."""
        values = np.zeros(self.program.n_columns)
        values[~self.is_curve] = plan
        if self.is_curve.any():
            totals = self.curves.with_columns(
                1, 1.0, 1.0, entries=self._in_coupling_rows((self.totals @ plan)[:, None])
            )
            if (found := solve_sos1(totals, self.exact).values) is None:
                return None
            values[self.is_curve] = found[:-1]
        return values if self.program.violation(values) <= ZERO else None

    def _within(self, rest: Program) -> list[Floats]:
        return [plan for plan in self.plans if (np.abs(plan - plan.clip(rest.lower, rest.upper)) < 1e-6).all()]

    def _in_coupling_rows(self, entries: Floats) -> sparse.csr_array:
        return sparse.csr_array(np.pad(entries, ((0, self.curves.n_rows - self.n_coupling), (0, 0))))

    def _lowest(self, cuts: list[Cut]) -> Solution:
        """The curves as they are, on totals whose cost is known only from below."""
        count = self.n_coupling
        program = self.curves.with_columns(count, -np.inf, entries=self._in_coupling_rows(np.eye(count)))
        program = program.with_columns(1, -np.inf, cost=1.0)
        rows = np.array([[*np.zeros(self.curves.n_columns), *-prices, 1.0] for prices, _ in cuts])
        return solve_sos1(program.with_rows(rows, [bound for _, bound in cuts], np.inf), self.exact)

    def _mixture(self, rest: Program, on_curves: Floats) -> tuple[Floats | None, float, Floats]:
        """The best mixture of the plans with the curves' binaries held, its cost, and its prices.

        It may miss the tying rows at a penalty. Then it is no plan, but its prices lead towards one.
        """
        plans, count, curves = np.array(self._within(rest)), self.n_coupling, self.curves
        program = curves.fixing(curves.integer, on_curves[curves.integer].round())
        program = program.with_columns(
            len(plans), cost=plans @ rest.cost + rest.offset, entries=self._in_coupling_rows(self.totals @ plans.T)
        )
        misses = self._in_coupling_rows(np.hstack([np.eye(count), -np.eye(count)]))
        program = program.with_columns(2 * count, cost=self.penalty, entries=misses)
        is_weight = np.repeat([0.0, 1.0, 0.0], [curves.n_columns, len(plans), 2 * count])
        found = solve_sos1(program.with_rows(is_weight[None], 1.0, 1.0), self.exact)
        assert found.values is not None and found.duals is not None
        if found.values[-2 * count :].max() > ZERO:
            self.penalty *= 2
            return None, found.objective, found.duals[:count]
        mixed = np.zeros(self.program.n_columns)
        mixed[self.is_curve], mixed[~self.is_curve] = (
            found.values[: curves.n_columns],
            found.values[is_weight > 0] @ plans,
        )
        return mixed, found.objective, found.duals[:count]

    def _offer(self, mixed: Floats) -> None:
        """A mixture that is no plan, because its parts decide differently, still suggests the sizes of one."""
        program = self.program
        if program.violation(mixed) <= ZERO:
            self.best.offer(np.where(program.integer, mixed.round(), mixed))
            return
        held = find_design(program).columns | (program.integer & self.is_curve)
        designed = program.fixing(held, np.where(program.integer, np.ceil(mixed - 1e-6), mixed)[held])
        budget = self.best.budget.silent()
        self.best.offer(solve_split(designed, replace(budget, gap=budget.gap / 5).share(0.5)).values)
