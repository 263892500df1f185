"""Sizes and dispatches one party, and certifies the plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from actors.actor import Party
from actors.burdens import COST
from actors.modelling.operation import Operation
from actors.system import System
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.checks import Certificate, Check
from bilevel.linear.program import Program
from bilevel.linear.solution import Ending, Solution
from bilevel.minimise import minimise
from contracts.certificate import imbalance
from contracts.deal import NoPlanError, Status, UnboundedError, unfinished
from contracts.diagnosis import why_infeasible, why_unbounded
from contracts.models.totals import has_long_rows, minimise_by_totals
from contracts.parties import Parties


@dataclass(frozen=True, eq=False)
class OwnPlan:
    status: Status
    gap: float | None
    values: Floats
    operation: Operation
    burdens: Mapping[str, float]  # in the mean year. The cost is the yearly equivalent.
    certificate: Certificate


class Planner:
    def __init__(self, system: System, party: Party, parties: Parties | None = None) -> None:
        self.system, self.party, self.parties = system, party, parties or Parties(system)
        self.model, self.program = self.parties.model(party), self.parties.closed(party)

    def weighted(self, weights: Mapping[str, float]) -> Program:
        """The program with this objective. A burden counts as in the mean year, without discounting."""
        program, share = self.program, self.system.mean_hours / self.system.timeline.hours
        cost, offset = weights.get(COST, 0.0) * program.cost, weights.get(COST, 0.0) * program.offset
        for name, amounts in self.model.declared.burdens.items():
            for amount in (own * (share * weights[name]) for own in amounts if name in weights):
                cost, offset = cost + amount.summed(program.n_columns), offset + float(amount.constant.sum())
        return replace(program, cost=cost, offset=offset)

    def plan(self, weights: Mapping[str, float], budget: Budget) -> OwnPlan:
        """Raises `NoPlanError` or `UnboundedError`. Without a weight on cost, the cheapest best plan counts."""
        program = self.weighted(weights)
        found = self.solve(program, budget if weights.get(COST) else budget.share(0.5))
        if not weights.get(COST):
            assert found.values is not None
            within = capped(self.program, program, found.objective)
            found = replace(found, values=self.solve(within, budget, found.values).values)
        return self.certified(program, found, budget)

    def solve(self, program: Program, budget: Budget, start: Floats | None = None) -> Solution:
        if start is not None and has_long_rows(program):
            found = minimise_by_totals(program, np.empty(0, dtype=np.int64), budget, start)
        else:
            found = minimise(program, budget, start)
        if found.ending is Ending.UNBOUNDED:
            raise UnboundedError(why_unbounded(self.parties, self.party, budget))
        if found.ending is Ending.INFEASIBLE:
            raise NoPlanError("infeasible", *why_infeasible(self.parties, self.party, budget))
        if found.values is None:
            raise NoPlanError(unfinished(budget))
        return found

    def certified(self, program: Program, found: Solution, budget: Budget) -> OwnPlan:
        """`program` is the one whose objective `found` bounds. Raises `CertificateError`."""
        assert found.values is not None
        values = self.model.tidy(found.values)
        operation, cost = self.model.operation(values), self.program.objective(values)
        booked, turnover = operation.present_cost / operation.economics.present_value, 1e9 * self.program.noise(values)
        checks = (
            Check("balances", imbalance(self.system.surroundings(self.party), operation)),
            Check("limits", program.violation(values)),
            Check("books", abs(booked - cost) / max(turnover, 1.0)),
        )
        Certificate(checks).require()
        objective = program.objective(values)
        miss = objective - found.bound if objective - found.bound > 3 * program.noise(values) + 1e-7 else 0.0
        years = self.system.timeline.stage_years(self.system.economics.years).sum(axis=1)
        burdens = {name: float(np.average(own, weights=years)) for name, own in self.model.burdens(values).items()}
        status = "optimal" if miss <= budget.allowance(objective) else unfinished(budget)
        gap = miss / max(abs(objective), 1.0) if math.isfinite(miss) else None
        return OwnPlan(status, gap, values, operation, {COST: booked, **burdens}, Certificate(checks))


def capped(program: Program, other: Program, most: float) -> Program:
    """With a row that keeps the other's objective at most so high, up to rounding."""
    unit = max(float(np.abs(other.cost).max()), 1e-12)
    return program.with_rows(other.cost[None, :] / unit, -np.inf, (most - other.offset + 1e-9 * abs(most)) / unit)
