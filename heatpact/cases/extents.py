"""How large a component or a value is, in a few words."""

from __future__ import annotations

from actors.components.base import Component, Sized
from actors.parameters.varying import Varying
from actors.system import System
from heatpact.output.numbers import rounded


def span(system: System, value: Varying, unit: str) -> str:
    values = system.timeline.per_step(value)
    low, high = rounded(values.min()), rounded(values.max(), unit)
    return high if low == rounded(values.max()) else f"{low} to {high}"


def extent(system: System, part: Component) -> str:
    """Its load or its size."""
    if part.given_load is not None:
        return span(system, part.given_load, "MW")
    if isinstance(part, Sized) and part.invest is not None:
        return f"up to {rounded(part.invest.max, part.size_unit)}"
    return span(system, part.capacity or 0.0, part.size_unit) if isinstance(part, Sized) else ""
