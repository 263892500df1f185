"""A limit that several components share: on an area, a fuel, a source of heat, or hours."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import Surroundings
from actors.money.costing import unit_faults
from actors.parameters.base import Fault, naming, quantity
from actors.parameters.varying import Varying
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.keys import Factors, range_faults, varies_within_a_year
from actors.rules.switches import really_on, running, switch_faults
from actors.time.timeline import Timeline
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder

UNITS = {"power": "MW", "energy": "MWh", "full_load_hours": "h", "running_hours": "h"}


class Limit(Rule):
    """min <= Σ factor × what `by` measures of each <= max,  in every step for power, and else in every year

    `size` sums the sizes in service, `power` the MW, and `energy` the MWh. full_load_hours are the MWh over the sum of
    the sizes. running_hours are a yes-or-no decision in every step, and need a market to have a limit. `min` and `max`
    may change by_year, and for `power` from step to step.
    """

    type: Literal["limit"] = "limit"
    of: Factors = naming(["component"], "Components or their flows, or a factor for each.")
    by: Literal["size", "power", "energy", "full_load_hours", "running_hours"] = Field(
        description="What is limited: size, power, energy, full_load_hours or running_hours."
    )
    min: Varying | None = quantity("MW", "The least that the sum can be.", None, is_size=True)
    max: Varying | None = quantity("MW", "The most that the sum can be.", None, is_size=True)

    @property
    def size_unit(self) -> str:
        return UNITS.get(self.by, "MW")

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        if self.by == "running_hours":
            yield "by"

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        flows = Flows.on_trial(around, actor)
        yield from range_faults(around, self.min, self.max)
        if self.by != "power":
            yield from varies_within_a_year(around, self, "min", "max")
        if faults := list(flows.naming_faults("of", self.of)):
            yield from faults
        elif self.by in ("size", "full_load_hours"):
            yield from flows.size_faults("of", self.of, in_mw=self.by != "size")
        elif self.by == "running_hours":
            yield from flows.bound_faults("of", self.of)
            yield from switch_faults(flows, "of", filter(self._has_to_run, self.of))
        if not faults:
            yield from self._unit_faults(flows)

    def _has_to_run(self, name: str) -> bool:
        return self.min is not None or self.of[name] < 0

    def _unit_faults(self, flows: Flows) -> Iterator[Fault]:
        """Factors may turn sizes into anything, such as an area."""
        if self.by == "size" and set(self.of.values()) != {1.0}:
            return
        units = {UNITS[self.by]} if self.by in UNITS else {flows.size_unit(name) for name in self.of}
        if len(units) > 1:
            yield Fault(("of",), f"adds up sizes in {' and '.join(sorted(units))}. Give a factor for each.")
            return
        unit = units.pop()
        for key in ("min", "max"):
            value = getattr(self, key)
            if self.by in ("size", "power") or list(unit_faults((key,), value, f"{unit}/a")):
                yield from unit_faults((key,), value, unit)

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows, first_steps = Flows(unit, actor), slice(None, None, unit.around.timeline.steps_a_year)
        lower = unit.per_step(-np.inf if self.min is None else self.min)
        upper = unit.per_step(np.inf if self.max is None else self.max)
        if self.by == "power":
            unit.builder.require("power_limit", flows.total(self.of), lower, upper)
        elif self.by == "size":
            unit.builder.require("size_limit", flows.sizes(self.of), lower[first_steps], upper[first_steps])
        elif self.by == "energy":
            flows.require_yearly(flows.total(self.of), lower[first_steps], upper[first_steps])
        elif self.by == "running_hours":
            each = ((really_on if self._has_to_run(n) else running)(flows, n) * factor for n, factor in self.of.items())
            flows.require_yearly(sum(each, unit.given(0.0)), lower[first_steps], upper[first_steps])
            if self.max is not None and min(self.of.values()) > 0:
                self._limit_energy(flows, upper[first_steps])
        else:
            energy, size = flows.yearly(flows.total(self.of)), flows.sizes(self.of, in_mw=True)
            if self.min is not None:
                unit.builder.require("min_full_load_hours", energy - size * lower[first_steps], lower=0.0)
            if self.max is not None:
                unit.builder.require("max_full_load_hours", energy - size * upper[first_steps], upper=0.0)

    def _limit_energy(self, flows: Flows, hours: Floats) -> None:
        """This follows from the hours. Without it, the relaxation runs a small plant all year, partly on."""
        for name, factor in self.of.items():
            rating = flows.unit.declared.ratings.get(name)
            if rating is not None and rating.sized.chosen is not None and flows.flow(name) is rating.sized.amount:
                most = rating.sized.chosen.column[np.zeros(len(hours), dtype=np.int64)] * rating.sized.per_size.max()
                flows.unit.builder.require(
                    "energy_within_running_hours",
                    flows.yearly(rating.sized.amount) - most * (hours / factor),
                    upper=0.0,
                )
