"""A steam turbine between headers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import Field

from actors.components.base import Plant, Surroundings
from actors.components.steam.valves import downhill_faults
from actors.grid import grid_name
from actors.parameters.base import Fault, Parameters, naming, quantity, under
from actors.parameters.varying import Varying
from actors.temperatures import KJ_A_MWH
from actors.time.timeline import Timeline, choices
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder

MWH_A_TONNE = 1000 / KJ_A_MWH  # for each kJ/kg


class Outlet(Parameters):
    """Where steam leaves a turbine.

    Its enthalpy counts above the same condensate as the inlet's, and holds the turbine's isentropic efficiency. A
    min_share may be needed to cool the last stages.
    """

    enthalpy: Varying | None = quantity("kJ/kg", "Of the steam as it leaves. By default the header's.", None, gt=0)
    limit: Varying | None = quantity("t/h", "The most steam that can leave here.", None, ge=0)
    min_share: Varying = quantity("share", "The least share of the inlet's steam that leaves here.", 0.0, ge=0, le=1)


class SteamTurbine(Plant):
    """Its size is the steam that its inlet takes, in t/h, which all outlets share.

    In every step:  power = efficiency × Σ over the outlets of steam × (the inlet's enthalpy − the outlet's)
    """

    type: Literal["steam_turbine"] = "steam_turbine"
    inlet: str = grid_name("The header that the steam is drawn from.", carriers=("heat",))
    outlets: dict[str, Outlet] = naming(["grid"], "By the header that each feeds.", {})
    condenser: Outlet | None = Field(None, description="An outlet whose heat is lost.")
    power: str = grid_name("The grid that the power is fed into.")
    efficiency: Varying = quantity("share", "Of the shaft and the generator.", 0.95, gt=0, le=1)

    @property
    def size_unit(self) -> str:
        return "t/h"

    @property
    def _ways(self) -> list[tuple[tuple[str, ...], str | None, Outlet]]:
        """Each outlet with its key and its header."""
        lost = [] if self.condenser is None else [(("condenser",), None, self.condenser)]
        return [*((("outlets", name), name, outlet) for name, outlet in self.outlets.items()), *lost]

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        for name, outlet in self.outlets.items():
            yield from under("outlets", name, faults=outlet.faults(timeline))

    def _enthalpy(self, around: Surroundings, header: str | None, outlet: Outlet | None = None) -> Floats | None:
        given = None if outlet is None else outlet.enthalpy
        given = around.grids[header].enthalpy if given is None and header is not None else given
        return None if given is None else around.per_step(given)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        if not self._ways:
            yield Fault((), "has nowhere to leave its steam. Give it outlets, a condenser or both.")
        if (entering := self._enthalpy(around, self.inlet)) is None:
            yield Fault(("inlet",), f"is {self.inlet!r}, which is no steam header. Give that grid an enthalpy.")
            return
        for key, header, outlet in self._ways:
            if header is not None and getattr(around.grids.get(header), "carrier", None) != "heat":
                heat_grids = [name for name, grid in around.grids.items() if grid.carrier == "heat"]
                yield Fault(key, f"is no heat grid of this party. {choices(header, heat_grids)}")
            elif (leaving := self._enthalpy(around, header, outlet)) is None:
                yield Fault(key, "needs the enthalpy of the steam as it leaves.")
            elif (wrong := leaving >= entering).any():
                yield Fault(key, f"has an enthalpy that is not below the inlet's{around.timeline.where(wrong)}.")
            elif header is not None:
                yield from downhill_faults(around, key, self.inlet, header)
        reserved = np.sum([around.per_step(outlet.min_share) for *_, outlet in self._ways], axis=0)
        if (wrong := reserved > 1 + 1e-9).any():
            yield Fault((), f"has outlets whose min_share adds up to more than 1{around.timeline.where(wrong)}.")

    def build(self, unit: UnitBuilder) -> None:
        steam, entering = unit.output(self), self._enthalpy(unit.around, self.inlet)
        assert entering is not None
        unit.record("steam", steam, "t/h")
        unit.draw(self.inlet, steam * (entering * MWH_A_TONNE), "inlet")
        left, work = steam, unit.given(0.0)
        reserved = np.sum([unit.per_step(outlet.min_share) for *_, outlet in self._ways], axis=0)
        for _, header, outlet in self._ways:
            passed, leaving = unit.flow("passed", outlet.limit), self._enthalpy(unit.around, header, outlet)
            assert leaving is not None
            left, work = left - passed, work + passed * ((entering - leaving) * MWH_A_TONNE)
            if (share := unit.per_step(outlet.min_share)).any():
                unit.builder.require("min_share", passed - steam * share, lower=0.0)
            if header is None:
                unit.record("condensed", passed * (leaving * MWH_A_TONNE), "MW")
            else:
                heat = passed * (per_tonne := leaving * MWH_A_TONNE)
                unit.feed(header, heat, f"heat to {header}")
                ceiling = None if outlet.limit is None else unit.per_step(outlet.limit) * per_tonne
                unit.reach(heat, (1 - reserved + share) * per_tonne, ceiling)
        unit.builder.require("steam_balance", left, 0.0, 0.0)
        unit.feed(self.power, work * unit.per_step(self.efficiency), "power")
