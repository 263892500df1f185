"""Buildings whose load is lowered by insulation."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.processes.demand import Demand
from actors.grid import grid_name
from actors.parameters.base import Fault, Number, Parameters, quantity, under
from actors.parameters.derived import Derivable, as_given
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN
from actors.time.timeline import Timeline
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder

U_VALUE = "W/(m²·K)"


class Switch(Parameters):
    """A further layer that conducts in the sun, and insulates otherwise."""

    above: Number = quantity("W/m²", "The irradiance above which it conducts.", 100.0, ge=0)
    on_u: Number = quantity(U_VALUE, "Its U-value while it conducts.", 2.0, gt=0)
    off_u: Number = quantity(U_VALUE, "Its U-value otherwise.", 0.2, gt=0)
    on_power: Number = quantity("W/m²", "What it draws from the building's power while it conducts.", 5.0, ge=0)


class Surface(Parameters):
    """Saves  area × (exposure × (u − new U) × (room − outdoor) + solar_use × irradiance × (new g − g))

    Behind a transparent layer:  new g = absorptance × new_g × new U / added_u
    """

    area: Number = quantity("m²", "Of the wall, roof, floor or window.", ge=0)
    u: Number = quantity(U_VALUE, "Its U-value today.", gt=0)
    added_u: Number | None = quantity(U_VALUE, "That of a layer which is put on it.", None, gt=0)
    new_u: Number | None = quantity(U_VALUE, "In place of added_u: that of what replaces it.", None, gt=0)
    exposure: Number = quantity("share", "1 towards the air, and 0.8 towards an attic or a cellar.", 1.0, ge=0, le=1)
    irradiance: Varying | None = quantity("W/m²", "The sunlight on it.", None, ge=0, le=2000)
    g: Number = quantity("share", "The share of the sunlight that gets in today.", 0.0, ge=0, le=1)
    new_g: Number = quantity("share", "That of the replacement, or of a transparent layer.", 0.0, ge=0, le=1)
    absorptance: Number = quantity("share", "Of the wall behind a transparent layer.", 0.9, ge=0, le=1)
    solar_use: Number = quantity("share", "What frames, shade and overheating leave.", 0.55, ge=0, le=1)
    switch: Switch | None = Field(None, description="With added_u: a third, switchable layer.")

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        if (self.added_u is None) == (self.new_u is None):
            yield Fault((), "needs exactly one of added_u, for a layer, and new_u, for a replacement.")
        elif self.switch is not None and self.added_u is None:
            yield Fault(("switch",), "lies behind an added layer, so it needs added_u.")
        if self.irradiance is None and (self.g or self.new_g or self.switch):
            yield Fault(("irradiance",), "is missing. g, new_g and switch go by the sunlight.")

    def saving(self, difference: Floats, timeline: Timeline) -> Floats:
        """In W."""
        sun, new_u, new_g = timeline.per_step(self.irradiance or 0.0), np.array(self.new_u), np.array(self.new_g)
        if self.added_u is not None:
            resistance = np.array(1 / self.u + 1 / self.added_u)
            if self.switch is not None:
                resistance = resistance + 1 / np.where(sun > self.switch.above, self.switch.on_u, self.switch.off_u)
            new_u, new_g = 1 / resistance, self.absorptance * new_g / (resistance * self.added_u)
        return self.area * (self.exposure * (self.u - new_u) * difference + self.solar_use * sun * (new_g - self.g))


class Building(Demand, Derivable):
    """A demand whose load is given as it is before insulation.

    While outdoor < heating_limit:  drawn = max(hot_water, load − what its surfaces save)
    """

    type: Literal["building"] = "building"  # type: ignore[assignment]
    outdoor: Varying = quantity("°C", "The temperature of the air.", gt=-KELVIN)
    room: Varying = quantity("°C", "The temperature of the rooms.", 20.0, gt=-KELVIN)
    heating_limit: Number = quantity("°C", "From this outdoor temperature on, nothing is saved.", 15.0, gt=-KELVIN)
    hot_water: Varying = quantity("MW", "The part of the load that no insulation lowers.", 0.0, ge=0)
    insulation: tuple[Surface, ...] = Field(description="The surfaces that are improved.")
    power: str | None = grid_name("The grid that switchable layers draw from.", None)

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        for index, surface in enumerate(self.insulation):
            yield from under("insulation", index, faults=surface.faults(timeline))

    def net_load(self, timeline: Timeline) -> Floats:
        load, outdoor = timeline.per_step(as_given(self.load)), timeline.per_step(self.outdoor)
        difference = timeline.per_step(self.room) - outdoor
        saved = sum(surface.saving(difference, timeline) for surface in self.insulation) / 1e6
        untouched = np.minimum(load, timeline.per_step(self.hot_water))
        return np.maximum(load - saved * (outdoor < self.heating_limit), untouched)

    def build(self, unit: UnitBuilder) -> None:
        super().build(unit)
        if self.power is not None:
            watts = sum(
                surface.area
                * surface.switch.on_power
                * (unit.per_step(surface.irradiance or 0.0) > surface.switch.above)
                for surface in self.insulation
                if surface.switch is not None
            )
            is_heating = unit.per_step(self.outdoor) < self.heating_limit
            unit.draw(self.power, unit.given(0.0) + watts * is_heating / 1e6, "auxiliary")
