"""Steps, weighted periods, stages of years, and the series that run over them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from difflib import get_close_matches
from functools import cached_property, partial
from numbers import Real
from typing import Any
from unicodedata import category, normalize

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator

from actors.parameters.base import SPELT_NUMBER, UNQUOTE, Number, Parameters, WholeNumber, counted, quantity
from actors.parameters.derived import Derived
from actors.parameters.units.spelt import unknown_unit
from actors.parameters.varying import ByYear, Curve, ScaledSeries, ValueForm, Varying
from bilevel.arrays import Floats, Indices, Mask

HOURS_A_YEAR = 8760.0


def choices(wrong: str, known: Iterable[str]) -> str:
    """The sentence that follows an unknown name: the nearest known one, or all of them."""
    names = list(known)
    if twin := next((name for name in names if name != wrong and _as_seen(name) == _as_seen(wrong)), None):
        return f"It looks like {twin!r}, but has other characters: {wrong!a} in place of {twin!a}. Copy that name."
    folded = {name.casefold(): name for name in names}
    if near := get_close_matches(wrong.casefold(), folded, n=1):
        return f"Did you mean {folded[near[0]]!r}?"
    return f"Choose from: {', '.join(names)}." if names else "There is none to choose from."


def _as_seen(name: str) -> str:
    """An umlaut may be one character or two, a space may be of another kind, and some characters do not show."""
    return "".join(letter for letter in normalize("NFKC", name) if category(letter) != "Cf")


class Period(Parameters):
    """A run of consecutive steps that stands for `weight` such runs a year."""

    steps: WholeNumber = quantity("steps", "How many steps the period has.", ge=1)
    weight: Number = quantity("1/a", "How often the period occurs in a year.", 1.0, gt=0)
    start: int | str | None = Field(
        None, description="Picks it from longer series: a date or time such as 2025-01-13, or a step's number from 1."
    )

    @field_validator("start", mode="before")
    @classmethod
    def _as_written(cls, given: Any) -> int | str | None:
        """What is neither a step nor a time is found out with the series."""
        if isinstance(given, Real) and not isinstance(given, bool) and float(given).is_integer():
            return int(float(given))
        return given.isoformat() if isinstance(given, date) else given if given is None else str(given)


@dataclass(frozen=True)
class Stage:
    """A run of years that are operated alike. It lasts until the next one begins."""

    first_year: int = 1
    data_year: int = 1  # whose values count. It is earlier where only a contract's end begins the stage.
    is_listed: bool = field(default=False, repr=False)  # the case asks for it, whether any value changes or not


@dataclass(frozen=True, eq=False)
class Timeline:
    """`periods`, `series` and `timestamps` describe one year. Each stage has its own copy of that year's steps."""

    step_hours: float
    periods: tuple[Period, ...]
    series: Mapping[str, Floats] = field(default_factory=dict)
    timestamps: tuple[str, ...] | None = None  # ISO 8601, the start of each step, where a series gave them
    stages: tuple[Stage, ...] = (Stage(),)
    tank_temperatures: Mapping[str, Floats] = field(default_factory=dict)  # in a simulation, for each step
    whole: Timeline | None = None  # where the periods are picked from longer series: all their steps, as one period
    picked: Indices | None = None  # the index of each of one year's steps in `whole`

    @cached_property
    def steps_a_year(self) -> int:
        return sum(period.steps for period in self.periods)

    @property
    def n_steps(self) -> int:
        return self.steps_a_year * len(self.stages)

    @cached_property
    def stage(self) -> Indices:
        """The index of each step's stage."""
        return np.repeat(np.arange(len(self.stages)), self.steps_a_year)

    @cached_property
    def year(self) -> Indices:
        """The first year of each step's stage."""
        return np.array([stage.first_year for stage in self.stages])[self.stage]

    @cached_property
    def period_lengths(self) -> Indices:
        return self.in_every_stage([period.steps for period in self.periods])

    @cached_property
    def period(self) -> Indices:
        """The index of each step's period, counted on through the stages."""
        return np.repeat(np.arange(len(self.period_lengths)), self.period_lengths)

    @cached_property
    def weight(self) -> Floats:
        """How often each step occurs in a year."""
        return self.in_every_stage([period.weight for period in self.periods])[self.period]

    @cached_property
    def hours(self) -> Floats:
        """The hours a year that each step stands for."""
        return self.weight * self.step_hours

    @cached_property
    def previous(self) -> Indices:
        """The step before each step. A period's first step follows its last."""
        ends = np.cumsum(self.period_lengths)
        previous = np.arange(self.n_steps) - 1
        previous[ends - self.period_lengths] = ends - 1
        return previous

    def in_every_stage(self, of_one_year: ArrayLike) -> Any:
        return np.tile(of_one_year, len(self.stages))

    def stage_years(self, horizon: int) -> Floats:
        """For each stage, 1 in those of the years 0 to `horizon` that it stands for."""
        firsts = [stage.first_year for stage in self.stages]
        stage_of_year = np.searchsorted(firsts, np.arange(horizon + 1), side="right") - 1
        return np.asarray(stage_of_year == np.arange(len(firsts))[:, None], dtype=float)

    def with_stage_from(self, year: int) -> Timeline:
        """The same values in every year, with a stage that begins in this one."""
        earlier = [stage for stage in self.stages if stage.first_year <= year]
        if earlier[-1].first_year == year:
            return self
        return replace(self, stages=(*earlier, Stage(year, earlier[-1].data_year), *self.stages[len(earlier) :]))

    def name_of(self, step: int) -> str:
        """As a message names the step with this index."""
        year = f" of year {self.year[step]}" if len(self.stages) > 1 else ""
        index = step % self.steps_a_year
        there = "" if self.picked is None else f" (step {self.picked[index] + 1} of the whole series)"
        return f"step {index + 1}{year}{there}"

    def fits(self, length: int) -> bool:
        """Whether so many numbers are one for each step, of the periods or of what they are picked from."""
        return length == self.steps_a_year or (self.whole is not None and length == self.whole.steps_a_year)

    def where(self, wrong: Mask) -> str:
        """Where something is first wrong; nothing if it is wrong throughout."""
        return "" if wrong.all() else f" in {self.name_of(int(wrong.argmax()))}"

    def misfit(self, value: Varying) -> str | None:
        """Why this value has no number for each step, if it has none."""
        if isinstance(value, ValueForm) and (fault := next(value.faults(self), None)):
            return f"is worked out from {fault.path[0]}, which {fault.message}"
        if isinstance(value, ByYear):
            misfits = ((year, self.misfit(of_a_year)) for year, of_a_year in value.by_year.items())
            return next((f"in year {year} {message}" for year, message in misfits if message), None)
        steps = self.steps_a_year
        if isinstance(value, tuple) and not self.fits(len(value)):
            whole = "" if self.whole is None else f", picked from {self.whole.steps_a_year:,}"
            return f"has {counted(len(value), 'value')}, but the case has {counted(steps, 'step')}{whole}."
        name = value.series if isinstance(value, ScaledSeries | Curve) else value
        if not isinstance(name, str):
            return None
        if name not in self.series:
            if name is value and SPELT_NUMBER.fullmatch(name):
                return f"is the text {name!r}. {UNQUOTE}"
            cure = (name is value and unknown_unit(name)) or choices(name, self.series)
            return f"is {name!r}, which is neither a number nor a series. {cure}"
        if len(self.series[name]) != steps:
            return f"uses {name!r}, which has {len(self.series[name])} values, but the case has {steps} steps."
        return None

    def per_step(self, value: Varying) -> Floats:
        if isinstance(value, Derived):
            return value.rule(self)
        if isinstance(value, ValueForm):
            return np.concatenate([self.in_year(stage.data_year, value) for stage in self.stages])
        return self.in_year(1, value) if len(self.stages) == 1 else self.in_every_stage(self.in_year(1, value))

    def in_year(self, year: int, value: Varying) -> Floats:
        """The numbers of one year's steps."""
        if isinstance(value, ValueForm):
            return value.in_year(year, partial(self.in_year, year))
        if isinstance(value, str):
            return self.series[value]
        numbers = np.asarray(value, dtype=float)
        if self.picked is not None and numbers.size > self.steps_a_year:
            return numbers[self.picked]
        return np.broadcast_to(numbers, self.steps_a_year)
