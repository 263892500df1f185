"""The random numbers of one case, in the forms that the case format takes."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

Keys = dict[str, Any]
Option = TypeVar("Option")

# What users write for "no limit". Every limit that is meant as one is drawn below the first.
NO_LIMITS = (1e3, 1e4, 1e6, 1e6, 1e9, 1e9)


@dataclass(frozen=True)
class Odds:
    """How likely each feature is, wherever it could stand."""

    no_limit: float = 0.5
    investment: float = 0.4
    yes_or_no_investment: float = 0.5  # of the investments
    on_off: float = 0.2
    by_year: float = 0.03
    detail: float = 0.2  # any other optional key


class Dice:
    """Values for each step are lists of floats, and no other list is: that is how the checks tell them apart."""

    def __init__(self, seed: int | str, steps: int = 1, years: int = 1) -> None:
        self.random, self.steps, self.years = random.Random(seed), steps, years
        self.odds, self.periods, self.has_calendar = Odds(), 1, False
        # Round numbers make ties and degenerate prices common, and long ones make them rare.
        self.digits = self.pick(1, 2, 4, 4)
        # All later years of a case are this one, since each further support year multiplies its steps.
        self.later_year = self.random.randint(2, years) if years > 1 else None

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, *options: Option) -> Option:
        return self.random.choice(options)

    def some(self, options: Sequence[Option], most: int) -> list[Option]:
        return self.random.sample(options, self.random.randint(1, min(most, len(options))))

    def maybe(self, probability: float, /, **keys: Any) -> Keys:
        return keys if self.chance(probability) else {}

    def detail(self, **keys: Any) -> Keys:
        """All of these keys, or none."""
        return self.maybe(self.odds.detail, **keys)

    def details(self, **keys: Any) -> Keys:
        """Each of these keys by its own chance."""
        return {key: value for key, value in keys.items() if self.chance(self.odds.detail)}

    def number(self, low: float, high: float) -> float:
        rounded = float(f"{self.random.uniform(low, high):.{self.digits}g}")
        return float(min(max(rounded, low), high))

    def per_step(self, low: float, high: float) -> list[float]:
        return [self.number(low, high) for _ in range(self.steps)]

    def yearly(self, low: float, high: float) -> Any:
        return self._by_year(self.number(low, high), self.number(low, high))

    def varying(self, low: float, high: float) -> Any:
        first = self.number(low, high) if self.chance(0.25) else self.per_step(low, high)
        return self._by_year(first, self.per_step(low, high))

    def _by_year(self, first: Any, later: Any) -> Any:
        if self.later_year is None or not self.chance(self.odds.by_year):
            return first
        gradual = self.maybe(0.5 * (self.years <= 3), between="linear")
        return {"by_year": {1: first, self.later_year: later}, **gradual}

    def in_later_year(self, key: str) -> Keys:
        return self.maybe(2 * self.odds.by_year * (self.later_year is not None), **{key: self.later_year})

    def no_limit(self) -> float:
        return self.pick(*NO_LIMITS)

    def limit(self, low: float, high: float) -> float:
        return self.no_limit() if self.chance(self.odds.no_limit) else self.number(low, high)

    def window(self, share: float = 0.6) -> Keys:
        """It holds at least one step."""
        if self.has_calendar and self.chance(0.7):
            return self.pick({"seasons": ["winter"]}, {"months": [1, 2]}, {"weekdays": ["fri"]}, {"dates": ["01-31"]})
        if self.periods > 1 and self.chance(0.3):
            return {"periods": [self.random.randint(1, self.periods)]}
        is_open = [float(self.chance(share)) for _ in range(self.steps)]
        is_open[self.random.randrange(self.steps)] = 1.0
        return {"where": is_open}
