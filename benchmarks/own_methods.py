"""Time heatpact's own interior point and batched simplex against their absence, and the former against HiGHS's."""

from __future__ import annotations

import argparse
import math
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import heatpact
from benchmarks.process import ROOT, measure
from benchmarks.random_cases.fast_paths import watching
from bilevel.arrays import Mask
from bilevel.budget import Budget
from bilevel.milp.program import Program
from bilevel.milp.solution import Solution
from bilevel.milp.solvers.highs import HighsSolver

REGION = ROOT / "examples" / "region"
TOWN_GAP, YEAR_GAP = 1e-6, 1e-3
INTERIOR = "bilevel.milp.interior_point.solving"

Work = Callable[[], list[float]]  # solves, and returns its objectives
Substitutes = Mapping[str, Any]


def highs_interior_point(program: Program, linking: Mask, budget: Budget) -> Solution:
    """The same relaxation, with HiGHS's own crossover."""
    solver = HighsSolver(program.relaxed())
    solver._set(solver="ipm")
    return solver.solve(budget)


INTERIOR_POINT: Mapping[str, Substitutes] = {
    "as it is": {},
    "without it (Benders)": {f"{INTERIOR}.FEWEST_ROWS": math.inf},
    "HiGHS's interior point": {f"{INTERIOR}.solve_by_interior_point": highs_interior_point},
}
BATCHED_SIMPLEX: Mapping[str, Substitutes] = {
    "as it is": {},
    "without it (warm-started HiGHS)": {"bilevel.milp.warm_start.batched_simplex.LEAST_BLOCKS": math.inf},
}


def compare(title: str, work: Work, method: str, variants: Mapping[str, Substitutes], gap: float, repeats: int) -> bool:
    """Prints each variant's median times. They take turns. False if their objectives disagree."""
    print(f"\n{title}: {method}", flush=True)
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in variants}
    objectives = []
    for _ in range(repeats):
        for name, substitutes in variants.items():
            with ExitStack() as stack:
                for target, substitute in substitutes.items():
                    stack.enter_context(patch(target, substitute))
                taken = stack.enter_context(watching())
                processor, clock = time.process_time(), time.perf_counter()
                objectives.append(work())
                times[name].append((time.process_time() - processor, time.perf_counter() - clock))
            if not substitutes and method not in taken:
                print("This work does not take the method.")
                return True
    medians = {name: [statistics.median(column) for column in zip(*runs, strict=True)] for name, runs in times.items()}
    first_processor, first_clock = medians["as it is"]
    print(f"{'':32}{'processor s':>12}{'×':>6}{'clock s':>10}{'×':>6}")
    for name, (processor, clock) in medians.items():
        print(f"{name:32}{processor:12.1f}{processor / first_processor:6.1f}{clock:10.1f}{clock / first_clock:6.1f}")
    return all(np.allclose(found, objectives[0], rtol=2 * gap) for found in objectives)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.own_methods", description=__doc__)
    parser.add_argument("works", nargs="*", metavar="WORK", help="any of towns, sweep (default: all)")
    parser.add_argument("--cases", type=Path, default=ROOT.parent / "shared/acceptance", help="the real cases' folder")
    parser.add_argument("--towns", type=int, default=3, help="of the region example")
    parser.add_argument("--prices", type=int, default=20, help="of the sweep")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each variant, of which the median counts")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copy(REGION / "template.yaml", folder)
        measure([sys.executable, REGION / "make_region.py", arguments.towns, folder])

        def towns() -> list[float]:
            screened = heatpact.screen(folder / "towns.csv", folder / "template.yaml", gap=TOWN_GAP)
            return screened.towns["yearly_cost"].tolist()

        def sweep() -> list[float]:
            case = heatpact.load(arguments.cases / "real-year.yaml")
            prices = {"contracts.flat.export_price": [12 + 2 * step for step in range(arguments.prices)]}
            return heatpact.sweep(case, prices, "flat", gap=YEAR_GAP).table["site_npv"].tolist()

        works = {
            "towns": (f"{arguments.towns} towns of the region", towns, "interior point", INTERIOR_POINT, TOWN_GAP),
            "sweep": (f"The year at {arguments.prices} prices", sweep, "batched simplex", BATCHED_SIMPLEX, YEAR_GAP),
        }
        if unknown := [name for name in arguments.works if name not in works]:
            parser.error(f"there is no work called {unknown[0]!r}. Choose from: {', '.join(works)}.")
        differing = [name for name in arguments.works or works if not compare(*works[name], max(arguments.repeats, 1))]
    sys.exit(f"The variants' objectives disagree in: {', '.join(differing)}." if differing else None)


if __name__ == "__main__":
    main()
