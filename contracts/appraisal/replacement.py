"""What the utility pays once the site has closed: it runs alone, and may build what the deal had spared it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from actors.modelling.builder import Builder
from actors.modelling.expression import Expression
from actors.modelling.ledger import Cost, payments_by_year
from actors.modelling.operation import Operation
from actors.modelling.outlays import Outlays
from actors.modelling.unit import Declarations, UnitBuilder
from actors.money.costing import Costing, Payment
from actors.money.economics import Economics, Investment
from actors.rivals import REFUSED
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise_closely
from bilevel.milp.program import ZERO, Program
from bilevel.milp.solution import Ending, Solution
from contracts.deal import Plan
from contracts.footprint.caps import capped, given_caps
from contracts.parties import Held, Parties
from contracts.terms import Terms

SAME = 1e-7  # costs that differ by this share are equal


class Aftermath(NamedTuple):
    """Of a closure at the start of one year."""

    cost: float  # the present value of all that the utility pays from then on. NaN without a plan.
    built: dict[str, float]  # the sizes of its replacements
    is_known: bool = True  # False if the clock or Ctrl-C came first


@dataclass(frozen=True, eq=False)
class _Problem:
    program: Program  # its objective is the present cost, as a yearly equivalent
    additions: dict[str, Expression]


def own_cost_from(year: int, operation: Operation) -> float:
    """The present value of a party's costs from the start of this year on, without payments to the other."""
    costs = payments_by_year((entry for entry in operation.entries if entry.kind != "transfer"), operation.economics)
    return float(costs[year:] @ operation.economics.discount[year:])


def relies_on_the_site(plan: Plan) -> bool:
    """Whether the utility can follow the trade of other sites only as long as this one trades too."""
    return any(entry.item == REFUSED for entry in plan.references["utility"].entries)


def aftermaths(terms: Terms, plan: Plan, years: Sequence[int], budget: Budget) -> dict[int, Aftermath]:
    """For each of these rising years. It takes no solve unless the deal changes what the utility builds."""
    built, alone = plan.operations["utility"], plan.references["utility"]
    found = {year: Aftermath(own_cost_from(year, built), {}) for year in years if year > plan.system.term}
    in_term = [year for year in years if year not in found]
    changed = [name for name, size in built.sizes.items() if abs(size - alone.sizes[name]) > ZERO]
    if not changed and not relies_on_the_site(plan):
        return found | {year: Aftermath(own_cost_from(year, alone), {}) for year in in_term}

    def kind(year: int) -> tuple[int, list[bool]]:
        """Years of one kind have the same program, but for its costs."""
        stage = sum(stage.first_year <= year for stage in plan.system.timeline.stages) - 1
        return stage, [built.investments[name].year < year for name in changed]

    for (stage, _), group in groupby(in_term, kind):
        found |= _Replanner(terms, plan, changed, stage, budget).solve(list(group))
    return found


class _Replanner:
    """The utility from one stage on, with the sizes open that the deal has changed."""

    def __init__(self, terms: Terms, plan: Plan, changed: Sequence[str], stage: int, budget: Budget) -> None:
        self.built, self.alone = plan.operations["utility"].sizes, plan.references["utility"].sizes
        timeline = plan.system.timeline
        rivals = plan.system.rivals and plan.system.rivals.since(stage * timeline.steps_a_year)
        system = replace(plan.system, timeline=replace(timeline, stages=timeline.stages[stage:]), rivals=rivals)
        largest = {**self.built, **{name: max(self.built[name], self.alone[name]) for name in changed}}
        parties = Parties(system, Held({"utility": largest}, {"utility": largest}, unpriced=frozenset(changed)))
        self.model = capped(parties, given_caps(terms, system)).utility
        self.around, self.budget = system.surroundings("utility"), budget
        self._problems: dict[int, _Problem] = {}
        self._solved: dict[int, Solution] = {}

    def solve(self, years: list[int]) -> dict[int, Aftermath]:
        return dict(self._between(years))

    def _between(self, years: list[int]) -> Iterator[tuple[int, Aftermath]]:
        """A plan that is best for two vectors of costs is best for every mixture of them."""
        first, last = self._solution(years[0]), self._solution(years[-1])
        if first.ending is Ending.INFEASIBLE:
            yield from ((year, Aftermath(np.nan, {})) for year in years)
        elif len(years) <= 2:
            yield from ((year, self._aftermath(year, self._solution(year))) for year in years)
        elif self._is_best_throughout(first, last, years):
            yield from ((year, self._aftermath(year, first)) for year in years)
        else:
            yield from self._between(years[: len(years) // 2 + 1])
            yield from self._between(years[len(years) // 2 :])

    def _is_best_throughout(self, first: Solution, last: Solution, years: list[int]) -> bool:
        if first.values is None or not (first.ending is last.ending is Ending.OPTIMAL):
            return False
        programs = [self._problem(year).program for year in years]
        if len({program.matrix.shape for program in programs}) > 1:
            return False
        if programs[-1].objective(first.values) > last.objective + programs[-1].noise(first.values):
            return False
        return _are_mixtures(np.array([program.cost for program in programs]))

    def _aftermath(self, year: int, found: Solution) -> Aftermath:
        if found.values is None or found.ending is Ending.STOPPED:
            return Aftermath(np.nan, {}, is_known=found.ending is Ending.INFEASIBLE)
        problem = self._problem(year)
        sizes = {name: float(size.value(found.values)[0]) for name, size in problem.additions.items()}
        return Aftermath(problem.program.objective(found.values) * self.model.economics.present_value, sizes)

    def _solution(self, year: int) -> Solution:
        if year not in self._solved:
            self._solved[year] = minimise_closely(self._problem(year).program, self.budget)
        return self._solved[year]

    def _problem(self, year: int) -> _Problem:
        if year in self._problems:
            return self._problems[year]
        model, builder = self.model, Builder(self.model.program)
        old, new, additions = Declarations(), Declarations(), {}
        for name, (invest, last_year) in model.declared.unpriced.items():
            unit = UnitBuilder(name, "utility", self.around, model.declared.economics[name], builder, old, True, False)
            there = self.built[name] if invest.year < year else 0.0
            size = _kept(unit, invest, last_year, there, year, may_retire=self.alone[name] <= ZERO)
            if (most := max(self.built[name], self.alone[name]) - there) > ZERO:
                additions[name] = _added(replace(unit, declared=new), invest, last_year, most, year)
                size += additions[name]
            builder.require("size_after_closure", model.declared.sizes[name] - size, 0.0, 0.0)
        program = builder.program()
        cost, offset = _present([*model.declared.costs, *old.costs], model.economics, year, program.n_columns)
        added, fixed = _present(new.costs, model.economics, 0, program.n_columns)
        program = model.one_way.enforced(
            replace(program, cost=cost + added, offset=offset + fixed), unless_endless=True
        )
        return self._problems.setdefault(year, _Problem(program, additions))


def _kept(
    unit: UnitBuilder, invest: Investment, last_year: int | None, size: float, year: int, may_retire: bool
) -> Expression:
    """What has been bought stays. If it is there only for the deal it may be retired, as after a term."""
    if size <= ZERO:
        return Expression.of(0.0)
    pieces = list(invest.pieces())
    is_kept = unit.builder.choice("is_kept") if may_retire else Expression.of(1.0)
    Outlays(unit, pieces, invest.year, last_year).book_held(is_kept * size, size, is_kept)
    payments = [_once_retired(piece, unit.economics, invest.year, last_year, year) for _, piece, _ in pieces]
    retiring, is_gone = Outlays(unit, pieces, invest.year, last_year, payments), is_kept * -1.0 + 1.0
    retiring.staffed_until = year - 1
    retiring.book_held(is_gone * size, size, is_gone)
    return is_kept * size


def _once_retired(piece: Costing, economics: Economics, bought: int, last_year: int | None, year: int) -> list[Payment]:
    """Only its residual value is still to come."""
    payments = piece.paid(economics, bought, last_year, max(year - 1, 1))
    return [payment for payment in payments if payment.bought_in is not None]


def _added(unit: UnitBuilder, invest: Investment, last_year: int | None, most: float, year: int) -> Expression:
    """A plant of its own, which runs from the closure on, or from the later year that the case plans it for."""
    pieces, start, economics = list(invest.pieces()), max(invest.year, year), unit.economics
    payments = [piece.paid(economics, start, last_year) for _, piece, _ in pieces]
    if invest.year == 0:
        payments = [[_a_year_earlier(payment, economics) for payment in of_a_piece] for of_a_piece in payments]
    size = unit.builder.column("addition", most)
    Outlays(unit, pieces, start, last_year, payments).book(size, min(invest.min, most), most)
    return size


def _a_year_earlier(payment: Payment, economics: Economics) -> Payment:
    """An investment of year 0 is paid before its first year, and so is its replacement."""
    if payment.kind != "investment":
        return payment
    due = payment.due / (1 + economics.price_changes.capital)
    return payment._replace(due=np.roll(due, -1) if payment.bought_in is None else due)


def _present(costs: Sequence[Cost], economics: Economics, since: int, n_columns: int) -> tuple[Floats, float]:
    """Coefficients and constant of what is paid from this year on, as a yearly equivalent."""
    coefficients, constant = np.zeros(n_columns), 0.0
    for cost in costs:
        worth = float(cost.factors(economics)[since:] @ economics.discount[since:]) / economics.present_value
        coefficients += worth * cost.amount.summed(n_columns)
        constant += worth * float(cost.amount.constant.sum())
    return coefficients, constant


def _are_mixtures(costs: Floats) -> bool:
    """Whether each row is a sum of the first and the last, with factors of at least 0."""
    from scipy.optimize import nnls

    scales = np.abs(costs).max(axis=0)
    costs = costs[:, scales > 0] / scales[scales > 0]
    ends = costs[[0, -1]].T
    return not costs.size or all(np.abs(ends @ nnls(ends, row)[0] - row).max() <= SAME for row in costs[1:-1])
