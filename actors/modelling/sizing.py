"""A size that the optimisation chooses, and what it costs in which year."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from actors.economics import Investment
from actors.modelling.builder import Builder
from actors.modelling.expression import Expression
from actors.modelling.operation import Purchase
from actors.modelling.outlays import Outlays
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
    built: Expression | None = None  # 1 or 0, where that is a decision or has been decided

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


class Reach(NamedTuple):
    """How high a flow can be, where its own terms and bounds do not show that."""

    flow: Expression
    per_amount: Floats | None = None  # per unit of the amount that the size limits
    ceiling: Floats | None = None  # MW, whatever the size


@dataclass(frozen=True, eq=False)
class Rating:
    """A component's size, for the rules that go by it."""

    sized: SizedAmount
    size: Expression  # in its own unit, in every step, and 0 in the years in which it is out of service
    per_size: Floats  # the most of the amount per unit of size, whatever the availability
    reaches: list[Reach] = field(default_factory=list)

    def reach(self, flow: Expression) -> Reach:
        return next((own for own in self.reaches if own.flow is flow), Reach(flow))


def chosen_size(unit: UnitBuilder, invest: Investment, measure: str, last_year: int | None) -> Size:
    builder, most = unit.builder, invest.max if unit.is_held else invest.largest
    column = unit.declared.sizes[unit.name] = builder.columns(1, most, most if unit.is_held else 0.0)
    unit.declared.investments[unit.name] = Purchase(measure, invest.year)
    outlays = Outlays(unit, list(invest.pieces()), invest.year, last_year)
    size = Size(builder, column, invest.min, outlays.are_costs and not (unit.is_extended or unit.is_held))
    builder.derive(column, size.shrunk)
    size.built = outlays.book_held(column, most) if unit.is_held else outlays.book(column, invest.min, most)
    return size
