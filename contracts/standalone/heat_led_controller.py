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
    least = np.array([module.least for module in modules]).T.tolist()
    most = np.array([module.most for module in modules]).T.tolist()
    heat, hours, everyone = np.zeros((len(modules), len(need))), timeline.step_hours, range(len(modules))
    level, is_on, age = 0.0, [False] * len(modules), [np.inf] * len(modules)  # age: the steps since it last switched
    steps = zip(*(series.tolist() for series in (need, *buffer)), strict=True)
    for step, (load, size, most_in, most_out) in enumerate(steps):
        if timeline.previous[step] >= step:  # a period begins
            level, is_on, age = 0.0, [False] * len(modules), [np.inf] * len(modules)
        low, high = least[step], most[step]
        room, stock = (size - level) / hours, min(level / hours, most_out)  # MW that the buffer can take and give

        # First those that have to finish their minimum run, and then as many more as the load needs.
        running = [k for k in everyone if is_on[k] and age[k] < modules[k].run and high[k] > 0]
        for k in everyone:
            is_resting = not is_on[k] and age[k] < modules[k].rest
            lacking = load - sum(high[other] for other in running)
            if k in running or high[k] == 0 or is_resting or lacking <= ZERO:
                continue
            surplus = low[k] + sum(low[other] for other in running) - load
            # One that starts needs room for the surplus of its whole minimum run.
            buffer_takes_it = surplus <= min(most_in, room / (1 if is_on[k] else modules[k].run)) + ZERO
            buffer_runs_dry = stock < lacking - ZERO
            if surplus <= ZERO or (buffer_takes_it and (is_on[k] or buffer_runs_dry)):
                running.append(k)

        # All that run are equally far between their least and their most.
        lowest, highest = sum(low[k] for k in running), sum(high[k] for k in running)
        made = min(max(load, lowest), highest)
        share = (made - lowest) / (highest - lowest) if highest > lowest else 0
        for k in running:
            heat[k, step] = low[k] + (high[k] - low[k]) * share
        level = min(level + hours * max(made - load, -stock), size)
        age = [age[k] + 1 if is_on[k] == (k in running) else 1 for k in everyone]
        is_on = [k in running for k in everyone]
    return heat
