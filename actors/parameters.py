"""The base of every parameter model: numbers with a unit and a range."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, cast

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

if TYPE_CHECKING:
    from actors.timeline import Timeline

# Solvers lose their digits beyond this, and no real quantity comes near it.
LARGEST = 1e12
SPELT_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
UNQUOTE = "Write numbers without quotes."
FRACTIONS = "Shares are fractions: 0.05 is 5 %."
PRIMARY = "MWh primary/MWh"  # the unit of a primary-energy factor

LIMITS = {
    "minimum": (operator.ge, "at least"),
    "exclusiveMinimum": (operator.gt, "above"),
    "maximum": (operator.le, "at most"),
    "exclusiveMaximum": (operator.lt, "below"),
}


@dataclass(frozen=True)
class Fault:
    """Something wrong in a case. The message reads on from the path: "is 0 in step 2. It must be above 0." """

    path: tuple[str | int, ...]
    message: str

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.path))} {self.message}"


def under(*prefix: str | int, faults: Iterable[Fault]) -> Iterator[Fault]:
    return (Fault((*prefix, *fault.path), fault.message) for fault in faults)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class Estimate(float):
    """A number that is only roughly known. It counts as its likely value, and a bargaining range tries its ends."""

    KEYS = ("low", "likely", "high")
    low: float
    high: float

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Estimate:
        if set(given) != set(cls.KEYS):
            raise ValueError(f"has the keys {', '.join(map(str, given))}. A rough value needs low, likely and high.")
        low, likely, high = (float(_number(given[key])) for key in cls.KEYS)
        if not low <= likely <= high:
            raise ValueError(f"has low {low:g}, likely {likely:g} and high {high:g}. They must rise in this order.")
        estimate = cls(likely)
        estimate.low, estimate.high = low, high
        return estimate

    @classmethod
    def is_meant_by(cls, value: Any) -> bool:
        return isinstance(value, Mapping) and any(key in value for key in cls.KEYS)


def _number(value: Any) -> float:
    if (type(value) is float and -LARGEST <= value <= LARGEST) or isinstance(value, Estimate):
        return value
    if Estimate.is_meant_by(value):
        return Estimate.of(value)
    if isinstance(value, str) and SPELT_NUMBER.fullmatch(value):
        raise ValueError(f"is the text {value!r}. {UNQUOTE}")
    if isinstance(value, str) and value.endswith("%"):
        raise ValueError(f"is {value!r}. {FRACTIONS}")
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError("is empty. It must be a number." if value is None else f"is {value!r}. It must be a number.")
    if not -LARGEST <= cast(float, value) <= LARGEST:
        raise ValueError(f"is {value}. It must be a finite number, at most {LARGEST:g} in size.")
    return float(value)


def _whole_number(value: Any) -> int:
    if isinstance(value, Mapping) or not _number(value).is_integer():
        raise ValueError(f"is {value}. It must be a whole number.")
    return int(value)


Number = Annotated[float, PlainValidator(_number, json_schema_input_type=float)]
WholeNumber = Annotated[int, BeforeValidator(_whole_number)]


def quantity(
    unit: str,
    description: str,
    default: Any = ...,
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    lt: float | None = None,
    alias: str | None = None,
) -> Any:
    """A numeric field. Its range is checked by `Parameters.faults`, in every step if it varies."""
    limits = {name: limit for name, limit in zip(LIMITS, (ge, gt, le, lt), strict=True) if limit is not None}
    return Field(default, description=description, alias=alias, json_schema_extra={"unit": unit, **limits})


class Parameters(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, coerce_numbers_to_str=True, defer_build=True
    )

    def notes(self) -> Iterator[tuple[str, Any, Mapping[str, Any]]]:
        """Each key that has a value, with that value and what its field declares."""
        for name, field in type(self).model_fields.items():
            if (value := getattr(self, name)) is not None:
                declared = field.json_schema_extra
                yield field.alias or name, value, declared if isinstance(declared, dict) else {}

    def named_years(self, horizon: int, every: bool) -> Iterable[int]:
        """The years in which this changes the operation. With `every`, those of a gradual change too."""
        return ()

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        """Every quantity that does not fit the timeline or lies outside its range, nested ones included."""
        for key, value, declared in self.notes():
            if "unit" in declared:
                if message := timeline.misfit(value) or _out_of_range(timeline, value, declared):
                    yield Fault((key,), message)
            elif isinstance(value, Parameters):
                yield from under(key, faults=value.faults(timeline))


def _out_of_range(timeline: Timeline, given: Any, declared: Mapping[str, Any]) -> str | None:
    limits = {"minimum": -LARGEST, "maximum": LARGEST, **declared}
    for tried in (given, given.low, given.high) if isinstance(given, Estimate) else (given,):
        values = timeline.per_step(tried)
        for name, (holds, words) in LIMITS.items():
            if name in limits and (wrong := ~holds(values, limits[name])).any():
                value = values[wrong.argmax()]
                hint = f" {FRACTIONS}" if declared["unit"] == "share" and 1 < value < math.inf else ""
                return f"is {value:g}{timeline.where(wrong)}. It must be {words} {limits[name]:g}.{hint}"
    return None
