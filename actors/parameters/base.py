"""The base of every parameter model: numbers with a unit and a range."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from actors.parameters.numbers import LARGEST as LARGEST
from actors.parameters.numbers import SPELT_NUMBER as SPELT_NUMBER
from actors.parameters.numbers import UNQUOTE as UNQUOTE
from actors.parameters.numbers import Estimate as Estimate
from actors.parameters.numbers import Number as Number
from actors.parameters.numbers import WholeNumber as WholeNumber
from actors.parameters.numbers import first_with_unit, in_unit
from actors.parameters.units.conversion import UnitError
from actors.parameters.units.factors import PRIMARY as PRIMARY

if TYPE_CHECKING:
    from actors.time.timeline import Timeline

FRACTIONS = "Shares are fractions: 0.05 is 5 %."
# Shares that may also be written as a rate, such as 2 %/a.
YEARLY = ("interest", "maintenance", "escalation")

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
    also: str | None = None,
    is_size: bool = False,
) -> Any:
    """A numeric field. Its unit and range are checked by `Parameters.faults`, in every step if it varies.

    `also` is a unit of another dimension in which the number is the same. With `is_size`, the component has the say.
    """
    further: dict[str, Any] = {key: value for key, value in (("also", also), ("is_size", is_size)) if value}
    limits = {name: limit for name, limit in zip(LIMITS, (ge, gt, le, lt), strict=True) if limit is not None}
    return Field(default, description=description, alias=alias, json_schema_extra={"unit": unit, **limits, **further})


def naming(kinds: list[str], description: str, default: Any = ..., *, unit: str | None = None) -> Any:
    """A field whose text, entries or keys name other parts of the case, so that renaming those can follow.

    The kinds are series, site, network, utility component, and a party's own grid, component, rule or station.
    """
    declared: dict[str, Any] = {"names": kinds} | ({"unit": unit} if unit else {})
    return Field(default, description=description, json_schema_extra=declared)


class Parameters(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, coerce_numbers_to_str=True, defer_build=True
    )

    # Keys whose numbers are in the unit of the key that this whole model is the value of.
    in_owners_unit: ClassVar[tuple[str, ...]] = ()

    @field_validator("*")
    @classmethod
    def _convert_units(cls, value: Any, info: ValidationInfo) -> Any:
        name = info.field_name or ""
        declared = cls.model_fields[name].json_schema_extra
        if isinstance(declared, dict) and "unit" in declared:
            if getattr(value, "is_whole", False):
                return _in_declared_unit(value, name, declared)
            with suppress(UnitError):  # it may yet turn out to be the name of a series
                return _in_declared_unit(value, name, declared)
        elif name not in cls.in_owners_unit and (spelt := first_with_unit(value)) is not None:
            raise ValueError(f"has the value {spelt.text!r}. It takes plain numbers, without a unit.")
        return value

    def notes(self) -> Iterator[tuple[str, Any, Mapping[str, Any]]]:
        """Each key that has a value, with that value and what its field declares."""
        for name, field in type(self).model_fields.items():
            if (value := getattr(self, name)) is not None:
                declared = field.json_schema_extra
                yield field.alias or name, value, declared if isinstance(declared, dict) else {}

    def named_years(self, horizon: int, every: bool) -> Iterable[int]:
        """The years in which this changes the operation. With `every`, those of a gradual change too."""
        return ()

    def differs_between(self, earlier: int, later: int, timeline: Timeline) -> bool:
        """Whether it changes the operation from one support year to the next. Its parts answer for themselves."""
        return any(earlier < year <= later for year in self.named_years(later, every=True))

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        """Every quantity that does not fit the timeline or lies outside its range, nested ones included."""
        for key, value, declared in self.notes():
            if "unit" in declared:
                if (
                    message := _wrong_unit(value, key, declared)
                    or timeline.misfit(value)
                    or _out_of_range(timeline, value, declared)
                ):
                    yield Fault((key,), message)
            elif isinstance(value, Parameters):
                yield from under(key, faults=value.faults(timeline))

    def size_faults(self, key: str, unit: str) -> Iterator[Fault]:
        """For a key declared with `is_size`, once its unit is known."""
        if message := _wrong_unit(getattr(self, key), key, {"unit": unit}):
            yield Fault((key,), message)


def _in_declared_unit(value: Any, key: str, declared: Mapping[str, Any]) -> Any:
    if also := declared.get("also") or (key in YEARLY and "1/a"):
        with suppress(UnitError):
            return in_unit(value, also)
    return in_unit(value, None if declared.get("is_size") else declared["unit"])


def _wrong_unit(value: Any, key: str, declared: Mapping[str, Any]) -> str | None:
    try:
        _in_declared_unit(value, key, declared)
    except ValueError as error:
        return str(error)
    return None


def _out_of_range(timeline: Timeline, given: Any, declared: Mapping[str, Any]) -> str | None:
    limits = {"minimum": -LARGEST, "maximum": LARGEST, **declared}
    candidates = (given, given.low, given.high) if isinstance(given, Estimate) else (given,)
    for tried in candidates:
        values = timeline.per_step(tried)
        for name, (holds, words) in LIMITS.items():
            if name in limits and (wrong := ~holds(values, limits[name])).any():
                value = values[wrong.argmax()]
                hint = f" {FRACTIONS}" if declared["unit"] == "share" and 1 < value < math.inf else ""
                return f"is {value:g}{timeline.where(wrong)}. It must be {words} {limits[name]:g}.{hint}"
    return None
