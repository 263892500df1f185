"""Decides from a series' unit, and from the keys that use it, how its numbers are converted."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from actors.parameters.units.conversion import UnitError, convert
from bilevel.arrays import Floats
from heatpact.series.column import Column
from heatpact.series.errors import SeriesError
from heatpact.series.units import CURRENCIES, is_energy, unit_mentioned, unit_spelt

NO_UNIT = "none"
PLAIN_UNITS = ("MW", "°C", "EUR/MWh", "EUR/t", "kg/MWh", "share")
METER_READING = re.compile(r"(?i)z(ä|ae)hlerstand|reading|cumul|kumul|register")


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

    def applied(self, values: Floats, hours: Any) -> Floats:
        """`hours` is the length of each step, by which an energy becomes a power."""
        if self.given is None or self.wanted is None or np.all(_effect(self.given, self.wanted, hours) == 0):
            return values
        return convert(values, self.given, self.wanted, step_hours=hours)

    def words(self, hours: float) -> str | None:
        if self.given and self.wanted and _effect(self.given, self.wanted, hours):
            per_step = " a step" if _effect(self.given, self.wanted, 1) != _effect(self.given, self.wanted, 2) else ""
            return f"converted from {self.given}{per_step} to {self.wanted}"
        return self.given and f"in {self.given}{'' if self.wanted else ', not converted'}"


def _effect(given: str, wanted: str, hours: Any) -> Any:
    """0 where the conversion changes nothing."""
    one, two = (convert(np.float64(number), given, wanted, step_hours=hours) for number in (1, 2))
    return abs(one - 1) + abs(two - 2)


def _fitting(unit: str, candidates: Sequence[str]) -> str | None:
    for candidate in candidates:
        try:
            convert(1.0, unit, candidate, step_hours=1.0)
        except UnitError:
            continue
        return candidate
    return None


def scale_of(column: Column, stated: str | None, uses: Sequence[Use], hours: float) -> Scale:
    """`stated` is the case's own word on the unit. Raises `SeriesError`."""
    unit = None if stated == NO_UNIT else (unit_spelt(stated) or stated) if stated else column.unit
    if unit is None:
        return Scale(warnings=() if stated else _unread_unit(column, uses, hours))

    def error(cause: str) -> SeriesError:
        return column.error(f"is in {unit}, {cause}")

    is_strict, warnings = bool(stated) or not column.is_plain, []
    if is_energy(unit) and not stated and METER_READING.search(column.name) and not (np.diff(column.values) < 0).any():
        raise error(f"but holds a meter's running total. Use the column of each step's energy, or give `unit: {unit}`.")
    wanted: dict[str | None, Use] = {}
    for use in uses:
        target = _fitting(unit, use.units) if use.kind in ("value", "scaled") else None
        if stated and use.kind == "unit on scale":
            raise error(f"and the scale of {use.key} has a unit too. Give only one of them.")
        if use.kind == "value" and target is None and not (unit == "EUR" and use.units[0].startswith("EUR/")):
            is_foreign = re.match(CURRENCIES, unit)
            cure = (
                "Give its rate of exchange as a scale."
                if is_foreign
                else "Choose another column, or give its true `unit`."
            )
            cause = f"but {use.key} needs {'a share' if use.units[0] == 'share' else use.units[0]}. {cure}"
            if is_strict:
                raise error(cause)
            warnings.append(f"It is in {unit}, {cause}")
        elif target and use.kind == "scaled" and not stated and _may_convert(use, unit, target, hours):
            cause = (
                f"and the scale or offset of {use.key} may or may not convert that to {target}. "
                f"Give `unit: {unit}` to have it converted first, or `unit: none` if the scale does it."
            )
            if is_strict:
                raise error(cause)
            warnings.append(f"It is in {unit}, {cause}")
            wanted[None] = use
        elif target or not stated:
            wanted[target] = use
    if stated and not wanted:
        return Scale(unit, _fitting(unit, PLAIN_UNITS))
    effects = {float(target is not None and _effect(unit, target, hours)): use for target, use in wanted.items()}
    if len(effects) > 1:
        first, second, *_ = (use.key for use in effects.values())
        cure = "Define the series twice." if stated else f"Give `unit: {unit}` to convert it for all, or `unit: none`."
        raise error(f"which {first} and {second} would need converted in different ways. {cure}")
    return Scale(unit, next(filter(None, wanted), None), tuple(warnings))


def _unread_unit(column: Column, uses: Sequence[Use], hours: float) -> tuple[str, ...]:
    """Raises `SeriesError`, or for a plain file gives a warning."""
    use = next((use for use in uses if use.kind == "value" and use.units[0] in ("MW", "EUR/MWh")), None)
    if not use or not (sign := unit_mentioned(column.name, hours == 1 or use.units[0] != "MW")):
        return ()
    example = "kW" if use.units[0] == "MW" else "ct/kWh"
    cause = (
        f"has {sign} in its name, but no unit that is understood, and {use.key} needs {use.units[0]}. "
        f"Give its unit, such as `unit: {example}`, or `unit: none` and any `scale` that it needs."
    )
    if not column.is_plain:
        raise column.error(cause)
    return (f"It {cause}",)


def _may_convert(use: Use, unit: str, target: str, hours: float) -> bool:
    """A scale of 0.001 on kW may well be the conversion to MW. One near 1, such as 1.1, cannot be."""
    if not _effect(unit, target, hours):
        return False
    if convert(0.0, unit, target, step_hours=hours):
        return True
    factor = convert(1.0, unit, target, step_hours=hours)
    return bool(use.scale) and abs(math.log(abs(use.scale))) > abs(math.log(factor)) / 3 + 1e-9
