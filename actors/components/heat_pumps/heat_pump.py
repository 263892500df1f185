"""Compression heat pumps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import HeatPath, Surroundings
from actors.components.heat_pumps.base import Lifting
from actors.grid import Grid, grid_name
from actors.parameters.base import Fault, Number, quantity
from actors.parameters.varying import Varying
from actors.temperatures import carnot_cop, mean_temperature
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder

COP_KEYS = ("cop", "carnot_share", "lorenz_share")


class HeatPump(Lifting):
    """Lifts heat from a colder grid, or from the surroundings, into a warmer grid.

    In every step:  power = heat / COP,  taken from the source = heat − power,  0 <= heat <= size
    With carnot_share:  COP = carnot_share × (T_sink + 273.15) / (T_sink − T_source), from the supply temperatures
    With lorenz_share the same, from each grid's mean between supply and return.

    That mean is the thermodynamic one. Without min_cop, a COP below 1 is an error. Sized by power, its minimum load is
    of the power drawn too.
    """

    type: Literal["heat_pump"] = "heat_pump"
    power: str = grid_name("The grid that the power is drawn from.")
    cop: Varying | None = quantity("MWh/MWh", "Heat delivered per unit of power.", None, ge=1)
    carnot_share: Varying | None = quantity("share", "In place of cop: its share of the ideal one.", None, gt=0, le=1)
    lorenz_share: Varying | None = quantity("share", "The same, between mean temperatures.", None, gt=0, le=1)
    min_cop: Number | None = quantity("MWh/MWh", "It is shut while its COP is lower.", None, ge=1)
    sized_by: Literal["heat", "power"] = Field("heat", description="Whether its size is of heat or of power drawn.")

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        given = [key for key in COP_KEYS if getattr(self, key) is not None]
        grids = [grid for grid in (self.source, self.sink) if grid is not None]
        if len(given) != 1:
            yield Fault((), "needs exactly one of cop and carnot_share, or else lorenz_share.")
        elif (self.source is None) == (self.ambient is None):
            yield from self.wiring_faults()
        elif given == ["lorenz_share"] and self.source_end == "return":
            yield Fault(("source_end",), "has no effect with lorenz_share, which takes the mean of both ends.")
        elif given == ["lorenz_share"] and (faults := list(around.return_faults("lorenz_share", *grids))):
            yield from faults
        else:
            yield from self._lift_faults(around, given[0])

    def _lift_faults(self, around: Surroundings, cop_key: str) -> Iterator[Fault]:
        source, sink = self.refrigerant(around)
        if self.min_lift is None and (wrong := source >= sink).any():
            step, where = wrong.argmax(), around.timeline.where(wrong)
            yield Fault(
                ("ambient" if self.source is None else "source",),
                f"is at {source[step]:g} °C{where}, not colder than the sink at {sink[step]:g} °C. "
                "A heat pump lifts heat; to pass it downwards, use a heat_exchanger. "
                "Where the temperatures cross, give a min_lift.",
            )
        elif self.source == self.sink:
            yield from self.wiring_faults()
        else:
            cop = self.cop_in(around) * min(self.part_load.values() if self.part_load else [1.0])
            if (wrong := (cop < 1) & self.is_available(around)).any():
                yield Fault(
                    (cop_key,), f"gives a COP of {cop[wrong][0]:.3g}{around.timeline.where(wrong)}, which is below 1."
                )

    def refrigerant(self, around: Surroundings) -> tuple[Floats, Floats]:
        if self.lorenz_share is None:
            return super().refrigerant(around)
        source = self.source_temperature(around) if self.source is None else mean_temperature(*around.ends(self.source))
        cold, warm = self.approaches(around)
        return source - cold, mean_temperature(*around.ends(self.sink)) + warm

    def cop_in(self, around: Surroundings) -> Floats:
        if self.cop is not None:
            return around.per_step(self.cop) * self.ice_factor(around)
        share = self.lorenz_share if self.carnot_share is None else self.carnot_share
        assert share is not None
        ideal = carnot_cop(*self.refrigerant(around), around.per_step(self.min_lift or 0.0))
        return around.per_step(share) * ideal * self.ice_factor(around)

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        found = super().obstacles(around)
        if self.min_cop is not None:
            found["the COP is below min_cop"] = self.cop_in(around) < self.min_cop
        return found

    def heat_path(self, grids: Mapping[str, Grid]) -> HeatPath | None:
        return None if self.source is None else HeatPath(self.source, self.sink, "heat")

    def build(self, unit: UnitBuilder) -> None:
        cop = self.cop_in(unit.around)
        cop = np.where(np.isfinite(cop), np.maximum(cop, 1.0), 1.0)  # this changes it only where the pump is shut
        heat, effort = unit.run(self, cop if self.sized_by == "power" else 1.0)
        self.lift(unit, heat, heat - effort / cop if self.part_load else heat * (1 - 1 / cop))
        unit.draw(self.power, effort / cop, "power")
