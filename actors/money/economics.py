"""Discounting, and the rules for investments. Money is real and before tax."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np
from pydantic import Field

from actors.money.costing import Costing, Payment, per
from actors.parameters.base import PRIMARY, Fault, Number, Parameters, WholeNumber, quantity, under
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from bilevel.arrays import Floats

MOST_RISE = 1e6  # of a price over all years. Beyond it, solvers lose their digits.
Trend = Literal["capital", "labour", "maintenance", "energy", "revenue"]


def price_change(what: str, default: float | None = 0.0) -> Any:
    return quantity("share", f"By how much {what} in each year.", default, gt=-0.5, le=0.5, also="1/a")


class PriceChanges(Parameters):
    """After VDI 2067. An investment is stated at the prices of year 0, and a running cost at those of year 1."""

    capital: Number = price_change("investments and replacements grow")
    labour: Number = price_change("wages grow")
    maintenance: Number = price_change("maintenance and the cost of starts grow")
    energy: Number = price_change("the prices of energy and capacity that is bought grow")
    revenue: Number = price_change("the prices of what is sold grow")


class Benchmark(Parameters):
    """The heat supply that a plan is compared with, per MWh delivered."""

    cost: Number | None = quantity("EUR/MWh", "Its levelised cost.", None, gt=0)
    co2: Number | None = quantity("kg/MWh", "Its emissions.", None, gt=0)
    primary_energy: Number | None = quantity(PRIMARY, "Its primary energy.", None, gt=0)


class Economics(Parameters):
    """An investment I costs (1 − subsidy) × I in year 0, and maintenance × I in each of the years 1 to `years`."""

    years: WholeNumber = quantity("a", "The years over which costs and gains are counted.", ge=1, le=1000)
    start_year: WholeNumber | None = quantity(
        "1", "The calendar year of operating year 1, such as 2028. It only dates the results.", None, ge=1900, le=2500
    )
    interest: Number = quantity("share", "The real discount rate per year.", gt=-0.5, le=1)
    inflation: Number = quantity(
        "share", "Per year. Only the accounts use it, and all else stays real.", 0.0, ge=-0.1, le=0.5, also="1/a"
    )
    co2_price: Varying = quantity("EUR/t", "The price of CO2.", 0.0, ge=0)
    subsidy: Number = quantity("share", "The share of every investment that a grant covers.", 0.0, ge=0, le=1)
    maintenance: Number = quantity("share", "Yearly upkeep, as a share of the whole investment.", 0.0, ge=0, le=1)
    maintenance_on: Literal["full", "subsidised"] = Field("full", description="The sum that maintenance is a share of.")
    residual_value: bool = Field(True, description="Whether what is left of a lifetime is credited in the last year.")
    ancillary: Number = quantity("share", "Planning and building costs, on top of every investment.", 0.0, ge=0, le=5)
    price_changes: PriceChanges = Field(PriceChanges.model_construct(), description="Yearly, by kind of payment.")
    closure_hazard: Number | None = quantity(
        "share", "The chance in each year that the site closes for good.", None, ge=0, le=1, also="1/a"
    )
    benchmark: Benchmark | None = Field(None, description="What the heat of a plan is compared with.")

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        for trend, change, _ in self.price_changes.notes():
            if 0 < change <= 0.5 and self.years * np.log1p(change) > np.log(MOST_RISE):
                message = f"is {change:g}, so prices would rise over {MOST_RISE:,.0f}-fold in {self.years} years."
                yield Fault(("price_changes", trend), message)

    def growth(self, trend: Trend) -> Floats:
        """What a running cost of 1 EUR in year 1 has become in each of the years 0 to `years`."""
        years = np.arange(self.years + 1.0)
        return np.asarray((years > 0) * (1.0 + getattr(self.price_changes, trend)) ** (years - 1))

    @property
    def discount(self) -> Floats:
        """What 1 EUR in each of the years 0 to `years` is worth today."""
        return (1.0 + self.interest) ** -np.arange(self.years + 1.0)

    @property
    def present_value(self) -> float:
        """What 1 EUR in every year from 1 to `years` is worth today."""
        return float(self.discount[1:].sum())


def annuity_factor(economics: Economics, years: int) -> float:
    """What 1 EUR in each of the first so many years is worth today."""
    return float(economics.discount[1 : years + 1].sum())


class Part(Costing):
    """A piece of a plant, with its own price and life. Its size is per_size × the plant's.

    Its lifetime, subsidy, maintenance, ancillary and wage are by default the plant's. A `count` need not be whole.
    """

    unit: Literal["MW", "MWh", "m", "m²", "m2", "m³", "m3", "m³/h", "m3/h", "t", "count"] | None = Field(
        None, description="What its size is measured in. By default the plant's unit."
    )
    per_size: Number = quantity("1", "Its size for each unit of the plant's size.", 1.0, gt=0, is_size=True)
    max: Number | None = quantity("1", "Its largest size, which limits the plant's.", None, ge=0, is_size=True)

    def unit_faults(self, size_unit: str, most: float) -> Iterator[Fault]:
        unit = "1" if self.unit == "count" else self.unit or size_unit
        yield from self.size_faults("max", unit)
        yield from self.size_faults("per_size", per(size_unit, unit))
        yield from self.measure_faults(unit, most * self.per_size)


class Investment(Costing):
    """A size that the optimisation chooses between 0 and `max`. It costs nothing unless it is built.

    A curve, a power law and steps each add to the investment, and have to reach the largest size. Its `year` becomes a
    support year, and year 0 is today.

    `fixed`, `min`, `labour`, `steps` and a curve that is not convex are yes-or-no decisions, which the coordinated
    model refuses for the utility.
    """

    max: Number = quantity("MW or MWh", "The largest size that can be built.", ge=0, is_size=True)
    min: Number = quantity(
        "MW or MWh", "The smallest size that can be built, other than none.", 0.0, ge=0, is_size=True
    )
    year: WholeNumber = quantity("a", "When it is paid, and from when on it can be used.", 0, ge=0)
    parts: dict[str, Part] = Field({}, description="Further pieces with their own prices and lives, by name.")

    def named_years(self, horizon: int, every: bool) -> Iterable[int]:
        return [self.year] if self.year > 0 else []

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        if self.min > self.max >= 0:
            yield Fault(("min",), f"is {self.min:g}, which is above the max of {self.max:g}.")
        for name, part in self.parts.items():
            yield from under("parts", name, faults=part.faults(timeline))
            if part.max is not None and 0 <= part.max < self.min * part.per_size * (1 - 1e-9):
                needed = f"{self.min * part.per_size:g}"
                yield Fault(("parts", name, "max"), f"is {part.max:g}, but the plant's min needs {needed}.")

    @property
    def largest(self) -> float:
        """Within the limits of its parts too."""
        limited = (part for part in self.parts.values() if part.max is not None and part.per_size > 0)
        return min([self.max, *((part.max or 0.0) / part.per_size for part in limited)])

    def pieces(self) -> Iterator[tuple[str, Costing, float]]:
        """Itself, under no name, and its parts, each with its size per unit of the plant's."""
        yield "", self, 1.0
        for name, part in self.parts.items():
            yield name, self._completed(part), part.per_size

    def _completed(self, part: Part) -> Part:
        shared = ("lifetime", "subsidy", "maintenance", "ancillary", "wage")
        return part.model_copy(update={key: getattr(self, key) for key in shared if getattr(part, key) is None})

    def integer_keys(self) -> Iterator[str]:
        """The keys that bring yes-or-no decisions."""
        for name, piece, _ in self.pieces():
            if_built = (key for key in ("fixed", "min", "labour") if getattr(piece, key, 0.0) > 0)
            yield from (f"parts.{name}.{key}" if name else key for key in (*if_built, *piece.bent_keys()))

    def caveats(self, size: float, unit: str) -> dict[str, str]:
        """On the size that has been chosen. Where min and max agree, only building was a choice."""
        if self.min >= self.largest or size < self.largest * (1 - 1e-6):
            return {}
        limit = "invest.max" if self.largest == self.max else "parts' max"
        return {"max": f"is built at its {limit} of {self.largest:,.6g} {unit}. A higher limit may change the result."}

    def bare(self) -> Investment:
        """For a second size of the same thing, which has only its dates, its shares and a price per unit."""
        cleared = dict.fromkeys(("curve", "power_law", "steps")) | {"labour": 0.0, "embodied": {}, "parts": {}}
        return self.model_copy(update=cleared)

    def payments(self, economics: Economics, last_year: int | None = None) -> list[Payment]:
        return self.paid(economics, self.year, last_year)

    def unit_faults(self, size_unit: str) -> Iterator[Fault]:
        for key in ("max", "min"):
            yield from under("invest", faults=self.size_faults(key, size_unit))
        yield from under("invest", faults=self.measure_faults(size_unit, self.largest))
        for name, part in self.parts.items():
            yield from under("invest", "parts", name, faults=self._completed(part).unit_faults(size_unit, self.largest))
