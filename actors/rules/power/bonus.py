"""A bonus on a plant's power, such as that of a CHP act."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from pydantic import Field

from actors.components.base import Surroundings
from actors.parameters.base import Fault, Number, Parameters, WholeNumber, naming, quantity, under
from actors.parameters.varying import Varying
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.keys import varies_within_a_year
from actors.rules.power.base import FIX_IT, electric_size, power_flows
from actors.rules.power.fixed_size import is_chosen, is_from_a_catalogue
from actors.rules.power.reserve import NegativeReserve
from actors.time.timeline import Timeline, choices
from actors.time.window import Dates, Window
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.expression import Expression
    from actors.modelling.unit import UnitBuilder


class Slice(Parameters):
    """A part of the electric capacity, with its rate."""

    above: Number = quantity("MW", "The electric capacity at which the slice begins.", 0.0, ge=0)
    rate: Varying = quantity("EUR/MWh", "The bonus for the slice's share of the power.", ge=0)


class Bonus(Rule):
    """Each MWh earns the mean of the rates, weighted by the slices of the electric capacity, until a cap is reached.

    It is booked as `aid`, for any plant that makes electricity. No legal rate is built in, and as_of is only a label.
    Several tiers need a known size. A rate and yearly_hours may change by_year. The earliest hours are the ones paid.

    With foresight, a further hour earns next to no bonus once the caps will be reached anyway, so the engine runs less.
    Without it, the plant is scheduled as if they did not exist, is paid within them, and the plan is `simulated`.
    """

    IS_BUILT_LAST: ClassVar[bool] = True

    type: Literal["bonus"] = "bonus"
    of: str = naming(["component"], "The plant whose power earns it.")
    tiers: tuple[Slice, ...] = Field(description="The rate for each slice of its electric capacity.")
    as_of: Dates | None = Field(None, description="The date or the version of the law that the rates are from.")
    per_module: bool = Field(False, description="Whether each module is tiered as a plant of its own.")
    yearly_hours: Varying | None = quantity("h/a", "The most full-load hours paid in a year.", None, ge=0, also="h")
    total_hours: Number | None = quantity("h", "The most full-load hours paid over all years.", None, ge=0)
    last_year: WholeNumber | None = quantity("a", "The last year in which it is paid.", None, ge=1)
    when: Window | None = Field(None, description="The steps in which it is paid. By default all.")
    foresight: bool = Field(True, description="Whether a plan knows that the caps on the hours will end it.")

    def named_years(self, horizon: int, every: bool) -> Iterable[int]:
        return [self.last_year + 1] if self.last_year and 0 < self.last_year < horizon else []

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        for index, tier in enumerate(self.tiers):
            yield from under("tiers", index, faults=tier.faults(timeline))
        starts = [tier.above for tier in self.tiers]
        if starts[:1] != [0] or any(first >= second for first, second in pairwise(starts)):
            yield Fault(("tiers",), "must begin at 0 and rise, such as [{rate: 54.1}, {above: 50 kW, rate: 40}].")

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        yield from varies_within_a_year(around, self, "yearly_hours")
        for index, tier in enumerate(self.tiers):
            yield from under("tiers", index, faults=varies_within_a_year(around, tier, "rate"))
        if self.of not in (known := power_flows(flows := Flows.on_trial(around, actor))):
            yield Fault(("of",), f"is {self.of!r}, which is no plant that makes electricity. {choices(self.of, known)}")
        elif len(self.tiers) > 1 and is_chosen(self.of, actor):
            yield Fault(("tiers",), f"need the size of {self.of!r}, which is yet to be chosen. {FIX_IT}")
        elif self.is_capped and is_from_a_catalogue(self.of, actor):
            yield Fault(("of",), f"is {self.of!r}, whose power depends on a size yet to be chosen. {FIX_IT}")
        else:
            yield from flows.full_load_faults("of", self.of, flows.flow(known[self.of]))

    @property
    def is_capped(self) -> bool:
        return self.yearly_hours is not None or self.total_hours is not None

    def as_planned(self) -> Bonus:
        return self if self.foresight or not self.is_capped else EndlessBonus(**{**dict(self), "foresight": True})

    def mean_rate(self, timeline: Timeline, mw: Floats | float) -> Floats:
        """EUR/MWh in each step, for an electric capacity."""
        whole = np.maximum(mw, 1e-12)
        ends = [*(tier.above for tier in self.tiers[1:]), np.inf]
        shares = (
            np.clip(np.minimum(whole, end) - t.above, 0, None) / whole for t, end in zip(self.tiers, ends, strict=True)
        )
        return np.asarray(sum(share * timeline.per_step(t.rate) for share, t in zip(shares, self.tiers, strict=True)))

    @property
    def makes_prices_drift(self) -> bool:
        return self.total_hours is not None

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows, timeline = Flows(unit, actor), unit.around.timeline
        power, size = flows.flow(power_flows(flows)[self.of]), electric_size(flows, self.of)
        for name, rule in actor.rules.items():
            if isinstance(rule, NegativeReserve) and rule.of == self.of:
                power = power - flows.of(name)["withheld"]
        # Efficiencies may vary, so the capacity is the year's highest.
        by_stage = sum((factors for _, factors in size.terms), size.constant).reshape(len(timeline.stages), -1)
        size = size[by_stage.argmax(axis=1) + timeline.steps_a_year * np.arange(len(by_stage))]
        modules = getattr(actor.components[self.of], "modules", 1) if self.per_module else 1
        rate = self.mean_rate(timeline, size.constant[timeline.stage] / modules)
        power = power * (timeline.year <= (self.last_year or np.inf)) * (self.when or Window()).steps(timeline)
        unit.record("eligible", power, "MW")
        unit.record("rate", unit.given(0.0) + rate, "EUR/MWh")
        unit.record("capacity", size[timeline.stage], "MW el")
        if self.is_capped:
            self._pay_within_the_caps(flows, power, size, rate)
        else:
            unit.pay("aid", power * (-rate * timeline.hours))

    def _pay_within_the_caps(self, flows: Flows, power: Expression, size: Expression, rate: Floats) -> None:
        """Each year has its own column, so that the bonus runs out in the right one even where years run alike."""
        unit, timeline, made = flows.unit, flows.timeline, flows.yearly(power)
        builder, horizon, rate = unit.builder, unit.economics.years, rate[:: timeline.steps_a_year]
        stage = timeline.stage_years(horizon)[:, 1:].argmax(axis=0)
        paid, limits = builder.columns("paid_mwh", horizon), [made[stage]]
        if self.yearly_hours is not None:
            limits.append((size * unit.per_step(self.yearly_hours)[:: timeline.steps_a_year])[stage])
        for limit in limits:
            builder.require("yearly_limit", paid - limit, upper=0.0)
        largest = size[sum((factors for _, factors in size.terms), size.constant).argmax(axis=0, keepdims=True)]
        years = [paid[np.array([year])] for year in range(horizon)]
        if self.total_hours is not None:
            builder.require("total_hours", sum(years, largest * -self.total_hours), upper=0.0)

        def first_come(values: Floats) -> Floats:
            due = np.min([limit.value(values) for limit in limits], axis=0).clip(min=0.0)
            most = np.inf if self.total_hours is None else self.total_hours * largest.value(values)
            return np.diff(np.minimum(due.cumsum(), most), prepend=0.0)

        builder.derive(paid, first_come)
        for year, paid_mwh in enumerate(years, start=1):
            unit.book(
                "aid", paid_mwh * -rate[stage[year - 1]], tuple((1.0 * (np.arange(horizon + 1) == year)).tolist())
            )


class EndlessBonus(Bonus):
    """What a plan without foresight counts on. It has the columns of the capped bonus, which is settled afterwards."""

    def _pay_within_the_caps(self, flows: Flows, power: Expression, size: Expression, rate: Floats) -> None:
        flows.unit.builder.columns("unused", len(flows.timeline.stages) + flows.unit.economics.years, 0.0)
        flows.unit.pay("aid", power * (-rate * flows.timeline.hours))
