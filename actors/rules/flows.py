"""The flows and sizes that a rule names: a component, or one of its flows as in `boiler.fuel`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from actors.components.base import Surroundings
from actors.economics import Economics
from actors.modelling.builder import Builder
from actors.modelling.expression import Expression
from actors.numbers import Number
from actors.parameters import Fault
from actors.timeline import choices
from bilevel.arrays import Floats
from bilevel.linear.program import ZERO

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder

# A component's own name stands for the first of these that it has, or else for its first flow.
MAIN = ("heat", "output", "bought", "discharge", "used", "delivered", "load", "sold")


def _listed(given: Any) -> Any:
    return (given,) if isinstance(given, str) else given


def _each_once(names: tuple[str, ...]) -> tuple[str, ...]:
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"names {twice[0]!r} twice. Give each once.")
    return names


def _with_factors(given: Any) -> Any:
    if isinstance(given, Mapping):
        return given
    if not isinstance(names := _listed(given), list | tuple) or not all(isinstance(n, str | int) for n in names):
        raise ValueError("must be a name, a list of names, or a factor for each name, such as {wood: 1, mix: 0.25}.")
    return dict.fromkeys(_each_once(tuple(map(str, names))), 1.0)


Names = Annotated[
    tuple[str, ...], BeforeValidator(_listed, json_schema_input_type=str | list[str]), AfterValidator(_each_once)
]
Factors = Annotated[
    dict[str, Number], BeforeValidator(_with_factors, json_schema_input_type=str | list[str] | dict[str, float])
]


class Flows:
    def __init__(self, unit: UnitBuilder, actor: Actor) -> None:
        self.unit, self.actor, self.timeline = unit, actor, unit.around.timeline

    @classmethod
    def on_trial(cls, around: Surroundings, actor: Actor) -> Flows:
        """Which flows a component has, and how high they can be, shows only when it is built."""
        from actors.modelling.unit import Declarations, UnitBuilder

        economics = Economics(years=max(around.timeline.stages[-1].first_year, around.term), interest=0)
        unit = UnitBuilder("", "utility", around, economics, Builder(), Declarations(), False, False)
        for name, component in actor.components.items():
            component.build(unit.named(name))
        return cls(unit, actor)

    def component(self, name: str) -> str:
        return component_in(name, self.actor)

    def of(self, component: str) -> dict[str, Expression]:
        """All its series, by quantity."""
        return {own.quantity: flow for own, flow in self.unit.declared.series.items() if own.component == component}

    def powers(self, component: str) -> list[str]:
        return [own.quantity for own in self.unit.declared.series if (own.component, own.unit) == (component, "MW")]

    def flow(self, name: str) -> Expression:
        """MW in each step."""
        own = self.of(component := self.component(name))
        if component != name:
            return own[name[len(component) + 1 :]]
        return own[next(quantity for quantity in (*MAIN, *self.powers(name)) if quantity in own)]

    def total(self, factors: Mapping[str, float]) -> Expression:
        return sum((self.flow(name) * factor for name, factor in factors.items()), self.unit.given(0.0))

    def highest(self, name: str) -> Floats:
        """In each step, at the largest size. Infinite where nothing of its own limits it."""
        flow, rating = self.flow(name), self.unit.declared.ratings.get(self.component(name))
        most = self.unit.builder.highest(flow)
        if rating is None or np.isfinite(most).all():
            return most
        return np.asarray(
            self.unit.builder.highest(rating.sized.amount) * self.at_full_load(self.component(name), flow)
        )

    def at_full_load(self, component: str, flow: Expression) -> Floats:
        """In each step, the flow per unit of the amount that the component's size limits."""
        amount, builder = self.unit.declared.ratings[component].sized.amount, self.unit.builder
        if all(np.array_equal(columns, amount.columns) for columns, _ in flow.terms):
            return sum((factors for _, factors in flow.terms), np.zeros(len(flow)))
        most, whole = builder.highest(flow), builder.highest(amount)
        if len(flow.terms) == 1 and np.isfinite(most).all():
            return np.asarray(most / np.where(whole > 0, whole, 1.0))
        # Heat that is routed, or an input that is shared out between the points of a part-load curve.
        return np.asarray(np.max([factors for _, factors in flow.terms], axis=0))

    def size(self, name: str, in_mw: bool = False) -> Expression:
        """In each stage: a component's size, or the most that it lets the named flow be. It is then never shrunk."""
        rating = self.unit.declared.ratings[component := self.component(name)]
        if rating.sized.chosen is not None:
            rating.sized.chosen.may_shrink = False
        size = rating.size
        if in_mw or component != name:
            size = size * (rating.per_size * self.at_full_load(component, self.flow(name)))
        by_stage = sum((factors for _, factors in size.terms), size.constant).reshape(len(self.timeline.stages), -1)
        return size[by_stage.argmax(axis=1) + self.timeline.steps_a_year * np.arange(len(by_stage))]

    def sizes(self, factors: Mapping[str, float], in_mw: bool = False) -> Expression:
        nothing = Expression.of(np.zeros(len(self.timeline.stages)))
        return sum((self.size(name, in_mw) * factor for name, factor in factors.items()), nothing)

    def yearly(self, power: Expression) -> Expression:
        """The sum over the hours of a year, in each stage."""
        return self.unit.builder.totals(power * self.timeline.hours, self.timeline.stage)

    def switch(self, name: str) -> Expression | None:
        """Whether the plant is on, if it has a minimum load that says so."""
        return self.of(self.component(name)).get("on")

    def running(self, name: str) -> Expression:
        """1 in each step in which the flow is above 0."""
        if (on := self.switch(name)) is not None and name in self.actor.components:
            return on
        builder, flow = self.unit.builder, self.flow(name)
        runs = builder.switches(len(flow))
        builder.require(flow - runs * self.highest(name), upper=0.0)
        builder.derive(runs, lambda values: runs.value(values) * (flow.value(values) > ZERO / 10))
        return runs

    def naming_faults(self, key: str, names: Iterable[str]) -> Iterator[Fault]:
        if not (names := list(names)):
            yield Fault((key,), "is empty. Name at least one component.")
        for name in names:
            if (component := self.component(name)) not in self.actor.components:
                yield Fault((key,), f"names {name!r}, which is no component. {choices(name, self.actor.components)}")
            elif component != name and (flow := name[len(component) + 1 :]) not in self.powers(component):
                cure = choices(flow, self.powers(component))
                yield Fault((key,), f"names {name!r}, but {component!r} has no such flow. {cure}")

    def size_faults(self, key: str, names: Iterable[str], in_mw: bool = False) -> Iterator[Fault]:
        for name in names:
            if (component := self.component(name)) not in self.unit.declared.ratings:
                yield Fault((key,), f"names {name!r}, which has no size. Name plants with capacity or invest.")
            elif (in_mw or component != name) and "level" in self.of(component):
                yield Fault((key,), f"names {name!r}, but the size of a storage is what it holds, and not a flow.")

    def bound_faults(self, key: str, names: Iterable[str]) -> Iterator[Fault]:
        for name in names:
            if not np.isfinite(self.highest(name)).all():
                yield Fault((key,), f"names {name!r}, which has no upper limit. Give it one, such as a buy_limit.")


def component_in(name: str, actor: Actor) -> str:
    """A name may itself contain a dot."""
    owner = name.rpartition(".")[0]
    return owner if name not in actor.components and owner in actor.components else name


def names_a_storage(names: Iterable[str], actor: Actor) -> bool:
    return any(getattr(actor.components[component_in(name, actor)], "type", None) == "storage" for name in names)


def varies_within_a_year(around: Surroundings, owner: object, *keys: str) -> Iterator[Fault]:
    for key in (key for key in keys if getattr(owner, key) is not None):
        if np.ptp(around.per_step(getattr(owner, key)).reshape(len(around.timeline.stages), -1), axis=1).any():
            yield Fault((key,), "varies within a year. Give one number, or one for each year with by_year.")
