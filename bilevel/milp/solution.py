"""What a solve returns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from bilevel.arrays import Floats
from bilevel.methods import Methods


class Ending(Enum):
    OPTIMAL = "optimal"  # proven within the budget's gap
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STOPPED = "stopped"  # by the clock or an interrupt
    UNPROVEN = "unproven"  # the search ended, and its bound does not close the gap


class SolverError(RuntimeError):
    """The solver is missing, refused the program or broke down."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The best point found and a proven lower bound, for a minimisation.

    A dual is the rise of the optimal cost per unit that the row's bounds rise. A linear program solved to
    optimality has one for every row. A game has the follower's, with zeros in the leader's rows.
    """

    ending: Ending
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    duals: Floats | None = None
    methods: Methods = ()  # those that found the point and proved the bound

    @property
    def method(self) -> str:
        return ", ".join(self.methods)

    @property
    def gap(self) -> float | None:
        """(objective − bound) / max(|objective|, 1), or None without a point or a bound."""
        if not (math.isfinite(self.objective) and math.isfinite(self.bound)):
            return None
        return max(self.objective - self.bound, 0.0) / max(abs(self.objective), 1.0)


INFEASIBLE = Solution(Ending.INFEASIBLE, bound=math.inf)
UNBOUNDED = Solution(Ending.UNBOUNDED)
STOPPED = Solution(Ending.STOPPED)
