"""What follows from temperatures, as plain functions of numbers or arrays. Temperatures are in °C."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from bilevel.arrays import Floats

KELVIN = 273.15
TINY = 1e-9  # K. Rounding must not decide whether two temperatures are equal.
WATER_DENSITY, WATER_SPECIFIC_HEAT = 1000.0, 4.19  # kg/m³ and kJ/(kg·K)
KJ_A_MWH = 3.6e6


def _arrays(*values: ArrayLike) -> tuple[Floats, ...]:
    return tuple(np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values)))


def log_mean(first: ArrayLike, second: ArrayLike) -> Floats:
    """(first − second) / ln(first / second). It is `first` where the two are equal, and 0 unless both are above 0."""
    first, second = _arrays(first, second)
    is_defined = (first > 0) & (second > 0)
    growth = np.divide(first - second, second, out=np.zeros_like(first), where=is_defined)
    factor = np.divide(growth, np.log1p(growth), out=np.ones_like(first), where=growth != 0)
    return np.where(is_defined, second * factor, 0.0)


def lmtd(source_hot: ArrayLike, source_cold: ArrayLike, sink_hot: ArrayLike, sink_cold: ArrayLike) -> Floats:
    """The log-mean temperature difference in counterflow, from each side's two ends. 0 where no heat can pass."""
    return log_mean(np.subtract(source_hot, sink_hot), np.subtract(source_cold, sink_cold))


def mean_temperature(hot: ArrayLike, cold: ArrayLike) -> Floats:
    """The thermodynamic mean of a stream that is heated or cooled between two temperatures."""
    return log_mean(np.add(hot, KELVIN), np.add(cold, KELVIN)) - KELVIN


def carnot_cop(source: ArrayLike, sink: ArrayLike, min_lift: ArrayLike = 0.0) -> Floats:
    """Heat delivered per unit of power in an ideal heat pump. It is infinite without a lift."""
    return _per_lift(np.add(sink, KELVIN), np.maximum(np.subtract(sink, source), min_lift))


def carnot_eer(source: ArrayLike, sink: ArrayLike, min_lift: ArrayLike = 0.0) -> Floats:
    """Heat removed per unit of power in an ideal chiller. It is infinite without a lift."""
    return _per_lift(np.add(source, KELVIN), np.maximum(np.subtract(sink, source), min_lift))


def _per_lift(kelvin: ArrayLike, lift: ArrayLike) -> Floats:
    kelvin, lift = _arrays(kelvin, lift)
    return np.divide(kelvin, lift, out=np.full_like(lift, np.inf), where=lift > 0)


def usable_share(hot: ArrayLike, cold: ArrayLike, floor: ArrayLike) -> Floats:
    """The share of a stream's heat, between its two ends, that lies at or above the temperature `floor`."""
    hot, cold, floor = _arrays(hot, cold, floor)
    return np.clip(np.divide(hot - floor, hot - cold, out=np.array(hot >= floor, dtype=float), where=hot > cold), 0, 1)


def mixing_share(feed: ArrayLike, supply: ArrayLike, return_: ArrayLike) -> Floats:
    """The share of a grid's load that is met by bringing its return water to the temperature `feed`."""
    feed, supply, return_ = _arrays(feed, supply, return_)
    return np.clip(np.divide(feed - return_, supply - return_, out=np.zeros_like(feed), where=supply != return_), 0, 1)


def reachable_share(feed: ArrayLike, supply: ArrayLike, return_: ArrayLike) -> Floats:
    """As `mixing_share`, but also for a grid at one temperature, which takes all or nothing."""
    return np.where(np.add(feed, TINY) >= supply, 1.0, mixing_share(feed, supply, return_))


def radiator_temperatures(
    load_share: ArrayLike, supply: ArrayLike, return_: ArrayLike, room: ArrayLike = 20.0, exponent: float = 1.33
) -> tuple[Floats, Floats]:
    """Supply and return at a share of the design load and a constant mass flow, from those at the design load."""
    load_share, supply, return_, room = _arrays(load_share, supply, return_, room)
    spread = load_share * (supply - return_)
    growth = np.expm1(np.log((supply - room) / (return_ - room)) * load_share ** (1 - 1 / exponent))
    back = room + np.divide(spread, growth, out=np.zeros_like(spread), where=growth > 0)
    return back + spread, back


def heat_per_volume(
    spread: ArrayLike, density: ArrayLike = WATER_DENSITY, specific_heat: ArrayLike = WATER_SPECIFIC_HEAT
) -> Floats:
    """MWh per m³ of a liquid that changes its temperature by `spread`, which is also MW per m³/h."""
    spread, density, specific_heat = _arrays(spread, density, specific_heat)
    return spread * density * specific_heat / KJ_A_MWH


def wet_bulb(air: ArrayLike, humidity: ArrayLike) -> Floats:
    """At sea level, by the psychrometer equation:  vapour pressure = saturation(wet) − 0.67 hPa/K × (air − wet)"""
    air, humidity = _arrays(air, humidity)
    wet, vapour = air, humidity * _saturation(air)
    for _ in range(12):  # Newton's method falls steadily here, because the function is convex
        slope = _saturation(wet) * 17.62 * 243.12 / (243.12 + wet) ** 2 + 0.67
        wet = wet - (_saturation(wet) - 0.67 * (air - wet) - vapour) / slope
    return wet


def _saturation(temperature: Floats) -> Floats:
    """The Magnus formula over water, in hPa."""
    return 6.112 * np.exp(17.62 * temperature / (243.12 + temperature))
