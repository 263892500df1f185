"""Pipes that carry heat or cooling from one grid to another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import HeatPath, Surroundings
from actors.components.network.base import TemperatureLink
from actors.grid import THERMAL, Grid, Pump, grid_name
from actors.money.economics import Investment
from actors.parameters.base import Fault, Number, Parameters, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN, TINY
from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Ground(Parameters):
    """Both lines lose the same small share of their excess over the soil.

    That share = (1 − efficiency) × (supply − return) / (supply + return − 2 × soil),  at the design temperatures

    What goes in and what comes out are as the differences between supply and return at the two ends. The loss goes with
    the flow, so an idle pipe loses nothing. For a standing loss, add a demand.
    """

    temperature: Varying = quantity("°C", "The soil around the lines.", 10.0, gt=-KELVIN)
    efficiency: Number = quantity("share", "What arrives, at the design temperatures.", ge=0.5, le=1)
    design_supply: Number = quantity("°C", "The supply at the source's end that this holds for.", gt=-KELVIN)
    design_return: Number = quantity("°C", "The return there.", gt=-KELVIN)

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from (faults := list(super().faults(timeline)))
        if not faults and not self.design_supply > self.design_return > timeline.per_step(self.temperature).max():
            yield Fault(("design_return",), "must lie between the soil's temperature and the design_supply.")

    def handed_on(self, there: Floats, with_the_water: bool, timeline: Timeline) -> Floats:
        soil, hot, cold = timeline.per_step(self.temperature), self.design_supply, self.design_return
        share = (1 - self.efficiency) * (hot - cold) / (hot + cold - 2 * soil)
        return soil + (there - soil) * (1 - share if with_the_water else 1 + share)


class Pipe(TemperatureLink):
    """A supply and a return line, at the source's temperatures. Its size is what goes in.

    In every step:  delivered = (1 − loss) × taken,  volume flow = taken / the heat that 1 m³ carries
    Investment = fixed + laying_cost × length + per_unit × size + section_cost × length × volume flow / velocity
    """

    type: Literal["pipe"] = "pipe"
    source: str = grid_name("The grid that the heat or the cooling comes from.", carriers=THERMAL)
    sink: str = grid_name("The grid that it goes to.", carriers=THERMAL)
    loss: Varying = quantity("share", "The share of what goes in that is lost.", 0.0, ge=0, lt=1)
    ground: Ground | None = Field(None, description="In place of loss: one that follows the temperatures.")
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
        if self.ground is not None:
            yield from around.return_faults("ground", self.source, self.sink)
            if around.per_step(self.loss).any() or around.grids[self.source].carrier == "cold":
                yield Fault(("ground",), "is the loss of a pipe for heat. It cannot go with loss, or with cold.")
        elif self.sized_by == "flow" or self.pump is not None:
            yield from around.spread_faults("sized_by" if self.pump is None else "pump", self.source)

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        yield from super().integer_keys(timeline)
        if self.invest is not None and self.laying_cost:
            yield "laying_cost"

    def handed_on(self, there: Varying, end: str, to_source: bool, timeline: Timeline) -> Floats:
        """A temperature of the grid that follows it, from the one at its other end."""
        if self.ground is None:
            return timeline.per_step(there)
        return self.ground.handed_on(timeline.per_step(there), (end == "supply") != to_source, timeline)

    def _at_source(self, around: Surroundings) -> tuple[Floats, Floats]:
        """The supply that the sink needs at the source's end, and the return that it gives there."""
        sink, timeline = around.grids[self.sink], around.timeline
        assert sink.supply is not None and sink.return_ is not None
        return self.handed_on(sink.supply, "supply", True, timeline), self.handed_on(
            sink.return_, "return", True, timeline
        )

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        source, sink = around.supply_temperature(self.source), around.supply_temperature(self.sink)
        if self.ground is not None:
            return {
                "the source cannot reach the sink's supply": source < self._at_source(around)[0] - TINY,
                "the supply is not above the return": (_spread(around, self.source) <= TINY)
                | (_spread(around, self.sink) <= TINY),
            }
        is_cold = around.grids[self.source].carrier == "cold"
        return {"the source cannot reach the sink's supply": source > sink if is_cold else source < sink}

    def _arriving(self, unit: UnitBuilder) -> Floats:
        if self.ground is None:
            return 1 - unit.per_step(self.loss)
        around, out = unit.around, _spread(unit.around, self.sink)
        is_handed_on = around.grids[self.sink].follows == unit.name
        into = _spread(around, self.source) if is_handed_on else np.subtract(*self._at_source(around))
        return np.divide(out, into, out=np.ones_like(out), where=(out > 0) & (into > out))

    def can_be_sized_by_its_peak(self, timeline: Timeline) -> bool:
        return True

    def heat_path(self, grids: Mapping[str, Grid]) -> HeatPath:
        if grids[self.source].carrier == "cold":  # cooling goes one way, so heat goes the other
            return HeatPath(self.sink, self.source, "source")
        return HeatPath(self.source, self.sink, "source")

    def build(self, unit: UnitBuilder) -> None:
        has_volume = self.sized_by == "flow" or self.pump is not None
        per_volume = unit.around.heat_per_volume(self.source) if has_volume else unit.per_step(1.0)
        taken = unit.sized(self, per_volume if self.sized_by == "flow" else 1.0).amount
        unit.draw(self.source, taken, "source")
        unit.feed(self.sink, taken * self._arriving(unit), "delivered")
        if has_volume:
            volume = taken / np.where(per_volume > 0, per_volume, 1.0)  # without a spread it is shut
            unit.record("volume_flow", volume, "m³/h")
            if self.pump is not None:
                unit.draw(self.pump.power, volume * self.pump.per_volume(unit.around.timeline), "power")


def _spread(around: Surroundings, grid: str) -> Floats:
    return around.supply_temperature(grid) - around.per_step(around.grids[grid].return_ or 0.0)
