"""Boilers that condense their flue gas."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import Surroundings
from actors.components.boilers.base import Fired
from actors.parameters.base import Fault, Number, quantity
from actors.temperatures import KELVIN
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class CondensingBoiler(Fired):
    """Its efficiency, on the lower heating value, follows the temperature r of the water that enters it.

    In every step:  fuel = heat / (a − b × r − c × r²)  below the dew point, and  heat / (a − b × r)  from there on
    The defaults are a fit for gas, from Bruckner (2001).
    """

    type: Literal["condensing_boiler"] = "condensing_boiler"
    wet_fit: tuple[Number, Number, Number] = Field(
        (1.0921194, 3.0329e-4, 3.5584e-5), description="a, b and c below the dew point, for r in °C."
    )
    dry_fit: tuple[Number, Number] = Field((0.9818, 5e-4), description="a and b from the dew point on.")
    dew_point: Number = quantity("°C", "The inlet from which on nothing condenses.", 58.5123, gt=-KELVIN)

    def efficiency_in(self, around: Surroundings) -> Floats:
        inlet, wet, dry = self.inlet_temperature(around), self.wet_fit, self.dry_fit
        return np.where(inlet < self.dew_point, wet[0] - wet[1] * inlet - wet[2] * inlet**2, dry[0] - dry[1] * inlet)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        efficiency = self.efficiency_in(around)
        if (wrong := (efficiency <= 0) | (efficiency > 1.5)).any():
            cause = f"has fits that give an efficiency of {efficiency[wrong][0]:.3g}{around.timeline.where(wrong)}."
            yield Fault((), f"{cause} It must lie between 0 and 1.5.")

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        return super().obstacles(around) | {"its fit gives no heat": self.efficiency_in(around) <= 0}

    def build(self, unit: UnitBuilder) -> None:
        (heat, effort), efficiency = unit.run(self), self.efficiency_in(unit.around)
        unit.feed(self.heat, heat, "heat")
        unit.draw(self.fuel, effort / np.where(efficiency > 0, efficiency, 1.0), "fuel")
        self.draw_auxiliary(unit, heat)
