"""Compression heat pumps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Plant, Surroundings
from actors.grid import KELVIN, THERMAL, grid_name
from actors.parameters import Fault, quantity
from actors.varying import Varying
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class HeatPump(Plant):
    """Lifts heat from a colder grid into a warmer one.

    In every step:  power = heat / COP,  taken from the source = heat × (1 − 1 / COP),  0 <= heat <= size
    With carnot_share:  COP = carnot_share × (T_sink + 273.15) / (T_sink − T_source), from the supply temperatures
    """

    type: Literal["heat_pump"] = "heat_pump"
    source: str = grid_name("The colder grid, which heat is taken from.", carriers=THERMAL)
    sink: str = grid_name("The warmer grid, which the heat goes into.", carriers=THERMAL)
    power: str = grid_name("The grid that the power is drawn from.")
    cop: Varying | None = quantity("MWh/MWh", "Heat delivered per unit of power.", None, ge=1)
    carnot_share: Varying | None = quantity("share", "In place of cop: its share of the ideal one.", None, gt=0, le=1)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        source, sink = around.supply_temperature(self.source), around.supply_temperature(self.sink)
        if (self.cop is None) == (self.carnot_share is None):
            yield Fault((), "needs exactly one of cop and carnot_share.")
        elif (wrong := source >= sink).any():
            step, where = wrong.argmax(), around.timeline.where(wrong)
            yield Fault(
                ("source",),
                f"is at {source[step]:g} °C{where}, not colder than the sink at {sink[step]:g} °C. "
                "A heat pump lifts heat; to pass it downwards, use a heat_exchanger.",
            )
        elif (wrong := (cop := self._cop(around)) < 1).any():
            yield Fault(
                ("carnot_share",),
                f"gives a COP of {cop[wrong][0]:.3g}{around.timeline.where(wrong)}, which is below 1.",
            )

    def _cop(self, around: Surroundings) -> Floats:
        if self.cop is not None:
            return around.per_step(self.cop)
        assert self.carnot_share is not None
        source, sink = around.supply_temperature(self.source), around.supply_temperature(self.sink)
        return around.per_step(self.carnot_share) * (sink + KELVIN) / (sink - source)

    def build(self, unit: UnitBuilder) -> None:
        heat = unit.output(self)
        cop = self._cop(unit.around)
        unit.put_heat(self.sink, heat, "heat")
        unit.take_heat(self.source, heat * (1 - 1 / cop), "source")
        unit.draw(self.power, heat / cop, "power")
