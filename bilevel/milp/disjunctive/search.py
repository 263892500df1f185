"""Solve a program with a menu: branch and bound on the design, with the choices solved step by step."""

from __future__ import annotations

import heapq
import itertools
from dataclasses import replace

import numpy as np

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.methods import Method
from bilevel.milp.benders.search import BendersSearch
from bilevel.milp.benders.solving import solve_by_benders
from bilevel.milp.disjunctive.boxes import DesignBox, DesignSpace
from bilevel.milp.disjunctive.copies import Copies, Tangents
from bilevel.milp.disjunctive.disjunctions import Disjunctions
from bilevel.milp.disjunctive.lagrangian_bound import LagrangianBound
from bilevel.milp.disjunctive.multipliers import find_multipliers
from bilevel.milp.disjunctive.steps import find_steps
from bilevel.milp.incumbent import Incumbent
from bilevel.milp.linking import LINKING_ROWS, find_design, typical_widths
from bilevel.milp.program import Program
from bilevel.milp.solution import Ending, Solution
from bilevel.milp.split import solve_split
from bilevel.milp.warm_start.designs import cache_design, cached_design

MOST_PRICINGS = 40
MOST_BOXES = 20_000


def solve_disjunctive(program: Program, disjunctions: Disjunctions, budget: Budget, start: Floats) -> Solution:
    """`start` has to be feasible."""
    best = Incumbent(program, budget)
    best.offer(start, disjunctions.objective(program, start))
    if disjunctions.n_groups >= LINKING_ROWS:
        search = DisjunctiveSearch(program, disjunctions, best)
        last = cached_design(program, search.design, budget)
        search.run(None if last is None or search.is_coupled else search.design.within(last))
        search.copies.subproblem.leave_warm_start()
        cache_design(program, search.design, best.values, budget)
    if not best.finished:
        assert best.values is not None
        found = solve_by_benders(disjunctions.as_program(program), best.continued(), disjunctions.as_point(best.values))
        if found.ending is Ending.UNBOUNDED:
            return found
        best.absorb(replace(found, values=None if found.values is None else found.values[: program.n_columns]))
    return best.solution()


class DisjunctiveSearch:
    def __init__(self, program: Program, disjunctions: Disjunctions, best: Incumbent) -> None:
        self.program, self.disjunctions, self.best, self.budget = program, disjunctions, best, best.budget.silent()
        self.design = find_design(program)
        self.space = DesignSpace(self.design)
        self.steps = find_steps(program, self.design, disjunctions.columns, disjunctions.group_of_column)
        self.copies = Copies(program, disjunctions, self.design, self.steps, self.budget)
        self.estimates: list[LagrangianBound] = []
        self.is_coupled = bool(self.steps.coupling_rows.any())
        self._lowest, self._lowest_values = np.inf, best.values  # where the relaxation is lowest so far
        self._waiting: list[tuple[float, int, DesignBox]] | None = None  # a heap of boxes, by their bounds
        self._tickets = itertools.count()
        self._set_aside = np.inf  # a bound on the designs that are in none of those boxes

    def run(self, first: Floats | None = None) -> Floats | None:
        """Returns the point at which the relaxation is lowest. `first` is one that is known to be near the best.

        Tie prices bound well only near their own design, so each round adds some where the bound is weakest.
        """
        self.best.credit(Method.DISJUNCTIVE)
        values, weakest = self._first_guess() if first is None else first, -np.inf
        for _ in range(MOST_PRICINGS if self.is_coupled else 1):
            if values is None or not self._new_multipliers(values) or self.best.finished:
                break
            if self._lowest - weakest < 0.05 * (self.best.objective - self._lowest):
                break
            values, weakest = self._search_designs(), self._lowest
            if values is not None and not (self.best.closed or self.is_coupled):
                self._make_plan(values)
            if self.best.finished:
                break
        return self._lowest_values

    def _first_guess(self) -> Floats | None:
        """A point whose design and trades are worth starting from."""
        if self.is_coupled:
            mixed = self.disjunctions.as_program(self.program)
            design, roughly = find_design(mixed), replace(self.budget, gap=max(self.budget.gap, 0.005)).share(0.3)
            found = (
                BendersSearch(mixed, design, roughly).run()
                if design.columns.any()
                else solve_split(mixed.relaxed(), roughly)
            )
            if found.values is None:
                return self.best.values
            self.best.prove(found.bound)
            return found.values[: self.program.n_columns]
        own = self.design.program
        if np.isinf(own.upper - own.lower)[own.integer].any():
            return self.best.values
        middle = np.clip(typical_widths(self.program, self.design) / 2, own.lower, own.upper)
        point = self.space.design_at(middle, DesignBox(own.lower, np.where(own.integer, own.upper, middle)))
        return self.best.values if point is None else self.design.within(point)

    def _new_multipliers(self, values: Floats) -> bool:
        """Open a new estimate, with the tie prices that suit this point's design."""
        if self.is_coupled:
            chosen = self._with_choices_of(values).relaxed()
            plan = solve_split(chosen, self.budget)
            if plan.values is None or plan.duals is None:
                return False
            self._offer(plan.values)
            tolerance = 0.1 * self.budget.allowance(plan.objective)
            dual = find_multipliers(
                self.copies, plan.values, plan.duals[self.steps.coupling_rows], tolerance, self.budget.share(0.5)
            )
            if dual is None:
                return False
            self._make_plan(dual.values)
            multipliers, tangents = dual.multipliers, dual.tangents
        else:
            multipliers = np.empty(0)
            if (solved := self.copies.tangents(values[self.design.columns], multipliers, self.budget)) is None:
                return False
            tangents = solved
        self.estimates.append(LagrangianBound(self.copies, multipliers))
        self._lowest = np.inf
        self._learn(tangents)
        return True

    def _learn(self, tangents: Tangents) -> None:
        self.estimates[-1].add(tangents)
        cost = self._estimate_at(tangents.point)
        if cost < self._lowest:
            self._lowest, self._lowest_values = cost, self.copies.assemble(tangents)
            self._offer(self._lowest_values)

    def _visit(self, point: Floats, budget: Budget) -> Tangents | None:
        tangents = self.copies.tangents(point, self.estimates[-1].multipliers, budget)
        if tangents is not None:
            self._learn(tangents)
        return tangents

    def _estimate_at(self, point: Floats) -> float:
        return max(estimate.at(point) for estimate in self.estimates)

    def _search_designs(self) -> Floats | None:
        """Prove a bound over all designs, and return the point at which the relaxation is lowest.

        The boxes that are left wait for the next tie prices.
        """
        budget = self.budget.share(0.7 if self.program.integer[~self.design.columns].any() else 0.9)
        if self._waiting is None:
            if (root := self._root(budget)) is None:
                return self._lowest_values
            self._waiting = [(-np.inf, next(self._tickets), root)]
        waiting = self._waiting
        for _ in range(MOST_BOXES):
            if not waiting or waiting[0][0] >= self._enough() or budget.spent:
                break
            inherited, _, box = heapq.heappop(waiting)
            bound, parts = self._explore(box, inherited, budget)
            self._set_aside = min(self._set_aside, max(bound, self.best.cutoff) if parts else bound)
            for part in parts:
                heapq.heappush(waiting, (bound, next(self._tickets), part))
            self.best.prove(min(self._set_aside, waiting[0][0] if waiting else np.inf))
        return self._lowest_values

    def _enough(self) -> float:
        """Boxes above this can rest: they close the gap, or the relaxation itself is as low as that somewhere."""
        return min(self.best.cutoff, self._lowest - 2 * self._worthwhile())

    def _worthwhile(self) -> float:
        """A fall of the relaxation that is worth a solve. It is coarse while the tie prices are still far off."""
        return 0.1 * max(self.budget.allowance(self._lowest), self.is_coupled * (self.best.objective - self._lowest))

    def _explore(self, box: DesignBox, inherited: float, budget: Budget) -> tuple[float, list[DesignBox]]:
        """A bound over the box, and the parts of it that may still be below the best plan's cutoff."""
        point = self.space.design_at(box.centre, box)
        costs = [estimate.at(box.centre if point is None else point) for estimate in self.estimates]
        under = self.estimates[int(np.argmax(costs))].over(box)
        bound = max(under.lowest(box), inherited)
        if bound >= self.best.cutoff:
            return bound, []
        if bound >= self._enough():
            return bound, [box]
        if point is not None and max(costs) < self._lowest - self._worthwhile():
            return bound, [] if self._visit(point, budget) is None else [box]
        if box.radius.max(initial=0.0) < 1e-9:
            return bound, []
        rest = self.space.tightened(under.below(self.best.cutoff, box))
        if rest is None:
            return self.best.cutoff, []
        narrowed = np.divide(rest.radius, box.radius, out=np.zeros(len(box.radius)), where=box.radius > 0)
        return bound, self.space.halves(rest, under.looseness * narrowed) if rest.radius.any() else [rest]

    def _root(self, budget: Budget) -> DesignBox | None:
        """All designs that could beat the best plan, if they fit into a finite box."""
        own = self.design.program
        endless = np.isinf(own.upper)
        if np.isinf(own.lower).any() or own.matrix[:, endless].nnz:
            return None
        if not endless.any():
            return self.space.tightened(DesignBox(own.lower, own.upper))
        # Far enough out, more of such a column only costs. The tangents there bound everything that is nearer, too.
        far = np.where(endless, own.lower + 100 * typical_widths(self.program, self.design), own.upper)
        estimate = LagrangianBound(self.copies, self.estimates[-1].multipliers)
        tangents = self.copies.tangents(far, estimate.multipliers, budget)
        if tangents is None or tangents.slopes[endless].any():
            return None
        estimate.add(tangents)
        self.estimates[-1].add(tangents)
        box = DesignBox(own.lower, np.where(endless, own.lower, own.upper))
        under = estimate.over(box)
        if (under.slope[endless] <= 0).any():
            return None
        room = max(self.best.objective - under.lowest(box), 0.0)
        return self.space.tightened(
            DesignBox(own.lower, box.upper + endless * room / np.where(endless, under.slope, 1.0))
        )

    def _with_choices_of(self, values: Floats) -> Program:
        chosen = self.disjunctions.taking(self.program, self.disjunctions.choice_at(values))
        return chosen.fixing(self.design.columns, values[self.design.columns])

    def _make_plan(self, values: Floats) -> None:
        budget = replace(self.budget, gap=self.budget.gap / 10)
        found = solve_split(self._with_choices_of(values), budget.share(0.5))
        if found.values is not None:
            self._offer(found.values)

    def _offer(self, values: Floats) -> None:
        self.best.offer(values, self.disjunctions.objective(self.program, values))
