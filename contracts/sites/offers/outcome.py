"""What the searches know of one joint solve, and how they compare two."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

Sites = tuple[str, ...]  # in the order of the case
Goal = Literal["utility", "all"]
GOALS: tuple[Goal, Goal] = ("utility", "all")
HALF_A_CENT, SOME_MWH = 0.005, 1e-3  # less money, and less heat a year, count as none
ROUNDING = 1e-7  # of an NPV


@dataclass(frozen=True)
class Outcome:
    """Only plain values. The mappings are by site, and have those that take part. By default, none does."""

    status: str = "optimal"
    reason: str = ""  # why there is no plan
    npvs: Mapping[str, float] = field(default_factory=dict)  # NaN where a joint gain has not been shared out
    utility_npv: float = 0.0
    joint_npv: float = 0.0  # of all together. With one interest rate, it is the sum.
    export_mwh: Mapping[str, float] = field(default_factory=dict)
    import_mwh: Mapping[str, float] = field(default_factory=dict)
    gap: float | None = 0.0
    doubt: float = 0.0  # by how much the gaps may move an NPV
    # What 1 EUR/MWh more for a site's heat adds to its NPV under this plan, and takes from the utility's.
    earns: Mapping[str, float] = field(default_factory=dict)
    costs: Mapping[str, float] = field(default_factory=dict)
    is_rationed: bool = False
    is_equilibrium: bool = True
    method: str = ""
    warnings: str = ""  # one on each line

    @property
    def has_plan(self) -> bool:
        return not self.reason

    @property
    def is_settled(self) -> bool:
        """Whether more time could not change it."""
        return self.status in ("optimal", "infeasible")

    @property
    def losers(self) -> list[str]:
        return [party for party, npv in {**self.npvs, "utility": self.utility_npv}.items() if npv < -HALF_A_CENT]

    @property
    def would_be_signed(self) -> bool:
        return self.has_plan and not self.losers

    @property
    def takers(self) -> Sites:
        """The sites that trade, or are paid without."""
        traded = {name: self.export_mwh[name] + self.import_mwh[name] for name in self.npvs}
        return tuple(name for name, npv in self.npvs.items() if traded[name] > SOME_MWH or npv > HALF_A_CENT)

    def merit(self, goal: Goal) -> float:
        return self.utility_npv if goal == "utility" else self.joint_npv


def best_of(outcomes: Iterable[Outcome], goal: Goal) -> Outcome | None:
    """Of those in which nobody loses."""
    return highest_of((outcome for outcome in outcomes if outcome.would_be_signed), goal)


def highest_of(outcomes: Iterable[Outcome], goal: Goal) -> Outcome | None:
    """A tie goes by the other goal, then to fewer sites, and then to the first."""
    left = [outcome for outcome in outcomes if outcome.has_plan and not math.isnan(outcome.merit(goal))]
    for by in (goal, *GOALS):
        top = max((outcome.merit(by) for outcome in left), default=0.0)
        left = [outcome for outcome in left if not is_above(top, outcome.merit(by))]
    return min(left, key=lambda outcome: len(outcome.npvs), default=None)


def is_above(npv: float, other: float, share: float = 0.0) -> bool:
    """By more than rounding, and than this share."""
    return npv > other + max(HALF_A_CENT, max(share, ROUNDING) * abs(other))
