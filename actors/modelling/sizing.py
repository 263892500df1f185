"""A size that the optimisation chooses, and what it costs in which year."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from actors.economics import Investment
from actors.modelling.builder import Builder
from actors.modelling.expression import Expression
from actors.modelling.operation import Purchase
from bilevel.arrays import Floats, Mask
from bilevel.linear.program import ZERO

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


@dataclass(eq=False)
class Size:
    builder: Builder
    column: Expression
    least: float  # if it is built at all
    may_shrink: bool  # after a solve. Where more size costs nothing, the solver may return any amount of it.
    needs: list[Expression] = field(default_factory=list)

    def cover(self, need: Expression) -> None:
        if len(need):
            self.needs.append(need)
            self.builder.require(need - self.column, upper=0.0)

    def shrunk(self, values: Floats) -> Floats:
        if not self.may_shrink:
            return self.column.value(values)
        needed = max((float(need.value(values).max()) for need in self.needs), default=0.0)
        return np.minimum(self.column.value(values), max(needed, self.least * (needed > ZERO / 10)))


@dataclass(frozen=True, eq=False)
class SizedAmount:
    """`size` and `largest` are in the unit of the amount, in every step."""

    amount: Expression
    size: Expression
    largest: Floats
    per_size: Floats
    is_open: Mask
    chosen: Size | None = None

    def cover(self, need: Expression) -> None:
        """Keep a further amount within a size that is chosen. For a given size, its bounds have to do that."""
        if self.chosen is not None:
            self.chosen.cover(need[self.is_open] / self.per_size[self.is_open])


def chosen_size(unit: UnitBuilder, invest: Investment, measure: str, last_year: int | None) -> Size:
    builder, payments = unit.builder, invest.payments(unit.economics, last_year)
    column = unit.declared.sizes[unit.name] = builder.columns(1, invest.max, invest.max if unit.is_held else 0.0)
    unit.declared.investments[unit.name] = Purchase(measure, invest.year)
    # Under a negative interest rate, a residual value can make an idle plant pay.
    is_a_cost = sum(own.share * float(own.due @ unit.economics.discount) for own in payments) >= 0
    size = Size(builder, column, invest.min, is_a_cost and not (unit.is_extended or unit.is_held))
    builder.derive(column, size.shrunk)
    price = column * invest.per_unit
    if unit.is_held:
        price = price + invest.fixed * (invest.max > ZERO)
    elif invest.fixed > 0 or invest.min > 0:
        built = builder.switches(1)
        builder.require(column - built * invest.max, upper=0.0)
        if invest.min > 0:
            builder.require(column - built * invest.min, lower=0.0)
        if is_a_cost:
            builder.derive(built, lambda values: built.value(values) * (column.value(values) > ZERO / 10))
        price = price + built * invest.fixed
    for kind, share, due in payments:
        usual = (np.arange(len(due)) == 0) == (kind == "investment")
        unit.book(kind, price * share, None if (due == usual).all() else tuple(due.tolist()))
    return size
