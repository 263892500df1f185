"""Draw seeded random cases, solve them, and check the results in ways that need no known answer.

Run from the checkout:  python -m benchmarks.random_cases --count 5000 --workers 2
"""

from __future__ import annotations

import argparse
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import heatpact
from benchmarks.random_cases.checks import CHECKS
from benchmarks.random_cases.fast_paths import FAST_PATHS
from benchmarks.random_cases.shrinking import shrunk
from benchmarks.random_cases.trial import RUN, Trial, checks_for, draw, examine
from heatpact.cases.writing import case_text


def try_seed(seed: int, options: argparse.Namespace) -> Trial:
    """Writes the case of the first finding."""
    case = draw(seed)
    trial = examine(case, options.check or checks_for(seed), seed)
    if trial.findings and trial.findings[0].kind != "CaseError":
        case, finding = shrunk(case, trial.findings[0], seed, options.shrink)
        comment = f"Seed {seed}, {finding.check}: {finding.text}"
        options.out.mkdir(parents=True, exist_ok=True)
        text = case_text(heatpact.Case(**case), options.out, comment)
        (options.out / f"seed-{seed}.yaml").write_text(text, encoding="utf-8")
    return trial


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for name, *counts in (headings, *rows):
        print(f"{name:20}", *(f"{count:>9}" for count in counts))


def print_counts(trials: list[Trial]) -> None:
    checked = Counter(name for trial in trials for name in (RUN, *trial.checks))
    failed = Counter(name for trial in trials for name in {finding.check for finding in trial.findings})
    taken = Counter(name for trial in trials for name in trial.fast_paths)
    print_table(("status", "cases"), Counter(trial.status for trial in trials).most_common())
    print_table(("check", "cases", "findings"), ((name, checked[name], failed[name]) for name in (RUN, *CHECKS)))
    print_table(("fast path", "cases"), ((name, taken[name]) for name in FAST_PATHS))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.random_cases", description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, default=1, help="processes")
    parser.add_argument("--check", action="append", choices=CHECKS, help="in place of those that each seed gets")
    parser.add_argument("--out", type=Path, default=Path("findings"), help="the folder for the cases that fail")
    parser.add_argument("--shrink", type=float, default=10, help="the seconds spent on making each of them smaller")
    options = parser.parse_args(arguments)
    seeds, trials, start = range(options.first, options.first + options.count), [], time.monotonic()
    with ProcessPoolExecutor(options.workers) as pool:
        for trial in (pool.map if options.workers > 1 else map)(partial(try_seed, options=options), seeds):
            trials.append(trial)
            for finding in trial.findings:
                print(f"seed {trial.seed}, {finding.check}, {finding.kind}: {finding.text}", flush=True)
    print_counts(trials)
    failures = sum(bool(trial.findings) for trial in trials)
    print(f"\n{len(trials)} cases in {time.monotonic() - start:.0f} s, {failures} with findings")
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
