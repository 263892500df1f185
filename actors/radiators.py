"""A heating curve that follows from the load."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from actors.parameters.base import Fault, Number, Parameters, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN, radiator_temperatures
from actors.time.timeline import Timeline
from actors.time.window import Window
from bilevel.arrays import Floats


class Radiators(Parameters):
    """Heating surfaces at a constant mass flow. They get the supply with which they give off the load.

    With x = surface_ratio × load / design_load:  supply − return = x × that of the design,
    the logarithmic mean excess over the room = x^(1 / exponent) × that of the design

    The load is still drawn by a demand.
    """

    load: Varying = quantity("MW", "The heat that they give off.", ge=0)
    design_load: Number = quantity("MW", "The load at the design temperatures.", gt=0)
    design_supply: Number = quantity("°C", "The supply at the design load.", gt=-KELVIN)
    design_return: Number = quantity("°C", "The return at the design load.", gt=-KELVIN)
    exponent: Number = quantity("1", "1.33 for radiators, and 1.25 for surface heating.", 1.33, gt=1, le=2)
    surface_ratio: Number = quantity("share", "The surface that is needed, over that installed.", 1.0, gt=0, le=5)
    room: Varying = quantity("°C", "The temperature of the rooms.", 20.0, gt=-KELVIN)
    night: Window | None = Field(None, description="When the rooms are kept cooler.")
    night_room: Number = quantity("°C", "Their temperature then.", 16.0, gt=-KELVIN)

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from (faults := list(super().faults(timeline)))
        if self.night is None and self.night_room != type(self).model_fields["night_room"].default:
            yield Fault(("night_room",), "needs night, such as {from_hour: 22, to_hour: 7}.")
        if self.design_supply <= self.design_return:
            yield Fault(("design_supply",), f"is {self.design_supply:g}. It must be above the design_return.")
        if not faults and (wrong := self._room(timeline) >= self.design_return).any():
            yield Fault(("design_return",), f"is not above the room{timeline.where(wrong)}. It must be.")

    def _room(self, timeline: Timeline) -> Floats:
        room = timeline.per_step(self.room)
        return room if self.night is None else np.where(self.night.steps(timeline), self.night_room, room)

    def temperature(self, end: str, timeline: Timeline) -> Floats:
        share = self.surface_ratio * timeline.per_step(self.load) / self.design_load
        both = radiator_temperatures(share, self.design_supply, self.design_return, self._room(timeline), self.exponent)
        return both[end != "supply"]
