"""The log of a search: which method it takes and why, and how its incumbent and its bound move.

A search that someone asked for logs at INFO. The many solves inside it log at DEBUG.
"""

from __future__ import annotations

import logging
import math
import threading
from dataclasses import replace

from bilevel.budget import Budget

logger = logging.getLogger(__name__)

# A further line is worth reading once the gap has fallen to this share of the one in the last line.
NOTABLE_FALL = 0.5


def logged(budget: Budget, quantity: str, sign: float = 1.0) -> Budget:
    """The budget of a search that logs at INFO. Its objective times `sign` is the `quantity` that the lines name."""
    if not logger.isEnabledFor(logging.INFO):
        return budget
    progress = _ProgressLog(quantity, sign)

    def report(objective: float, bound: float) -> None:
        progress.note(objective, bound)
        budget.tell(objective, bound)

    return replace(budget, report=report, log_level=logging.INFO)


class _ProgressLog:
    def __init__(self, quantity: str, sign: float) -> None:
        self._quantity, self._sign = quantity, sign
        self._objective, self._bound = math.inf, -math.inf  # as last logged
        self._lock = threading.Lock()

    def note(self, objective: float, bound: float) -> None:
        with self._lock:
            if not self._is_news(objective, bound):
                return
            self._objective, self._bound = objective, bound
        incumbent, proven = self._text(objective), self._text(min(bound, objective))
        gap = max(objective - bound, 0.0) / max(abs(objective), 1.0)
        # Beside an incumbent that gains nothing, the gap is an amount and no share.
        suffix = f", gap {100 * gap:.2g} %" if gap < 1 else ""
        logger.info("%s: incumbent %s, bound %s%s", self._quantity, incumbent, proven, suffix)

    def _is_news(self, objective: float, bound: float) -> bool:
        if (self._text(objective), self._text(bound)) == (self._text(self._objective), self._text(self._bound)):
            return False
        if math.isfinite(objective) and math.isfinite(bound):
            return objective - bound < NOTABLE_FALL * max(self._objective - self._bound, 0.0)
        # Without a gap to go by, only the first incumbent and the first bound are news.
        return objective < math.inf == self._objective or bound > -math.inf == self._bound

    def _text(self, value: float) -> str:
        if not math.isfinite(value):
            return "none yet"
        value = self._sign * value + 0.0
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 6) + 0.0:.6g}"
