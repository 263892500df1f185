"""A plant that is described by its cost alone."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from actors.components.base import Plant, Quote
from actors.grid import grid_name
from actors.parameters.base import PRIMARY, quantity
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class Source(Plant):
    """One step of a merit order.

    In every step:  0 <= output <= size,  at cost + co2 × co2_price / 1000 per MWh, or at cost without `co2_priced`
    """

    type: Literal["source"] = "source"
    grid: str = grid_name("The grid that is fed.")
    cost: Varying = quantity("EUR/MWh", "The cost of the output.", 0.0)
    co2: Varying = quantity("kg/MWh", "The emissions of the output.", 0.0)
    co2_priced: bool = Field(True, description="False where the cost already holds that of CO2: it is only counted.")
    primary_energy: Varying = quantity(PRIMARY, "The primary energy of the output.", 0.0, ge=0)

    @property
    def heated(self) -> str:
        return self.grid

    @property
    def priced_grid(self) -> str:
        return self.grid

    def quote(self, timeline: Timeline, co2_price: Varying) -> Quote:
        per_step = timeline.per_step
        per_kg = per_step(co2_price) / 1000 * self.co2_priced
        return Quote(asked=per_step(self.cost) + per_step(self.co2) * per_kg)

    def build(self, unit: UnitBuilder) -> None:
        output = unit.output(self)
        unit.feed(self.grid, output, "output")
        unit.pay_for_energy(output, unit.per_step(self.cost), "energy")
        unit.emit(output, unit.per_step(self.co2), is_priced=self.co2_priced)
        unit.use_primary_energy(output, unit.per_step(self.primary_energy))
