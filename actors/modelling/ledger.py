"""Money is booked once. Objectives, NPVs and the books all sum the same items."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from actors.modelling.expression import Expression
from actors.money.economics import Economics
from actors.time.timeline import Timeline
from bilevel.arrays import Floats

Kind = Literal["investment", "maintenance", "labour", "energy", "capacity", "co2", "start", "aid", "other", "transfer"]
# The factor on an amount in each of the years 0 to `years`. None is year 0 for an investment, and else all the others.
Due = tuple[float, ...] | None


@dataclass(frozen=True)
class Entry:
    """A line in a party's books, in EUR."""

    item: str
    kind: Kind
    amount: float
    due: Due = None
    part: str = ""  # of the item, where it has several
    bought_in: int | None = None  # for a residual value: the year of the purchase that it is left of
    is_after_term: bool = False  # it serves only the years after a contract's term, whenever it is paid

    def factors(self, economics: Economics) -> Floats:
        if self.due is not None:
            return np.array(self.due)
        upfront = np.arange(economics.years + 1) == 0
        return (upfront if self.kind == "investment" else ~upfront).astype(float)

    def by_year(self, economics: Economics) -> Floats:
        """The payment in each of the years 0 to `years`."""
        return self.amount * self.factors(economics)


@dataclass(frozen=True, eq=False)
class Cost:
    """An entry whose amount, the sum of the expression, has yet to be decided."""

    item: str
    kind: Kind
    amount: Expression
    due: Due = None
    part: str = ""
    bought_in: int | None = None
    is_after_term: bool = False

    def factors(self, economics: Economics) -> Floats:
        return Entry(self.item, self.kind, 1.0, self.due).factors(economics)

    def entry(self, values: Floats) -> Entry:
        amount = float(self.amount.value(values).sum())
        return Entry(self.item, self.kind, amount, self.due, self.part, self.bought_in, self.is_after_term)


def running_costs(item: str, kind: Kind, amount: Expression, timeline: Timeline, horizon: int) -> list[Cost]:
    """What is paid year after year. `amount` has an entry for each step, each period or each stage."""
    if len(timeline.stages) == 1:
        return [Cost(item, kind, amount)]
    parts = np.split(np.arange(len(amount)), len(timeline.stages))
    years = timeline.stage_years(horizon).tolist()
    return [Cost(item, kind, amount[part], tuple(due)) for part, due in zip(parts, years, strict=True)]


def payments_by_year(entries: Iterable[Entry], economics: Economics) -> Floats:
    return sum((entry.by_year(economics) for entry in entries), np.zeros(economics.years + 1))


def present_cost(entries: Iterable[Entry], economics: Economics) -> float:
    return float(payments_by_year(entries, economics) @ economics.discount)


def yearly_objective(costs: Iterable[Cost], economics: Economics, n_columns: int) -> tuple[Floats, float]:
    """Coefficients and constant of the yearly equivalent: the present cost divided by the present-value factor."""
    coefficients, constant = np.zeros(n_columns), 0.0
    for cost in costs:
        is_yearly = cost.due is None and cost.kind != "investment"
        worth = present_cost([Entry(cost.item, cost.kind, 1.0, cost.due)], economics)
        factor = 1.0 if is_yearly else worth / economics.present_value
        coefficients += factor * cost.amount.summed(n_columns)
        constant += factor * float(cost.amount.constant.sum())
    return coefficients, constant
