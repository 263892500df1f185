"""The controller of heat-led modules: they follow the load, and a buffer bridges their minimum load."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from actors.time.timeline import Timeline
from bilevel.arrays import Floats
from bilevel.milp.program import ZERO


@dataclass(frozen=True, eq=False)
class Module:
    least: Floats  # MW in each step, while it runs
    most: Floats
    run: int  # steps
    rest: int


def follow(
    modules: Sequence[Module], need: Floats, buffer: tuple[Floats, Floats, Floats], timeline: Timeline
) -> Floats:
    """The heat of each module in each step. They come on in their order, and each period begins with an empty buffer.

    Below its minimum load, the last module runs until the buffer is full, and then rests until it is empty.
    """
    least, most = (np.array([getattr(own, key) for own in modules]).T.tolist() for key in ("least", "most"))
    heat, hours, everyone = np.zeros((len(modules), len(need))), timeline.step_hours, range(len(modules))
    level, is_on, age = 0.0, [False] * len(modules), [np.inf] * len(modules)
    for step, (load, size, most_in, most_out) in enumerate(
        zip(*(own.tolist() for own in (need, *buffer)), strict=True)
    ):
        if timeline.previous[step] >= step:
            level, is_on, age = 0.0, [False] * len(modules), [np.inf] * len(modules)
        low, high, room = least[step], most[step], (size - level) / hours
        stock = min(level / hours, most_out)
        running = [k for k in everyone if is_on[k] and age[k] < modules[k].run and high[k] > 0]
        for k in everyone:
            lacking = load - sum(high[own] for own in running)
            if k in running or high[k] == 0 or (not is_on[k] and age[k] < modules[k].rest):
                continue
            surplus = low[k] + sum(low[own] for own in running) - load
            fits = surplus <= min(most_in, room / (1 if is_on[k] else modules[k].run)) + ZERO
            if lacking > ZERO and (surplus <= ZERO or (fits and (is_on[k] or stock < lacking - ZERO))):
                running.append(k)
        floor, ceiling = sum(low[k] for k in running), sum(high[k] for k in running)
        made = min(max(load, floor), ceiling)
        for k in running:
            heat[k, step] = low[k] + (high[k] - low[k]) * ((made - floor) / (ceiling - floor) if ceiling > floor else 0)
        level = min(level + hours * max(made - load, -stock), size)
        age = [age[k] + 1 if is_on[k] == (k in running) else 1 for k in everyone]
        is_on = [k in running for k in everyone]
    return heat
