"""Build both parties' programs for a case with shorter steps or more components, and print the time and memory."""

from __future__ import annotations

import argparse
import json
import time
import tracemalloc
from dataclasses import replace

import numpy as np

import heatpact
from actors.actor import Actor
from actors.system import System
from actors.time.timeline import Period, Timeline
from contracts.parties import Parties


def enlarged(system: System, steps: int, components: int) -> System:
    def copied(actor: Actor) -> Actor:
        copies = {f"{name} {copy}": part for name, part in actor.components.items() for copy in range(components)}
        return actor.model_copy(update={"components": copies})

    old = system.timeline
    timeline = Timeline(
        old.step_hours / steps,
        tuple(Period(steps=period.steps * steps, weight=period.weight) for period in old.periods),
        {name: np.repeat(values, steps) for name, values in old.series.items()},
    )
    return replace(system, timeline=timeline, site=copied(system.site), utility=copied(system.utility))


def build(system: System) -> tuple[float, int]:
    start, parties = time.perf_counter(), Parties(system)
    joined = parties.joined(parties.site.program, parties.utility.program)
    return time.perf_counter() - start, joined.n_columns


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("--steps", type=int, default=1, help="how many steps each step is cut into")
    parser.add_argument("--components", type=int, default=1, help="how many copies there are of each component")
    arguments = parser.parse_args()
    system = enlarged(heatpact.load(arguments.case).system, arguments.steps, arguments.components)
    seconds, columns = min(build(system) for _ in range(5))
    tracemalloc.start()
    build(system)
    print(json.dumps({"seconds": seconds, "megabytes": tracemalloc.get_traced_memory()[1] / 2**20, "columns": columns}))


if __name__ == "__main__":
    main()
