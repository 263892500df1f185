"""The forms of a value that varies in time: from step to step, and from year to year."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, PlainValidator, Tag, model_validator

from actors.parameters.base import FRACTIONS, Estimate, Number, Parameters, naming, quantity
from actors.parameters.numbers import Points, first_with_unit, in_unit
from actors.parameters.numbers import Year as Year
from actors.parameters.units.conversion import UnitError
from actors.parameters.units.spelt import SeriesName
from actors.temperatures import KJ_A_MWH, WATER_DENSITY, WATER_SPECIFIC_HEAT, heat_per_volume
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.time.timeline import Timeline


class ValueForm(Parameters):
    """A value that is worked out from others."""

    @abstractmethod
    def in_year(self, year: int, values_of: Callable[[Varying], Floats]) -> Floats:
        """The numbers of one year's steps, given the way to those of its parts."""

    @abstractmethod
    def in_unit(self, unit: str | None) -> Self:
        """With the numbers that are in its owner's unit converted. Raises `UnitError`."""


class ScaledSeries(ValueForm):
    """A named series × scale + offset."""

    in_owners_unit = ("scale", "offset")
    series: str = naming(["series"], "The name of one of the case's series.")
    scale: Number = Field(1.0, description="The factor on the series. With a unit, what 1 in the series stands for.")
    offset: Number = Field(0.0, description="What is added after scaling.")

    def in_year(self, year: int, values_of: Callable[[Varying], Floats]) -> Floats:
        return values_of(self.series) * self.scale + self.offset

    def in_unit(self, unit: str | None) -> Self:
        spelt = first_with_unit(self.scale)
        is_share = spelt is not None and spelt.text.rstrip().endswith("%")
        scale = in_unit(self.scale, "share" if is_share else unit, difference=True)
        return self.model_copy(update={"scale": scale, "offset": in_unit(self.offset, unit, difference=True)})


class Curve(ValueForm):
    """A piecewise-linear function of a series, such as a heating curve. It is flat beyond its first and last point."""

    in_owners_unit = ("curve",)
    series: str = naming(["series"], "The name of one of the case's series.")
    curve: Points = Field(description="The value at each of these numbers of the series.")

    def in_year(self, year: int, values_of: Callable[[Varying], Floats]) -> Floats:
        return np.interp(values_of(self.series), list(self.curve), list(self.curve.values()))

    def in_unit(self, unit: str | None) -> Self:
        return self.model_copy(update={"curve": in_unit(self.curve, unit)})


class Metered(ValueForm):
    """The power that a metered flow carries."""

    def in_unit(self, unit: str | None) -> Self:
        if unit not in ("MW", None):
            raise UnitError(f"is a metered flow, which gives MW. That cannot be converted to {unit}.")
        return self


class SteamFlow(Metered):
    steam: Varying = quantity("t/h", "The mass flow of steam.", ge=0)
    enthalpy: Varying = quantity("kJ/kg", "The heat that it gives off, down to the returned condensate.", gt=0)

    def in_year(self, year: int, values_of: Callable[[Varying], Floats]) -> Floats:
        return values_of(self.steam) * 1000 * values_of(self.enthalpy) / KJ_A_MWH


class WaterFlow(Metered):
    water: Varying = quantity("m³/h", "The volume flow of heating or cooling water.", ge=0)
    spread: Varying = quantity("K", "The difference between its supply and return.", ge=0)
    density: Number = quantity("kg/m³", "The density of the liquid.", WATER_DENSITY, gt=0)
    specific_heat: Number = quantity("kJ/(kg·K)", "Its specific heat.", WATER_SPECIFIC_HEAT, gt=0)

    def in_year(self, year: int, values_of: Callable[[Varying], Floats]) -> Floats:
        return values_of(self.water) * heat_per_volume(values_of(self.spread), self.density, self.specific_heat)


class GasFlow(Metered):
    gas: Varying = quantity("m³/h", "The volume flow at the meter.", ge=0)
    heating_value: Varying = quantity("kWh/m³", "The energy in a standard cubic metre.", gt=0)
    state_number: Varying = quantity("m³/m³", "Standard cubic metres per metered one.", 1.0, gt=0)

    def in_year(self, year: int, values_of: Callable[[Varying], Floats]) -> Floats:
        return values_of(self.gas) * values_of(self.heating_value) * values_of(self.state_number) / 1000


class ByYear(ValueForm):
    """A value that changes over the years of the contract, which count from 1."""

    by_year: dict[Year, Varying] = Field(description="The value from each of these years on. Year 1 is needed.")
    between: Literal["steps", "linear"] = Field(
        "steps", description="With linear, the value moves evenly from one given year to the next."
    )
    escalation: Number = quantity("share", "The share by which it grows in each year after the last given one.", 0.0)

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
        escalating = range(last, horizon + 1) if every and self.escalation else ()
        return (*self.by_year, *moving, *escalating)

    def differs_between(self, earlier: int, later: int, timeline: Timeline) -> bool:
        return not np.allclose(timeline.in_year(earlier, self), timeline.in_year(later, self), rtol=1e-12, atol=0.0)

    def mixture(self, year: int) -> list[tuple[float, Varying]]:
        """The given values that make up the value of a year, each with its factor."""
        before = max(given for given in self.by_year if given <= year)
        after = min((given for given in self.by_year if given > year), default=None)
        if after is None:
            return [((1 + self.escalation) ** (year - before), self.by_year[before])]
        share = (year - before) / (after - before) if self.between == "linear" else 0.0
        return [(1 - share, self.by_year[before]), (share, self.by_year[after])]

    def in_year(self, year: int, values_of: Callable[[Varying], Floats]) -> Floats:
        return np.asarray(sum(share * values_of(value) for share, value in self.mixture(year)))

    def in_unit(self, unit: str | None) -> Self:
        return self.model_copy(update={"by_year": in_unit(self.by_year, unit)})


# The tags of `Varying`. They show up in the location of a validation error, where they are not keys.
NUMBER, LIST, NAME, SCALED, BY_YEAR = "<number>", "<list>", "<name>", "<scaled>", "<by year>"
CURVE, STEAM, WATER, GAS = "<curve>", "<steam>", "<water>", "<gas>"
KEYED: Mapping[str, tuple[str, type[ValueForm]]] = {  # the forms that a key of their own tells apart
    BY_YEAR: ("by_year", ByYear),
    CURVE: ("curve", Curve),
    STEAM: ("steam", SteamFlow),
    WATER: ("water", WaterFlow),
    GAS: ("gas", GasFlow),
}
FORMS: Mapping[str, Any] = {NUMBER: Any, LIST: Any, NAME: Any, SCALED: ScaledSeries} | {
    tag: form for tag, (_, form) in KEYED.items()
}


def _form(value: Any) -> str:
    if isinstance(value, str):
        return NAME
    for tag, (key, form) in KEYED.items():
        if isinstance(value, form) or (isinstance(value, Mapping) and key in value):
            return tag
    if isinstance(value, Mapping | ScaledSeries) and not Estimate.is_meant_by(value):
        return SCALED
    return LIST if isinstance(value, list | tuple) else NUMBER


def _name(text: str) -> str:
    return text if isinstance(text, SeriesName) else str(text)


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
    | Annotated[str, PlainValidator(_name, json_schema_input_type=str), Tag(NAME)]
    | Annotated[ScaledSeries, Tag(SCALED)]
    | Annotated[ByYear, Tag(BY_YEAR)]
    | Annotated[Curve, Tag(CURVE)]
    | Annotated[SteamFlow, Tag(STEAM)]
    | Annotated[WaterFlow, Tag(WATER)]
    | Annotated[GasFlow, Tag(GAS)],
    Discriminator(_form),
    BeforeValidator(_plain),
    BeforeValidator(_not_in_place),
]
