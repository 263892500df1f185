"""A CHP with a fixed ratio that needs certain temperatures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from actors.components.chp.chp import Chp
from actors.components.common.fittings import Fittings

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Engine(Fittings, Chp):
    """A `chp` with a window of temperatures, and auxiliary power for the heat that is used."""

    type: Literal["engine"] = "engine"  # type: ignore[assignment]

    @property
    def heated(self) -> str:
        return self.heat

    def build(self, unit: UnitBuilder) -> None:
        super().build(unit)
        series = unit.declared.series
        (heat,) = (flow for label, flow in series.items() if (label.component, label.quantity) == (unit.name, "heat"))
        self.draw_auxiliary(unit, heat)
