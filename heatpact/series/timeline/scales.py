"""Decides from a series' unit, and from the keys that use it, how its numbers are converted."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from actors.parameters.units.conversion import UnitError, convert, exchange_rate
from actors.parameters.units.currencies import ROUGHLY, NoRateError, Rates, in_currency
from bilevel.arrays import Floats
from heatpact.series.column import Column
from heatpact.series.errors import SeriesError
from heatpact.series.units import unit_mentioned, unit_spelt

NO_UNIT = "none"
PLAIN_UNITS = ("MW", "°C", "EUR/MWh", "EUR/t", "kg/MWh", "share")


@dataclass(frozen=True)
class Use:
    """A key that takes its numbers from the series."""

    key: str
    units: tuple[str, ...]  # of the key, in any of which its numbers are the same
    # With "numbers", the key is written for the file's own numbers: a curve, an index, or a scale with a unit.
    kind: Literal["value", "scaled", "numbers", "unit on scale"] = "value"
    scale: float = 1.0


@dataclass(frozen=True)
class Scale:
    given: str | None = None
    wanted: str | None = None  # None leaves the numbers as they are
    warnings: tuple[str, ...] = ()
    rate: float = 1.0  # of exchange
    currency: str = "EUR"  # that EUR stands for in the wanted unit

    @property
    def unit(self) -> str | None:
        """Of the numbers that it gives."""
        return in_currency(self.wanted, self.currency) if self.wanted else self.given

    def applied(self, values: Floats, hours: Any) -> Floats:
        """`hours` is the length of each step, by which an energy becomes a power."""
        if self.given is None or self.wanted is None or np.all(_effect(self.given, self.wanted, hours, self.rate) == 0):
            return values
        return convert(values, self.given, self.wanted, step_hours=hours) * self.rate

    def words(self, hours: float) -> str | None:
        if self.given and self.wanted and _effect(self.given, self.wanted, hours, self.rate):
            per_step = " a step" if _effect(self.given, self.wanted, 1) != _effect(self.given, self.wanted, 2) else ""
            at_rate = f" at a rate of {self.rate:.12g}" if self.rate != 1 else ""
            return f"converted from {self.given}{per_step} to {in_currency(self.wanted, self.currency)}{at_rate}"
        return self.given and f"in {self.given}{'' if self.wanted else ', not converted'}"


def _effect(given: str, wanted: str, hours: Any, rate: float = 1.0) -> Any:
    """0 where the conversion changes nothing."""
    one, two = (convert(np.float64(number), given, wanted, step_hours=hours) * rate for number in (1, 2))
    return abs(one - 1) + abs(two - 2)


def _fitting(unit: str, candidates: Sequence[str]) -> str | None:
    for candidate in candidates:
        try:
            convert(1.0, unit, candidate, step_hours=1.0)
        except UnitError:
            continue
        return candidate
    return None


def scale_of(column: Column, stated: str | None, uses: Sequence[Use], hours: float, rates: Rates) -> Scale:
    """`stated` is the case's own word on the unit. Raises `SeriesError`."""
    unit = None if stated == NO_UNIT else (unit_spelt(stated) or stated) if stated else column.unit
    if unit is None:
        return Scale(warnings=() if stated else _unread_unit(column, uses, hours, rates.currency))

    def error(cause: str) -> SeriesError:
        return column.error(f"is in {unit}, {cause}")

    is_strict, warnings = bool(stated) or not column.is_plain, []
    try:
        rate = _rate(unit, rates)
    except NoRateError as lacking:
        return Scale(unit, None, tuple(_without_a_rate(column, unit, uses, rates, is_strict, str(lacking))))
    wanted: dict[str | None, Use] = {}
    for use in uses:
        target = _fitting(unit, use.units) if use.kind in ("value", "scaled") else None
        if stated and use.kind == "unit on scale":
            raise error(f"and the scale of {use.key} has a unit too. Give only one of them.")
        is_a_bare_price = unit in ROUGHLY and use.units[0].startswith("EUR/")  # a title such as "Price [DKK]"
        if is_a_bare_price and rate != 1 and use.kind in ("value", "scaled"):
            target = "EUR"
        if use.kind == "value" and target is None and not is_a_bare_price:
            cause = (
                f"but {use.key} needs {_needed(use, rates.currency)}. Choose another column, or give its true `unit`."
            )
            if is_strict:
                raise error(cause)
            warnings.append(f"It is in {unit}, {cause}")
        elif target and use.kind == "scaled" and not stated and _may_convert(use, unit, target, hours, rate):
            cause = (
                f"and the scale or offset of {use.key} may or may not convert that to "
                f"{in_currency(target, rates.currency)}. "
                f"Give `unit: {unit}` to have it converted first, or `unit: none` if the scale does it."
            )
            if is_strict:
                raise error(cause)
            warnings.append(f"It is in {unit}, {cause}")
            wanted[None] = use
        elif target or not stated:
            wanted[target] = use
    if stated and not wanted:
        return Scale(unit, _fitting(unit, PLAIN_UNITS), (), rate, rates.currency)
    effects = {float(target is not None and _effect(unit, target, hours, rate)): use for target, use in wanted.items()}
    if len(effects) > 1:
        first, second, *_ = (use.key for use in effects.values())
        cure = "Define the series twice." if stated else f"Give `unit: {unit}` to convert it for all, or `unit: none`."
        raise error(f"which {first} and {second} would need converted in different ways. {cure}")
    return Scale(unit, next(filter(None, wanted), None), tuple(warnings), rate, rates.currency)


def _needed(use: Use, currency: str) -> str:
    return "a share" if use.units[0] == "share" else in_currency(use.units[0], currency)


def _rate(unit: str, rates: Rates) -> float:
    try:
        return float(exchange_rate(unit, rates) or 1)
    except UnitError:  # such as kVA
        return 1.0


def _without_a_rate(
    column: Column, unit: str, uses: Sequence[Use], rates: Rates, is_strict: bool, cure: str
) -> Iterator[str]:
    """Raises `SeriesError`, or gives warnings. Cases in EUR have always been free to give the rate as a scale."""
    for use in uses:
        may_be_the_rate = use.kind == "scaled" and rates.currency == "EUR"
        if use.kind == "value" or (use.kind == "scaled" and not (may_be_the_rate and use.scale != 1)):
            cause = f"{unit}, but {use.key} needs {_needed(use, rates.currency)}. {cure}"
            if use.kind == "scaled":
                cause += " Give it `unit: none` if the scale converts it."
            if rates.currency != "EUR" or (is_strict and not may_be_the_rate):
                raise column.error(f"is in {cause}")
            yield f"It is in {cause}"


def _unread_unit(column: Column, uses: Sequence[Use], hours: float, currency: str) -> tuple[str, ...]:
    """Raises `SeriesError`, or for a plain file gives a warning."""
    use = next((use for use in uses if use.kind == "value" and use.units[0] in ("MW", "EUR/MWh")), None)
    if not use or not (sign := unit_mentioned(column.name, hours == 1 or use.units[0] != "MW")):
        return ()
    example = "kW" if use.units[0] == "MW" else "ct/kWh" if currency == "EUR" else f"{currency}/kWh"
    cause = (
        f"has {sign} in its name, but no unit that is understood, and {use.key} needs {_needed(use, currency)}. "
        f"Give its unit, such as `unit: {example}`, or `unit: none` and any `scale` that it needs."
    )
    if not column.is_plain:
        raise column.error(cause)
    return (f"It {cause}",)


def _may_convert(use: Use, unit: str, target: str, hours: float, rate: float) -> bool:
    """A scale of 0.001 on kW may well be the conversion to MW. One near 1, such as 1.1, cannot be."""
    if not _effect(unit, target, hours, rate):
        return False
    if convert(0.0, unit, target, step_hours=hours):
        return True
    factor = convert(1.0, unit, target, step_hours=hours) * rate
    return bool(use.scale) and abs(math.log(abs(use.scale))) > abs(math.log(factor)) / 3 + 1e-9
