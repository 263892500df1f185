"""Plants that are built together, or that run apart or only together."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

from actors.components.base import Surroundings
from actors.parameters.base import Fault, naming
from actors.rules.base import Rule
from actors.rules.flows import Flows
from actors.rules.keys import Names
from actors.rules.switches import has_a_switch, really_on, running, switch_faults
from actors.time.timeline import Timeline, choices

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder

TOO_FEW = Fault(("of",), "needs at least two names.")


class BuiltTogether(Rule):
    """All are built, each at its min or more, or none is.

    It is a yes-or-no decision.
    """

    type: Literal["built_together"] = "built_together"
    of: Names = naming(["component"], "The components, each with an investment that has a min.")

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        known = {name: invest for name, part in actor.components.items() if (invest := getattr(part, "invest", None))}
        if len(self.of) < 2:
            yield TOO_FEW
        for name in self.of:
            if name not in known:
                yield Fault(("of",), f"names {name!r}, which is no investment. {choices(name, known)}")
            elif known[name].min <= 0:
                yield Fault(("of",), f"names {name!r}, which could be built at no size. Give its invest a min.")

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        yield "of"

    @property
    def is_on_sizes(self) -> bool:
        return True

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        sizes = [chosen for name in self.of if (chosen := unit.declared.ratings[name].sized.chosen)]
        for size in sizes:
            size.may_shrink = False
        for first, second in pairwise(size.built for size in sizes):
            assert first is not None and second is not None
            unit.builder.require("built_together", first - second, 0.0, 0.0)


class NeverTogether(Rule):
    """In every step, at most one of them runs.

    It is a yes-or-no decision in every step, which makes long cases much slower. A market needs a buy_limit or a
    sell_limit.
    """

    type: Literal["never_together"] = "never_together"
    of: Names = naming(["component"], "The components, or their flows.")

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        flows = Flows.on_trial(around, actor)
        if len(self.of) < 2:
            yield TOO_FEW
        else:
            yield from list(flows.naming_faults("of", self.of)) or flows.bound_faults("of", self.of)

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        yield "of"

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows = Flows(unit, actor)
        # One of them needs no switch of its own: it may run when all the others stand.
        *others, last = sorted(self.of, key=lambda name: not has_a_switch(flows, name))
        busy = sum((running(flows, name) for name in others), unit.given(0.0))
        if len(others) > 1:
            unit.builder.require("one_at_a_time", busy, upper=1.0)
        most = flows.highest(last)
        unit.builder.require("last_one_off", flows.flow(last) + busy * most, upper=most)


class OnlyWhile(Rule):
    """In every step, these run only if one of those is on.

    Where such a minimum load is a share of a chosen size, the investment needs a `min`.
    """

    type: Literal["only_while"] = "only_while"
    of: Names = naming(["component"], "The components or flows that depend on the others.")
    running: Names = naming(["component"], "The plants of which one has to be on, each with a minimum load.")

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        flows = Flows.on_trial(around, actor)
        yield from list(flows.naming_faults("of", self.of)) or flows.bound_faults("of", self.of)
        yield from list(flows.naming_faults("running", self.running)) or switch_faults(flows, "running", self.running)

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        flows = Flows(unit, actor)
        on = sum((really_on(flows, name) for name in self.running), unit.given(0.0))
        for name in self.of:
            unit.builder.require("only_while", flows.flow(name) - on * flows.highest(name), upper=0.0)
