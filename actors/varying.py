"""The forms of a value that varies in time: from step to step, and from year to year."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from actors.parameters import FRACTIONS, Estimate, Number, Parameters, WholeNumber

# A key of a YAML mapping arrives as text.
Year = Annotated[
    WholeNumber, BeforeValidator(lambda key: int(key) if isinstance(key, str) and key.isdecimal() else key)
]


class ScaledSeries(Parameters):
    """A named series × scale + offset."""

    series: str = Field(description="The name of one of the case's series.")
    scale: Number = Field(1.0, description="The factor on the series.")
    offset: Number = Field(0.0, description="What is added after scaling.")


class ByYear(Parameters):
    """A value that changes over the years of the contract, which count from 1."""

    by_year: dict[Year, Varying] = Field(description="The value from each of these years on. Year 1 is needed.")
    between: Literal["steps", "linear"] = Field(
        "steps", description="With linear, the value moves evenly from one given year to the next."
    )
    escalation: Number = Field(0.0, description="The share by which it grows in each year after the last given one.")

    @model_validator(mode="after")
    def _is_whole(self) -> ByYear:
        if min(self.by_year, default=0) != 1:
            raise ValueError("has to begin with year 1. Years count from the start of the contract, not by calendar.")
        if any(isinstance(value, ByYear) for value in self.by_year.values()):
            raise ValueError("has a by_year within a by_year. Give each year's value directly.")
        if not -1 < self.escalation <= 1:
            raise ValueError(f"has an escalation of {self.escalation:g}. It must lie between -1 and 1. {FRACTIONS}")
        return self

    def named_years(self, horizon: int, every: bool) -> Iterable[int]:
        last = min(max(self.by_year), horizon)
        moving = range(1, last + 1) if every and self.between == "linear" else ()
        return (*self.by_year, *moving, *(range(last, horizon + 1) if every and self.escalation else ()))

    def mixture(self, year: int) -> list[tuple[float, Varying]]:
        """The given values that make up the value of a year, each with its factor."""
        before = max(given for given in self.by_year if given <= year)
        after = min((given for given in self.by_year if given > year), default=None)
        if after is None:
            return [((1 + self.escalation) ** (year - before), self.by_year[before])]
        share = (year - before) / (after - before) if self.between == "linear" else 0.0
        return [(1 - share, self.by_year[before]), (share, self.by_year[after])]


# The tags of `Varying`. They show up in the location of a validation error, where they are not keys.
NUMBER, LIST, NAME, SCALED, BY_YEAR = "<number>", "<list>", "<name>", "<scaled>", "<by year>"
FORMS: Mapping[str, Any] = {NUMBER: Any, LIST: Any, NAME: Any, SCALED: ScaledSeries, BY_YEAR: ByYear}


def _form(value: Any) -> str:
    if isinstance(value, str):
        return NAME
    if isinstance(value, ByYear) or (isinstance(value, Mapping) and "by_year" in value):
        return BY_YEAR
    if isinstance(value, Mapping | ScaledSeries) and not Estimate.is_meant_by(value):
        return SCALED
    return LIST if isinstance(value, list | tuple) else NUMBER


def _plain(value: Any) -> Any:
    """Arrays and pandas series stand for the list of their values."""
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def _not_in_place(value: Any) -> Any:
    """Only the section `series` reads files and times."""
    if isinstance(value, Mapping) and "series" not in value and {"values", "file"} & set(value):
        raise ValueError("defines a series in place. Define it in the section series, and give its name here.")
    index: Any = getattr(value, "index", None)
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    if hasattr(index, "tz") and len(index) > 1 and (index[1] - index[0]).total_seconds() != 3600:
        raise ValueError(
            "has times that are not hourly, and they would be lost here. "
            "Put it into the case's series and give its name, or give its .to_numpy() and time.step_hours."
        )
    return value


Numbers = Annotated[tuple[Number, ...], BeforeValidator(_plain)]
Varying = Annotated[
    Annotated[Number, Tag(NUMBER)]
    | Annotated[tuple[Number, ...], Tag(LIST)]
    | Annotated[str, Tag(NAME)]
    | Annotated[ScaledSeries, Tag(SCALED)]
    | Annotated[ByYear, Tag(BY_YEAR)],
    Discriminator(_form),
    BeforeValidator(_plain),
    BeforeValidator(_not_in_place),
]
