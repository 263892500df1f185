"""Heat that a process gives off."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Component, Surroundings
from actors.grid import THERMAL, grid_name
from actors.parameters import Fault, quantity
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class WasteHeat(Component):
    """Heat that has to go somewhere.

    In every step:  load = used + cooled + lost,  and each part is at most its share of the load
    """

    type: Literal["waste_heat"] = "waste_heat"
    load: Varying = quantity("MW", "The heat given off.", ge=0)
    heat: str | None = grid_name("The grid that used heat goes into.", None, carriers=THERMAL)
    cold: str | None = grid_name("The grid that cools what is cooled.", None, carriers=("cold",))
    max_use: Varying = quantity("share", "The most that can be used.", 1.0, ge=0, le=1)
    max_cool: Varying = quantity("share", "The most that can be cooled.", 1.0, ge=0, le=1)
    max_loss: Varying = quantity("share", "The most that can be lost to the surroundings.", 1.0, ge=0, le=1)

    def _routes(self) -> list[tuple[str, str, Varying]]:
        routes = (("used", self.heat, self.max_use), ("cooled", self.cold, self.max_cool))
        return [(name, grid, share) for name, grid, share in routes if grid is not None]

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        room = sum((around.per_step(share) for _, _, share in self._routes()), around.per_step(self.max_loss))
        if (wrong := (room < 1 - 1e-9) & (around.per_step(self.load) > 0)).any():
            yield Fault(
                (),
                f"can use, cool and lose only {room[wrong][0]:g} of its load{around.timeline.where(wrong)}. "
                "The shares of its routes must add up to at least 1.",
            )

    def build(self, unit: UnitBuilder) -> None:
        load = unit.per_step(self.load)
        lost = unit.given(self.load)
        for name, grid, share in self._routes():
            part = unit.builder.columns(len(load), upper=load * unit.per_step(share))
            unit.put_heat(grid, part, name)
            lost = lost - part
        most_lost = unit.per_step(self.max_loss)
        if len(self._routes()) > 1 or (most_lost < 1).any():  # otherwise the part's own bounds say it all
            unit.builder.require(lost, 0.0, load * most_lost)
        unit.record("lost", lost, "MW")
