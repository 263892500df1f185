"""A link from a source that may be too cool for its sink."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np

from actors.components.base import Plant, Surroundings
from actors.components.common.fittings import Fittings
from actors.components.common.mixing_rule import CoolSource
from actors.grid import Ends, Grid, grid_name
from actors.parameters.base import Fault, naming, quantity
from actors.parameters.varying import Varying
from actors.temperatures import TINY, reachable_share
from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Mixer(Fittings, Plant, CoolSource):
    """Warms the sink's return water as far as the source can, and other plants do the rest.

    In every step:  heat <= share × all that is fed into the sink,  share = (T_source − return) / (supply − return)
    What the source has below the sink's return is dumped.

    From 60 °C into 80/40 °C the share is a half. A store's discharge does not count as fed in. Nor does heat from a
    station, which warms its own part of the return water in parallel. As it dumps heat, a mixer is also an engine's
    emergency cooler. A reheater runs in the exact ratio, and a flue_boiler or condensing_boiler gets the preheated
    water as its `inlet`.
    """

    type: Literal["mixer"] = "mixer"
    source: str = grid_name("The grid that heat is taken from.", carriers=("heat",))
    sink: str = grid_name("The grid that the heat goes into.", carriers=("heat",))
    approach: Varying = quantity("K", "What an exchanger between the two takes off the source.", 0.0, ge=0)
    reheater: str | None = naming(["component"], "A plant on the sink that heats only this link's water further.", None)

    @property
    def heated(self) -> str:
        return self.sink

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        if self.source == self.sink:
            yield Fault(("sink",), f"is {self.sink!r}, the same grid as the source.")

    def _felt(self, grids: Mapping[str, Grid], timeline: Timeline) -> Ends:
        """The source's ends, across the approach."""
        return Ends(*(end - timeline.per_step(self.approach) for end in grids[self.source].ends(timeline)))

    def preheat(self, grids: Mapping[str, Grid], timeline: Timeline) -> Floats:
        """How warm the water is that reaches a reheater."""
        sink = grids[self.sink].ends(timeline)
        return np.clip(self._felt(grids, timeline).hot, sink.cold, sink.hot)

    def share(self, around: Surroundings) -> Floats:
        source = self._felt(around.grids, around.timeline)
        has_heat = (source.hot > source.cold) | (around.grids[self.source].return_ is None)
        return reachable_share(source.hot, *around.ends(self.sink)) * has_heat

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        return super().obstacles(around) | {"the source is no warmer than the sink's return": self.share(around) == 0}

    def build(self, unit: UnitBuilder) -> None:
        around, heat = unit.around, unit.output(self)
        (hot, cold), floor = self._felt(around.grids, around.timeline), around.ends(self.sink).cold
        is_dumping = (hot > floor + TINY) & (cold < floor)
        taken = heat * np.divide(hot - cold, hot - floor, out=np.ones_like(hot), where=is_dumping)
        unit.feed(self.sink, heat, "heat")
        unit.draw(self.source, taken, "source")
        unit.record("dumped", taken - heat, "MW")
        self.draw_auxiliary(unit, heat)
        if around.grids[self.source].return_ is not None:
            approach = unit.per_step(self.approach) - TINY
            unit.take_between(self.source, heat, Ends(hot + approach, np.clip(floor, cold, hot) + approach))
