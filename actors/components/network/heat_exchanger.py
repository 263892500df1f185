"""Heat exchangers between two grids."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np

from actors.components.base import HeatPath, Plant, Surroundings
from actors.components.common.fittings import Fittings
from actors.components.network.base import TemperatureLink
from actors.grid import THERMAL, Ends, Grid, grid_name
from actors.parameters.base import Fault, quantity
from actors.parameters.varying import Varying
from actors.temperatures import TINY, lmtd, usable_share
from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class HeatExchanger(TemperatureLink, Fittings, Plant):
    """Passes heat down from one grid to another.

    In every step:  taken from the source = heat / efficiency,  0 <= heat <= size
    It is shut in steps where the source's supply is colder than the sink's.
    With approach or k it works in counterflow. With k its size is an area:  heat <= area × k × LMTD
    """

    type: Literal["heat_exchanger"] = "heat_exchanger"
    source: str = grid_name("The warmer grid, which heat is taken from.", carriers=THERMAL)
    sink: str = grid_name("The grid that the heat goes into.", carriers=THERMAL)
    efficiency: Varying = quantity("share", "Heat delivered per unit taken.", 1.0, gt=0, le=1)
    approach: Varying | None = quantity("K", "The least difference between the two sides.", None, ge=0)
    k: Varying | None = quantity(
        "kW/(m²·K)", "The heat transfer coefficient. The size is then in m².", None, gt=0, le=50
    )

    @property
    def size_unit(self) -> str:
        return "MW" if self.k is None else "m²"

    @property
    def heated(self) -> str:
        return self.sink

    def handed_on(self, there: Varying, end: str, to_source: bool, timeline: Timeline) -> Floats:
        """A temperature of the grid that follows it, from the one on its other side."""
        return timeline.per_step(there) + timeline.per_step(self.approach or 0.0) * (1 if to_source else -1)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        if self.source == self.sink:
            yield Fault(("sink",), f"is {self.sink!r}, the same grid as the source.")
        if self.k is not None:
            yield from around.return_faults("k", self.source, self.sink)

    def _needed(self, around: Surroundings) -> Ends:
        """The temperatures that the source needs at the sink's two ends."""
        least = around.per_step(0.0 if self.approach is None else self.approach) - TINY
        if self.k is not None:  # no area is large enough without a difference
            least = np.maximum(least, TINY)
        hot, cold = around.ends(self.sink)
        return Ends(hot + least, cold + least)

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        if self.approach is None and self.k is None:
            is_colder = around.supply_temperature(self.source) < around.supply_temperature(self.sink)
            return {"the source is colder than the sink": is_colder} | super().obstacles(around)
        source, needed = around.ends(self.source), self._needed(around)
        return {
            "the source is colder than the sink": source.hot < around.ends(self.sink).hot - TINY,
            "the source is too little warmer than the sink": source.hot < needed.hot,
            "the sink's cold end is too warm for the source's": (source.cold < needed.cold) & (self.k is not None),
        } | super().obstacles(around)

    def usable_share(self, around: Surroundings) -> Floats:
        """Of the source's heat."""
        return usable_share(*around.ends(self.source), self._needed(around).cold)

    def heat_path(self, grids: Mapping[str, Grid]) -> HeatPath:
        return HeatPath(self.source, self.sink, "heat")

    def build(self, unit: UnitBuilder) -> None:
        around, per_size = unit.around, unit.per_step(1.0)
        if self.k is not None:
            per_size = unit.per_step(self.k) / 1000 * lmtd(*around.ends(self.source), *around.ends(self.sink))
        heat = unit.output(self, per_size)
        taken = heat / unit.per_step(self.efficiency)
        unit.put_heat(self.sink, heat, "heat")
        unit.take_heat(self.source, taken, "source")
        self.draw_auxiliary(unit, heat)
        if self.approach is not None or self.k is not None:
            unit.take_between(self.source, taken, self._needed(around))
