"""Compression heat pumps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import Surroundings
from actors.components.converters.base import Converter
from actors.grid import THERMAL, grid_name
from actors.parameters import Fault, quantity
from actors.temperatures import KELVIN, carnot_cop, mean_temperature
from actors.varying import Varying
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder

COP_KEYS = ("cop", "carnot_share", "lorenz_share")


class HeatPump(Converter):
    """Lifts heat from a colder grid, or from the surroundings, into a warmer grid.

    In every step:  power = heat / COP,  taken from the source = heat − power,  0 <= heat <= size
    With carnot_share:  COP = carnot_share × (T_sink + 273.15) / (T_sink − T_source), from the supply temperatures
    With lorenz_share the same, from each grid's mean between supply and return.
    """

    type: Literal["heat_pump"] = "heat_pump"
    source: str | None = grid_name("The colder grid, which heat is taken from.", None, carriers=THERMAL)
    sink: str = grid_name("The warmer grid, which the heat goes into.", carriers=THERMAL)
    power: str = grid_name("The grid that the power is drawn from.")
    cop: Varying | None = quantity("MWh/MWh", "Heat delivered per unit of power.", None, ge=1)
    carnot_share: Varying | None = quantity("share", "In place of cop: its share of the ideal one.", None, gt=0, le=1)
    lorenz_share: Varying | None = quantity("share", "The same, between mean temperatures.", None, gt=0, le=1)
    ambient: Varying | None = quantity("°C", "In place of source: the air, ground or river.", None, gt=-KELVIN)
    approach: Varying = quantity("K", "What each of its two exchangers adds to the lift.", 0.0, ge=0)
    min_lift: Varying | None = quantity("K", "The least lift that counts. Temperatures may then cross.", None, gt=0)
    max_supply: Varying | None = quantity("°C", "It is shut while the sink's supply is hotter.", None, gt=-KELVIN)
    sized_by: Literal["heat", "power"] = Field("heat", description="Whether its size is of heat or of power drawn.")

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        given = [key for key in COP_KEYS if getattr(self, key) is not None]
        grids = [grid for grid in (self.source, self.sink) if grid is not None]
        if len(given) != 1:
            yield Fault((), "needs exactly one of cop and carnot_share, or else lorenz_share.")
        elif (self.source is None) == (self.ambient is None):
            yield Fault((), "needs exactly one of source, which is a grid, and ambient, which is a temperature.")
        elif given == ["lorenz_share"] and (faults := list(around.return_faults("lorenz_share", *grids))):
            yield from faults
        else:
            yield from self._lift_faults(around, given[0])

    def _lift_faults(self, around: Surroundings, cop_key: str) -> Iterator[Fault]:
        source, sink = self._temperatures(around)
        if self.min_lift is None and (wrong := source >= sink).any():
            step, where = wrong.argmax(), around.timeline.where(wrong)
            yield Fault(
                ("ambient" if self.source is None else "source",),
                f"is at {source[step]:g} °C{where}, not colder than the sink at {sink[step]:g} °C. "
                "A heat pump lifts heat; to pass it downwards, use a heat_exchanger. "
                "Where the temperatures cross, give a min_lift.",
            )
        elif self.source == self.sink:
            yield Fault(("sink",), f"is {self.sink!r}, the same grid as the source.")
        else:
            cop = self.cop_in(around) * min(self.part_load.values() if self.part_load else [1.0])
            if (wrong := (cop < 1) & self.is_available(around)).any():
                yield Fault(
                    (cop_key,), f"gives a COP of {cop[wrong][0]:.3g}{around.timeline.where(wrong)}, which is below 1."
                )

    def _temperatures(self, around: Surroundings) -> tuple[Floats, Floats]:
        """At which the refrigerant takes heat in, and gives it off."""

        def of(grid: str) -> Floats:
            return (
                around.supply_temperature(grid) if self.lorenz_share is None else mean_temperature(*around.ends(grid))
            )

        source = around.per_step(self.ambient) if self.ambient is not None else of(self.source or "")
        return source - around.per_step(self.approach), of(self.sink) + around.per_step(self.approach)

    def cop_in(self, around: Surroundings) -> Floats:
        if self.cop is not None:
            return around.per_step(self.cop)
        share = self.lorenz_share if self.carnot_share is None else self.carnot_share
        assert share is not None
        return around.per_step(share) * carnot_cop(*self._temperatures(around), around.per_step(self.min_lift or 0.0))

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        source, sink = self._temperatures(around)
        found = {"the source is not colder than the sink": (source >= sink) & (self.source is not None)}
        if self.max_supply is not None:
            is_too_hot = around.supply_temperature(self.sink) > around.per_step(self.max_supply)
            found["the sink is hotter than max_supply"] = is_too_hot
        return found

    def build(self, unit: UnitBuilder) -> None:
        cop = np.maximum(self.cop_in(unit.around), 1.0)  # it is below 1 only where the pump is shut
        heat, effort = unit.run(self, cop if self.sized_by == "power" else 1.0)
        lifted = heat - effort / cop if self.part_load else heat * (1 - 1 / cop)
        unit.put_heat(self.sink, heat, "heat")
        if self.source is None:
            unit.record("source", lifted, "MW")
        else:
            unit.take_heat(self.source, lifted, "source")
        unit.draw(self.power, effort / cop, "power")
