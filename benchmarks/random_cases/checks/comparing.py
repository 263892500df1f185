"""Compares the outcomes of two cases, as far as their gaps allow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from actors.system import PARTIES
from benchmarks.random_cases.drawing.dice import Keys
from benchmarks.random_cases.solving import SHORT, Outcome, solve, steps_of

VERDICTS = ("infeasible", "unbounded")  # the statuses without a plan that say something about the case


@dataclass(frozen=True, eq=False)
class Solved:
    case: Keys
    outcome: Outcome

    def changed_to(self, case: Keys) -> Solved:
        return self if case == self.case else Solved(case, solve(case))

    @property
    def is_short(self) -> bool:
        return steps_of(self.case) <= SHORT


def differences(first: Outcome, second: Outcome, change: str, factor: float = 1.0) -> Iterator[str]:
    """The second has to be the first, with all sums times the factor."""
    if first.plan is None or second.plan is None:
        is_open = {first.status, second.status} & {"time_limit", "refused"}
        if first.status != second.status and not is_open:
            yield f"{first.status}, but {second.status} {change}"
        return
    gain, rounding = second.gain / factor, max(first.rounding, second.rounding / factor)
    if abs(first.gain - gain) > first.doubt + second.doubt / factor + rounding:
        yield f"the gain is {first.gain:,.2f} ({first.status}), but {gain:,.2f} ({second.status}) {change}"


def worsenings(tight: Outcome, loose: Outcome, change: str) -> Iterator[str]:
    """Every plan of the tight case is one of the loose case."""
    if tight.plan is not None and loose.status == "infeasible":
        yield f"{tight.status}, but infeasible {change}"
    if tight.plan is None or loose.plan is None:
        return
    if loose.cost > tight.cost + loose.doubt + max(tight.rounding, loose.rounding):
        yield f"the cost is {tight.cost:,.2f} ({tight.status}), but {loose.cost:,.2f} ({loose.status}) {change}"


def dearer_references(tight: Outcome, loose: Outcome, change: str) -> Iterator[str]:
    """For short cases, whose references are solved without a gap."""
    if tight.plan is None or loose.plan is None or "time_limit" in (tight.status, loose.status):
        return
    for party in PARTIES:
        before, after = tight.reference_cost(party), loose.reference_cost(party)
        if after > before + max(tight.rounding, loose.rounding):
            yield f"the {party}'s reference costs {before:,.2f}, but {after:,.2f} {change}"
