"""What all forms of a price share, and the checks of terms that hold them."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, ClassVar, Self

import numpy as np

from actors.parameters.base import Fault, Parameters, quantity, under
from actors.parameters.numbers import in_unit
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from bilevel.arrays import Floats
from contracts.prices.wording import Wording

# The utility's marginal cost of the heat that is being priced, in each step. It takes a solve, so it is asked for.
MarginalCost = Callable[[], Floats]
OF_THE_PRICE = "EUR/MWh or EUR/MW·a"


def part_of_a_price(description: str, default: Any = ...) -> Any:
    """A field in the unit of the key whose form it belongs to."""
    return quantity(OF_THE_PRICE, description, default, is_size=True)


class InPriceUnit(Parameters):
    def in_unit(self, unit: str | None) -> Self:
        """Converts the parts of the price, and those of the windows, stairs and years that it holds."""
        parts = {
            key: in_unit(value, unit)
            for key, value, declared in Parameters.notes(self)
            if declared.get("unit") == OF_THE_PRICE or key in ("by_time", "by_temperature", "by_year")
        }
        return self.model_copy(update=parts)


class Provision(Parameters):
    """A part of a contract. Its checks reach into the lists, mappings and price forms that it holds."""

    YEARLY: ClassVar[tuple[str, ...]] = ()  # the keys that may change from year to year, but not within one

    def notes(self) -> Iterator[tuple[str, Any, Mapping[str, Any]]]:
        """A form is checked by its own keys, and not as a quantity."""
        return ((key, value, {} if isinstance(value, PriceForm) else notes) for key, value, notes in super().notes())

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        found = list(super().faults(timeline))
        for key, value, declared in super().notes():
            if isinstance(value, PriceForm) and declared["unit"] != OF_THE_PRICE:
                found += self.size_faults(key, declared["unit"])
            for place, part in _entries(value):
                if isinstance(part, Parameters):
                    found += under(key, place, faults=part.faults(timeline))
        if not found:
            found = list(self._within_a_year(timeline))
        yield from found or self.conflicts(timeline)

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        """Faults between keys. Asked only once every key is right by itself."""
        return iter(())

    def _within_a_year(self, timeline: Timeline) -> Iterator[Fault]:
        for key in self.YEARLY:
            value = getattr(self, key)
            if value is not None and np.ptp(timeline.per_step(value).reshape(len(timeline.stages), -1), axis=1).any():
                yield Fault((key,), "varies within a year. Give one number, or one for each year with by_year.")


def _entries(value: Any) -> Iterable[tuple[Any, Any]]:
    """Of a mapping or a list, each with its key or index."""
    if isinstance(value, Mapping):
        return value.items()
    return enumerate(value) if type(value) is tuple else ()


def yearly(value: Varying, timeline: Timeline) -> Floats:
    """One of the `YEARLY` values, for each stage."""
    return timeline.per_step(value)[:: timeline.steps_a_year]


class PriceForm(Provision, InPriceUnit):
    """A price that follows a rule."""

    floor: Varying | None = part_of_a_price("The price never falls below this.", None)
    cap: Varying | None = part_of_a_price("The price never rises above this.", None)

    @abstractmethod
    def unbounded(self, timeline: Timeline, marginal_cost: MarginalCost) -> Floats:
        """The price in each step, before floor and cap."""

    @abstractmethod
    def unbounded_words(self, wording: Wording, unit: str) -> list[str]:
        """The rule for the term sheet, in phrases of plain text, before floor and cap."""

    def words(self, wording: Wording, unit: str) -> str:
        phrases = self.unbounded_words(wording, unit)
        if self.floor is not None:
            phrases.append(f"at least {wording.price(self.floor, unit)}")
        if self.cap is not None:
            phrases.append(f"at most {wording.price(self.cap, unit)}")
        return "; ".join(phrases)

    @property
    def needs_the_utility(self) -> bool:
        return False

    def bounds(self, timeline: Timeline) -> tuple[Floats, Floats]:
        return (
            timeline.per_step(-np.inf if self.floor is None else self.floor),
            timeline.per_step(np.inf if self.cap is None else self.cap),
        )

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        if (wrong := np.greater(*self.bounds(timeline))).any():
            yield Fault(("floor",), f"is above the cap{timeline.where(wrong)}. Lower it, or raise the cap.")


def price_per_step(price: Varying | PriceForm, timeline: Timeline, marginal_cost: MarginalCost | None = None) -> Floats:
    """`marginal_cost` may be left out unless the price `needs_the_utility`."""
    if not isinstance(price, PriceForm):
        return timeline.per_step(price)
    return np.clip(price.unbounded(timeline, marginal_cost or _unknown), *price.bounds(timeline))


def needs_the_utility(price: Varying | PriceForm) -> bool:
    return isinstance(price, PriceForm) and price.needs_the_utility


def _unknown() -> Floats:
    raise ValueError("This price follows the utility's marginal cost, which has not been given.")
