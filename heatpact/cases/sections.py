"""The keys of a case, each checked by itself. `Case` adds the checks between them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from actors.actor import Actor
from actors.money.economics import Economics
from actors.parameters.base import Estimate, Number, Parameters, WholeNumber, quantity
from actors.parameters.units.conversion import UnitError, unit_named
from actors.parameters.units.currencies import Currency, Rates
from actors.parameters.units.spelt import SeriesName, Spelt, is_spelt
from actors.parameters.varying import Numbers
from actors.site import Site
from actors.station import STATION, Station
from actors.time.timeline import Period
from contracts.terms import Contract
from heatpact.cases.paths import replaced, walk
from heatpact.series.generators import AnyGenerator
from heatpact.series.keys import DateOrder, DecimalMark, Fill, StampsAt, known_encoding
from heatpact.series.times.stated import iso_moment
from heatpact.series.times.zones import zone_named
from heatpact.series.units import unit_spelt

FORMAT = 1

FileName = Annotated[str, BeforeValidator(lambda file: os.fspath(file) if isinstance(file, os.PathLike) else file)]
SOURCE_KEYS = {"values", "timestamps", "file", "column"}


def _zone(name: str) -> str:
    zone_named(name)
    return name


def _unit(name: str) -> str:
    try:
        if name != "none" and not unit_spelt(name):
            unit_named(name)
    except UnitError as error:
        raise ValueError(f"is {name!r}. {error}") from None
    return name


def _moment(given: Any) -> Any:
    text = given.isoformat() if isinstance(given, date) else str(given)
    if not iso_moment(text):
        raise ValueError(f"is {text!r}. Write it in ISO 8601, such as 2025-01-31 or 2025-01-31T14:00.")
    return text


Zone = Annotated[str, AfterValidator(_zone)]
Encoding = Annotated[str, AfterValidator(known_encoding)]
Unit = Annotated[str, AfterValidator(_unit)]
Moment = Annotated[str, BeforeValidator(_moment)]


class Series(Parameters):
    """One number for each step: `values`, a `column` of a `file`, or `generate`. The other keys say how to read it."""

    generate: AnyGenerator | None = Field(None, description="How it is worked out, such as from a yearly figure.")
    values: Numbers | None = Field(None, description="The numbers themselves.")
    timestamps: tuple[str, ...] | None = Field(None, description="With values: the start of each step, in ISO 8601.")
    file: FileName | None = Field(None, description="A CSV, text, xlsx, EPW or TMY3 file, relative to the case file.")
    column: str | None = Field(None, description="The name of the column in that file, or its place from 1.")
    sheet: str | None = Field(None, description="The sheet of a workbook, if several have that column.")
    where: dict[str, str] | None = Field(None, description="Only the rows with these texts in these columns count.")
    decimal: DecimalMark | None = Field(None, description="Settles numbers such as 1.234.")
    date_order: DateOrder | None = Field(None, description="Settles dates such as 01/02/2024.")
    stamps: StampsAt | None = Field(None, description="Which end of its step a stamp marks. none pairs by row.")
    missing: tuple[str, ...] | None = Field(None, description="What marks a missing value, in place of -999.")
    encoding: Encoding | None = Field(None, description="The code page of a file that is not Unicode, such as cp1250.")
    running_total: bool | None = Field(None, description="Whether it holds a meter's readings, read by differences.")
    fill: Fill | None = Field(None, description="How gaps are filled. Without it they are refused.")
    timezone: Zone | None = Field(None, description="The clock that its times are on, such as Europe/Berlin.")
    unit: Unit | None = Field(None, description="Its unit, in place of the file's. none keeps the numbers.")
    move_to: WholeNumber | None = Field(None, description="The calendar year that it is laid on, date by date.")

    @model_validator(mode="before")
    @classmethod
    def _from_array(cls, given: Any) -> Any:
        """A bare list or array stands for its values, and a pandas series brings its DatetimeIndex along."""
        if isinstance(given, list | tuple) or hasattr(given, "__array__"):
            given = {"values": given}
        if isinstance(given, Mapping) and given.get("timestamps") is None:
            index: Any = getattr(given.get("values"), "index", None)
            if hasattr(index, "to_timestamp"):
                index = index.to_timestamp()
            if hasattr(index, "tz"):
                return {**given, "timestamps": [stamp.isoformat() for stamp in index]}
        return given

    @model_validator(mode="after")
    def _has_one_source(self) -> Series:
        given = {key for key, _, _ in self.notes()}
        if self.generate is not None:
            if given != {"generate"}:
                raise ValueError(f"has {min(given - {'generate'})} beside generate. Leave one of them out.")
            return self
        if given & SOURCE_KEYS not in ({"values"}, {"values", "timestamps"}, {"file", "column"}):
            raise ValueError("needs either values, or both file and column, or generate.")
        needless = given - SOURCE_KEYS - {"unit"} - ({"timezone", "move_to"} if self.timestamps else set())
        if self.file is None and needless:
            raise ValueError(f"has {min(needless)}, which these values have no use for. Leave it out.")
        if self.move_to is not None and not 1900 <= self.move_to <= 2200:
            raise ValueError(f"has move_to: {self.move_to}. Give a calendar year, such as 2025.")
        if self.values == ():
            raise ValueError("has no values. Give it one for each step.")
        if self.values and self.timestamps is not None and len(self.timestamps) != len(self.values):
            raise ValueError(f"has {len(self.values)} values, but {len(self.timestamps)} timestamps. Give one each.")
        return self


class Time(Parameters):
    """A step counts weight × step_hours hours a year. Storage levels and on/off states are cyclic in each period."""

    step_hours: Number | None = quantity(
        "h", "The length of a step. By default that of the series' timestamps, else 1.", None, gt=0
    )
    periods: tuple[Period, ...] | None = Field(
        None, description="Cuts the steps into runs, or with a start picks some. By default one period of weight 1."
    )
    support_years: tuple[WholeNumber, ...] | None = Field(
        None, description="The years whose operation is worked out, beside those that the case names elsewhere."
    )
    timezone: Zone | None = Field(None, description="The case's clock, and that of series that name none.")
    start: Moment | None = Field(None, description="When the first step begins. By default when all series have.")
    end: Moment | None = Field(None, description="When the last step ends. By default when the first series does.")

    @property
    def picks(self) -> bool:
        """Whether the periods are picked from longer series."""
        return any(period.start is not None for period in self.periods or ())

    @property
    def period_lengths(self) -> tuple[int, ...]:
        """Of the runs that the series themselves consist of."""
        return () if self.picks else tuple(period.steps for period in self.periods or ())


class Scenario(Parameters):
    """The case as it may turn out instead. Its keys are paths in the case, such as series.spot.column."""

    changes: dict[str, Any] = Field(default_factory=dict, description="The new value at each path.")
    add: dict[str, Any] = Field(default_factory=dict, description="New series, grids or components, by their paths.")
    remove: tuple[str, ...] = Field((), description="The paths of series, grids or components that are gone.")
    site_closes: WholeNumber | None = quantity("a", "The site closes for good at the start of this year.", None, ge=1)
    probability: Number | None = quantity("share", "How likely it is. By default all are alike.", None, ge=0, le=1)


class Sections(Parameters):
    format: WholeNumber = Field(FORMAT, description="The version of the case format.")
    name: str = Field("", description="Free text, shown above tables and plots.")
    currency: Currency = Field(
        "EUR", description="That of every plain amount, and of all results. Changing it converts no number."
    )
    exchange_rates: dict[Currency, Number] = Field(
        {}, description="What one of each other currency is worth in the case's own, such as {EUR: 7.46}."
    )
    series: dict[str, Series] = Field(default_factory=dict, description="The time series, by name.")
    time: Time = Field(default_factory=Time, description="The length of a step, and the weighted periods.")
    economics: Economics = Field(description="Discounting, the price of CO2 and the rules for investments.")
    site: Actor = Field(default_factory=Actor, description="The industrial site.")
    sites: dict[str, Site] = Field(
        {}, description="In place of site and station: several sites by name, each with its own station."
    )
    utility: Actor = Field(
        default_factory=Actor, description="The district-heating utility, with at least the grid of its network."
    )
    station: Station | None = Field(None, description="The connection between the two.")
    stations: dict[str, Station] = Field(default_factory=dict, description="Further delivery points, by name.")
    contracts: dict[str, Contract] = Field(default_factory=dict, description="The contracts to compare, by name.")
    objective: dict[str, Number] = Field(
        {}, description="What a party's own plan minimises: a weight on cost, co2, primary_energy or any pollutant."
    )
    operation: Literal["foresight", "heat_led", "step_by_step"] = Field(
        "foresight", description="How a party's own plan runs its plants. Contracts always have foresight."
    )
    scenarios: dict[str, Scenario] = Field(default_factory=dict, description="Other futures or years, by name.")

    @model_validator(mode="before")
    @classmethod
    def _protect_series_names(cls, content: Any) -> Any:
        """A series may be called '2 MW', and then that text names it."""
        series = content.get("series") if isinstance(content, Mapping) else None
        listed = series if isinstance(series, Mapping) else getattr(series, "columns", ())
        if names := {name for name in listed if isinstance(name, str) and is_spelt(name)}:
            for path, node in list(walk(content)):
                text = node.text if isinstance(node, Spelt) and node.may_be_name else node
                if isinstance(text, str) and text in names:
                    content = replaced(content, path, SeriesName(text))
        return content

    @field_validator("format")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version != FORMAT:
            cure = "Install a newer heatpact." if version > FORMAT else f"Write format: {FORMAT}."
            raise ValueError(f"is {version}, but this version of heatpact reads format {FORMAT}. {cure}")
        return version

    @field_validator("exchange_rates")
    @classmethod
    def _are_rates(cls, rates: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        for code, rate in rates.items():
            if code == info.data.get("currency"):
                raise ValueError(f"has one for {code}, which is the case's own `currency`. Leave it out.")
            if isinstance(rate, Spelt | Estimate) or rate <= 0:
                raise ValueError(f"needs one plain number above 0 for {code}: what 1 {code} is worth.")
        return rates

    @field_validator("stations")
    @classmethod
    def _are_further(cls, stations: dict[str, Station]) -> dict[str, Station]:
        if STATION in stations:
            raise ValueError(f"has one called {STATION!r}, which is the first station's name. Choose another.")
        return stations

    @field_validator("series", mode="before")
    @classmethod
    def _from_frame(cls, given: Any) -> Any:
        return dict(given.items()) if hasattr(given, "columns") else given


def rates_of(sections: Sections) -> Rates:
    return Rates(sections.currency, {str(code): rate for code, rate in sections.exchange_rates.items()})
