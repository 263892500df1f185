"""One seed: its case, the checks that it gets, and what they find."""

from __future__ import annotations

import time
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.random_cases.checks import CHECKS
from benchmarks.random_cases.checks.comparing import Solved
from benchmarks.random_cases.drawing.cases import in_turn, short_case
from benchmarks.random_cases.drawing.dice import Dice, Keys
from benchmarks.random_cases.drawing.long_cases import LONG_CASES, for_batches
from benchmarks.random_cases.fast_paths import watching
from benchmarks.random_cases.solving import solve

LONG_EVERY = 53  # seeds. A prime, so that the long cases take the place of no type in particular.
RUN = "run"  # stands for the solve of the case as drawn, among the names of the checks
ALWAYS = ("one_way",)  # it needs no further solve
# Generous numbers are the likeliest cause of a false proof, so their check comes up most. With a prime number of turns,
# each check meets each type.
IN_TURN = (*(name for name in CHECKS if name not in ALWAYS), *["no_limit"] * 4, "gurobi", "plain_model")


@dataclass(frozen=True)
class Finding:
    check: str
    kind: str  # "wrong", or the name of the error that a solve ended in
    text: str


@dataclass
class Trial:
    seed: int
    status: str = "error"
    checks: Sequence[str] = ()
    findings: list[Finding] = field(default_factory=list)
    fast_paths: set[str] = field(default_factory=set)
    seconds: float = 0.0


def is_long(seed: int) -> bool:
    return seed % LONG_EVERY == LONG_EVERY - 1


def draw(seed: int) -> Keys:
    return in_turn(LONG_CASES, seed // LONG_EVERY)(seed) if is_long(seed) else short_case(seed)


def checks_for(seed: int) -> list[str]:
    if is_long(seed):
        return [*ALWAYS, "after_another" if in_turn(LONG_CASES, seed // LONG_EVERY) is for_batches else "plain_model"]
    return [*ALWAYS, in_turn(IN_TURN, seed)]


def examine(case: Keys, checks: Sequence[str], seed: int) -> Trial:
    trial, start = Trial(seed), time.perf_counter()
    with watching() as trial.fast_paths:
        try:
            drawn = Solved(case, solve(case))
        except Exception as error:
            trial.findings.append(_crash(RUN, error))
        else:
            trial.status, trial.checks = drawn.outcome.status, checks
        for name in trial.checks:
            try:
                trial.findings += [Finding(name, "wrong", text) for text in CHECKS[name](drawn, Dice(f"{name} {seed}"))]
            except Exception as error:
                trial.findings.append(_crash(name, error))
    trial.seconds = time.perf_counter() - start
    return trial


def _crash(check: str, error: Exception) -> Finding:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return Finding(check, type(error).__name__, f"{error} ({Path(place.filename).name}:{place.lineno})")
