"""A timeline whose steps are any of another's, each at tank temperatures of its own."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from actors.actor import Party
from actors.assembly.model import ActorModel, compile_actor
from actors.parameters.derived import Derived, tank_of
from actors.parameters.varying import Varying
from actors.system import System
from actors.time.timeline import Period, Timeline
from bilevel.arrays import Floats, Indices

# With so many steps, a column or a row that spans several of them cannot be mistaken for those of one.
PROBED_STEPS = 101


@dataclass(frozen=True, eq=False)
class Sampled(Timeline):
    real: Any = None
    steps: Any = None  # of the real timeline
    known: dict[int, tuple[Any, Floats]] = field(default_factory=dict)  # each value's numbers there, by its identity

    @cached_property
    def year(self) -> Indices:
        return np.asarray(self.real.year[self.steps])

    def per_step(self, value: Varying) -> Floats:
        if isinstance(value, float | int):
            return np.full(len(self.steps), float(value))
        if isinstance(value, Derived) and tank_of(value) is not None:
            return value.rule(self)
        if id(value) not in self.known:
            self.known[id(value)] = value, self.real.per_step(value)
        return np.asarray(self.known[id(value)][1][self.steps], dtype=float)


class Sampler:
    """Compiles a party for many such steps at once, which costs little more than for one."""

    def __init__(self, system: System, party: Party) -> None:
        self.system, self.party = system, party
        self._known: dict[int, tuple[Any, Floats]] = {}
        self.lead = np.zeros(2, dtype=np.int64)
        self.compile(np.zeros(1, dtype=np.int64), {})
        # A component leaves out columns where a value is 0 throughout. Each value's extremes keep the layout the same.
        extremes = {int(pick(numbers)) for _, numbers in self._known.values() for pick in (np.argmin, np.argmax)}
        self.lead = np.array([0, 0, *sorted(extremes)])

    def probe(self) -> tuple[ActorModel, int]:
        return self.compile(np.zeros(PROBED_STEPS, dtype=np.int64), {}), PROBED_STEPS + len(self.lead)

    def compile(self, steps: Indices, temperatures: Mapping[str, Floats]) -> ActorModel:
        """The model's first steps are those of `lead`."""
        real, steps = self.system.timeline, np.concatenate([self.lead, steps])
        tanks = {
            name: np.concatenate([np.full(len(self.lead), series[0]), series]) for name, series in temperatures.items()
        }
        system, periods = copy(self.system), (Period.model_construct(steps=len(steps), weight=1.0),)
        # `replace` would derive the grids' temperatures anew, and none of them would be known.
        vars(system)["timeline"] = Sampled(
            real.step_hours, periods, tank_temperatures=tanks, real=real, steps=steps, known=self._known
        )
        return compile_actor(system, self.party)
