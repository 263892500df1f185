"""Boilers with a flue loss and a standing loss."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from actors.components.base import Surroundings
from actors.components.boilers.base import Fired
from actors.components.common.idling import Idling
from actors.parameters.base import Fault, Number, quantity
from actors.temperatures import KELVIN
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class FlueBoiler(Fired, Idling):
    """Its flue gas and its standing loss follow the mean temperature T of its water.

    In every step:  fuel = (heat + units × standing_loss × (T − room) / (rated_water − room)) / (1 − flue loss)
    Siegert's flue loss, in per cent = (flue_gas + T − rated_water − room) × (siegert_a / CO2 in per cent + siegert_b)

    The standing loss is never below 0. For oil, the coefficients are 0.5 and 0.007. After Bruckner (2001).
    """

    type: Literal["flue_boiler"] = "flue_boiler"
    flue_gas: Number = quantity("°C", "Its flue gas while the water is at rated_water.", gt=-KELVIN)
    rated_water: Number = quantity("°C", "The mean water temperature of its figures.", 80.0, gt=-KELVIN)
    room: Number = quantity("°C", "The boiler room.", 20.0, gt=-KELVIN)
    flue_co2: Number = quantity("share", "The CO2 in the flue gas, by volume.", gt=0, le=0.25)
    siegert_a: Number = quantity("1", "The fuel's first coefficient. The default is for gas.", 0.37, ge=0, le=2)
    siegert_b: Number = quantity("1", "Its second coefficient.", 0.009, ge=0, le=0.1)
    standing_loss: Number = quantity("MW", "What one unit loses at rated_water, whatever its load.", 0.0, ge=0)

    def _water(self, around: Surroundings) -> Floats:
        return (around.supply_temperature(self.heat) + self.inlet_temperature(around)) / 2

    def _flue_loss(self, around: Surroundings) -> Floats:
        excess = np.maximum(self.flue_gas + self._water(around) - self.rated_water - self.room, 0.0)
        return excess * (self.siegert_a / (100 * self.flue_co2) + self.siegert_b) / 100

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        if self.rated_water <= self.room:
            yield Fault(("rated_water",), f"is {self.rated_water:g}. It must be above the room's {self.room:g}.")
        if (wrong := self._flue_loss(around) >= 1).any():
            yield Fault(("flue_gas",), f"would carry off all the heat{around.timeline.where(wrong)}. Check flue_co2.")

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        return super().obstacles(around) | {"the flue takes all the heat": self._flue_loss(around) >= 1}

    def build(self, unit: UnitBuilder) -> None:
        sized, effort, units = self.run_units(unit)
        warmth = np.maximum(self._water(unit.around) - self.room, 0.0) / (self.rated_water - self.room)
        kept = np.where(sized.is_open, 1 - self._flue_loss(unit.around), 1.0)
        unit.feed(self.heat, sized.amount, "heat")
        fuel = (effort + units * (self.standing_loss * warmth)) / kept
        unit.draw(self.fuel, fuel, "fuel")
        hardest = max(load / factor for load, factor in (self.part_load or {1.0: 1.0}).items())
        unit.reach(fuel, (hardest + self.units_per_mw(unit) * self.standing_loss * warmth) / kept)
        self.draw_auxiliary(unit, sized.amount)
