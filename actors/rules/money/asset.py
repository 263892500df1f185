"""What has to be bought but runs no flow of its own: a network, a building, or the connection to a public grid."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import Surroundings
from actors.modelling.expression import Expression
from actors.money.costing import Costing
from actors.parameters.base import Fault, WholeNumber, naming, quantity
from actors.parameters.varying import Varying
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.keys import Factors, sign_faults, varies_within_a_year
from actors.time.timeline import Timeline

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder


class Asset(Rule, Costing):
    """It is always bought. With `of`, its size is the highest sum of their sizes or flows in any year.

    Such as a network, a building or a connection. It is booked under the rule's name, and its yearly cost has the kind
    `other`.
    """

    type: Literal["asset"] = "asset"
    of: Factors | None = naming(["component"], "The components or flows that its size follows.", None)
    by: Literal["size", "peak"] = Field("size", description="Whether it follows their sizes or their highest flow.")
    year: WholeNumber = quantity("a", "When it is paid.", 0, ge=0)
    yearly: Varying = quantity("EUR/a", "Any other cost in each year, such as rent or overheads.", 0.0, also="EUR")

    def named_years(self, horizon: int, every: bool) -> Iterable[int]:
        return [self.year] if self.year > 0 and self.embodied else []

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        return self.bent_keys()

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        yield from varies_within_a_year(around, self, "yearly")
        if self.of is None:
            for key in ("per_unit", "curve", "power_law", "steps", *(["by"] if self.by == "peak" else [])):
                if getattr(self, key):
                    yield Fault((key,), "goes by a size, so the asset needs of. Give a plain sum as fixed.")
            yield from self.measure_faults("1", 0.0)
            return
        flows = Flows.on_trial(around, actor)
        faults = [*flows.naming_faults("of", self.of), *sign_faults("of", self.of)]
        if not faults and self.by == "size":
            faults += flows.size_faults("of", self.of)
        elif not faults and self.knots:
            faults += flows.bound_faults("of", self.of)
        units = {"MW"} if faults or self.by == "peak" else {flows.size_unit(name) for name in self.of}
        yield from faults or self.measure_faults(units.pop() if len(units) == 1 else "MW", self._size(flows)[1])

    def _size(self, flows: Flows) -> tuple[Expression, float]:
        """And the most that it can be."""
        if self.of is None:
            return Expression.of(1.0), 1.0
        builder = flows.unit.builder
        if self.by == "peak":
            amount, most = flows.total(self.of), flows.highest_total(self.of)
        else:
            most = builder.highest(amount := flows.sizes(self.of, may_shrink=True))
        size = amount if len(amount) == 1 else builder.peaks("peak", amount, np.zeros(len(amount), dtype=np.int64))
        return size, float(most.max())

    @property
    def is_on_sizes(self) -> bool:
        return True

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        from actors.modelling.outlays import Outlays

        timeline, (size, most) = unit.around.timeline, self._size(Flows(unit, actor))
        Outlays(unit, [("", self, 1.0)], self.year, None).book(size, 0.0, most, is_certain=True)
        if (yearly := unit.per_step(self.yearly)[:: timeline.steps_a_year]).any():
            years = timeline.stage_years(unit.economics.years) * (np.arange(unit.economics.years + 1) >= self.year)
            unit.book("other", Expression.of(1.0), tuple((yearly @ years).tolist()))
