"""Water tanks and pits that are fully mixed, so that their state is a temperature."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import Surroundings
from actors.components.storage.base import Store
from actors.grid import grid_name
from actors.parameters.base import Fault, Number, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN, heat_per_volume
from actors.time.timeline import Timeline
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.modelling.operation import Operation
    from actors.modelling.unit import UnitBuilder


class Tank(Store):
    """Its size is its volume, and its level is the heat above min_temperature.

    In every step:  level = previous + step_hours × (charge − discharge − lost − dumped),
    lost = u × surface × (its temperature at the start of the step − ambient),  surface = shape × volume^(2/3)

    It is fully mixed: a stratified one is a `storage`. A chosen size has the surface per m³ of its `max`.
    """

    type: Literal["tank"] = "tank"
    grid: str = grid_name("The grid that it charges from and discharges into.", carriers=("heat",))
    min_temperature: Number = quantity("°C", "At which it is empty.", gt=-KELVIN)
    max_temperature: Number = quantity("°C", "At which it is full.", gt=-KELVIN)
    u: Number = quantity("W/(m²·K)", "The heat loss through its surface.", 0.0, ge=0, le=100)
    ambient: Varying = quantity("°C", "The soil or the room around it.", 10.0, gt=-KELVIN)
    shape: Number = quantity("1", "Its surface / volume^(2/3). The default is as tall as wide.", 5.536, ge=4.8, le=100)
    rate: Varying | None = quantity("MW", "The limit on charging and on discharging.", None, ge=0)
    overflow: bool = Field(False, description="Whether heat that it has no room for may be dumped.")
    temperature: Varying | None = quantity(
        "°C", "Where a simulation starts. With foresight, what a grid that follows it is taken to have.", None
    )
    max_change: Number = quantity("K", "A simulation halves a step that would change it by more.", 3.6, ge=0.1)

    @property
    def size_unit(self) -> str:
        return "m³"

    def power_at_size(self, around: Surroundings, way: str, energy: Floats) -> Floats:
        rate = energy / around.timeline.step_hours if self.rate is None else around.per_step(self.rate)
        return rate * self.available_share(around.timeline) * (energy > 0)

    def temperature_in(self, name: str, timeline: Timeline) -> Floats:
        assert self.temperature is not None
        return (
            timeline.tank_temperatures[name]
            if name in timeline.tank_temperatures
            else timeline.per_step(self.temperature)
        )

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        timeline, low, high = around.timeline, self.min_temperature, self.max_temperature
        given = around.per_step(low if self.temperature is None else self.temperature)
        if high <= low:
            yield Fault(("max_temperature",), f"is {high:g}. It must be above the min_temperature of {low:g}.")
        elif (wrong := (given < low - 1e-6) | (given > high + 1e-6)).any():
            cause = f"is {given[wrong][0]:g}{timeline.where(wrong)}."
            yield Fault(("temperature",), f"{cause} It must lie between {low:g} and {high:g}.")
        if np.ptp(around.per_step(self.capacity or 0.0).reshape(len(timeline.stages), -1), axis=1).any():
            yield Fault(("capacity",), "varies within a year. Give one volume, or one for each year with by_year.")
        if (self._cooling(around) * timeline.step_hours > 1).any():
            yield Fault(("u",), f"would cool it below its ambient within a step of {timeline.step_hours:g} h.")

    def caveats(self, name: str, operation: Operation, around: Surroundings) -> dict[str, str]:
        if not (self.u and self.invest and 1e-6 < (volume := operation.sizes[name]) < self.invest.max / 2):
            return {}
        factor = (self.invest.max / volume) ** (1 / 3)
        cause = f"is built at {volume:,.4g} m³, and would lose {factor:,.1f} times as much heat as is counted"
        return {
            "loss": f"{cause}: a chosen size keeps the rate of loss of its invest.max. Lower that to near the size."
        }

    def _per_volume(self, around: Surroundings) -> float:
        grid = around.grids[self.grid]
        return float(heat_per_volume(1.0, grid.density, grid.specific_heat))

    def heat_capacity(self, around: Surroundings) -> Floats:
        """MWh/K, at its largest size."""
        volume = around.per_step(self.invest.max if self.invest else self.capacity or 0.0)
        return volume * self._per_volume(around) * self.is_in_service(around.timeline)

    def _cooling(self, around: Surroundings) -> Floats:
        """The share of its excess over the ambient that it loses in an hour. A chosen size keeps that of its max."""
        capacity = self.heat_capacity(around)
        conductance = self.u * self.shape * (capacity / self._per_volume(around)) ** (2 / 3) / 1e6
        return np.divide(conductance, capacity, out=np.zeros_like(capacity), where=capacity > 0)

    def build(self, unit: UnitBuilder) -> None:
        around, builder, timeline = unit.around, unit.builder, unit.around.timeline
        span, cooling = self.max_temperature - self.min_temperature, self._cooling(around)
        sized, capacity = unit.sized(self, self._per_volume(around) * span), self.heat_capacity(around)
        if sized.chosen is not None and self.u:
            sized.chosen.may_shrink = False  # the loss depends on it
        level, cold_excess = sized.amount, self.min_temperature - unit.per_step(self.ambient)
        least_lost, most_lost = (cooling * capacity * (cold_excess + warming) for warming in (0.0, span))
        lost = builder.columns("lost", len(level), np.maximum(most_lost, 0.0), np.minimum(least_lost, 0.0))
        builder.require(
            "standing_loss", lost - (level[timeline.previous] + sized.size * (cold_excess / span)) * cooling, 0.0, 0.0
        )
        whole = capacity * span / timeline.step_hours + np.abs(most_lost) + np.abs(least_lost)
        share = self.available_share(timeline) * sized.is_open
        rate = (whole if self.rate is None else unit.per_step(self.rate)) * share
        most_in = np.where(share > 0, np.inf, 0.0) if self.overflow and self.rate is None else rate
        charge, discharge = (
            builder.columns("charge", len(level), most_in),
            builder.columns("discharge", len(level), rate),
        )
        if self.rate is None and (is_derated := (share < 1) & (rate > 0)).any():
            content_per_mw = np.divide(capacity * span, rate, out=np.zeros(len(rate)), where=is_derated)
            for flow in (discharge,) if self.overflow else (charge, discharge):
                sized.cover(flow * content_per_mw)  # the rate goes by the size that is built, and not by its max
        gained = charge - discharge - lost
        if self.overflow:
            dumped = builder.columns("dumped", len(level), most_in + whole)
            unit.record("dumped", dumped, "MW")
            gained = gained - dumped
        builder.require("level_balance", level - level[timeline.previous] - gained * timeline.step_hours, 0.0, 0.0)
        builder.one_way(charge, discharge)
        unit.draw(self.grid, charge, "charge")
        unit.feed(self.grid, discharge, "discharge")
        unit.record("lost", lost, "MW")
        unit.record("level", level, "MWh")
        if self.invest is None:
            unit.record("temperature", level / np.where(capacity > 0, capacity, np.inf) + self.min_temperature, "°C")
