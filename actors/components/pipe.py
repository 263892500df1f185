"""Pipes that carry heat or cooling from one grid to another."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from actors.components.base import Sized, Surroundings
from actors.economics import Investment
from actors.grid import THERMAL, Pump, grid_name
from actors.parameters import Fault, Number, quantity
from actors.timeline import Timeline
from actors.varying import Varying
from bilevel.arrays import Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Pipe(Sized):
    """A supply and a return line, at the source's temperatures. Its size is what goes in.

    In every step:  delivered = (1 − loss) × taken,  volume flow = taken / the heat that 1 m³ carries
    Investment = fixed + laying_cost × length + per_unit × size + section_cost × length × volume flow / velocity
    """

    type: Literal["pipe"] = "pipe"
    source: str = grid_name("The grid that the heat or the cooling comes from.", carriers=THERMAL)
    sink: str = grid_name("The grid that it goes to.", carriers=THERMAL)
    loss: Varying = quantity("share", "The share of what goes in that is lost.", 0.0, ge=0, lt=1)
    pump: Pump | None = Field(None, description="The pump that moves the water.")
    sized_by: Literal["heat", "flow"] = Field("heat", description="Whether its size is in MW or in m³/h.")
    length: Number = quantity("m", "The length of the trench.", 0.0, ge=0)
    laying_cost: Number = quantity("EUR/m", "The investment per metre, whatever the size.", 0.0, ge=0)
    section_cost: Number = quantity("EUR/(m·m²)", "The investment per metre and m² of cross-section.", 0.0, ge=0)
    velocity: Number = quantity("m/s", "The highest speed of the water.", 2.0, gt=0)

    @property
    def size_unit(self) -> str:
        return "MW" if self.sized_by == "heat" else "m³/h"

    @property
    def investment(self) -> Investment | None:
        if self.invest is None:
            return None
        fixed = self.invest.fixed + self.laying_cost * self.length
        per_unit = self.invest.per_unit + self.section_cost * self.length / (3600 * self.velocity)
        return self.invest.model_copy(update={"fixed": fixed, "per_unit": per_unit})

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        if self.source == self.sink or around.grids[self.source].carrier != around.grids[self.sink].carrier:
            yield Fault(("sink",), f"is {self.sink!r}. It must be another grid with the source's carrier.")
        for key in ("laying_cost", "section_cost"):
            if getattr(self, key) and not (self.length and self.invest):
                yield Fault((key,), "is part of an investment. It needs invest and a length.")
        if self.section_cost and self.sized_by != "flow":
            yield Fault(("section_cost",), "goes by the volume flow. Add 'sized_by: flow', with the size in m³/h.")
        if self.sized_by == "flow" or self.pump is not None:
            yield from around.spread_faults("sized_by" if self.pump is None else "pump", self.source)

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        yield from super().integer_keys(timeline)
        if self.invest is not None and self.laying_cost:
            yield "laying_cost"

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        source, sink = around.supply_temperature(self.source), around.supply_temperature(self.sink)
        is_cold = around.grids[self.source].carrier == "cold"
        return {"the source cannot reach the sink's supply": source > sink if is_cold else source < sink}

    def build(self, unit: UnitBuilder) -> None:
        around = unit.around
        taken = unit.sized(self, around.heat_per_volume(self.source) if self.sized_by == "flow" else 1.0).amount
        unit.draw(self.source, taken, "source")
        unit.feed(self.sink, taken * (1 - unit.per_step(self.loss)), "delivered")
        if self.sized_by == "flow" or self.pump is not None:
            volume = taken / around.heat_per_volume(self.source)
            unit.record("volume_flow", volume, "m³/h")
            if self.pump is not None:
                unit.draw(self.pump.power, volume * self.pump.per_volume(around.timeline), "power")
