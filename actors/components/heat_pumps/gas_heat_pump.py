"""Heat pumps that are driven by a gas engine."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from actors.components.base import Surroundings
from actors.components.heat_pumps.base import Lifting
from actors.grid import grid_name
from actors.parameters.base import Fault, Number, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN, carnot_cop
from bilevel.arrays import Floats, Mask

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder


class GasHeatPump(Lifting):
    """The condenser warms the sink's return water, and the engine's own heat takes it on to the supply.

    In every step:  fuel = heat / (recovered + shaft_efficiency × COP),  with the COP at the condenser's outlet
    """

    type: Literal["gas_heat_pump"] = "gas_heat_pump"
    fuel: str = grid_name("The grid that the fuel is drawn from.")
    carnot_share: Varying = quantity("share", "The compressor's share of the ideal COP.", gt=0, le=1)
    shaft_efficiency: Number = quantity("share", "The engine's work per unit of fuel.", gt=0, le=1)
    recovered: Number = quantity("share", "The engine's heat that is used, per unit of fuel.", ge=0, le=1)

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        yield from self.wiring_faults()
        if self.shaft_efficiency + self.recovered > 1.2:
            yield Fault(("recovered",), "and shaft_efficiency add up to more than the fuel holds.")

    def cop_in(self, around: Surroundings) -> Floats:
        """The outlet y solves  recovered × (y − return) = shaft_efficiency × COP(y) × (supply − y),  a quadratic."""
        share, warm = around.per_step(self.carnot_share) * self.ice_factor(around), self.approaches(around)[1]
        hot, cold = (end + warm + KELVIN for end in around.ends(self.sink))
        source, shaft = self.refrigerant(around)[0], self.shaft_efficiency * share
        square, linear = self.recovered + shaft, self.recovered * (cold + source + KELVIN) + shaft * hot
        root = np.sqrt(np.maximum(linear**2 - 4 * square * self.recovered * cold * (source + KELVIN), 0.0))
        condenser = (linear + root) / (2 * square) - KELVIN
        return share * carnot_cop(source, condenser, around.per_step(self.min_lift or 0.0))

    def obstacles(self, around: Surroundings) -> dict[str, Mask]:
        return super().obstacles(around) | {"the COP is below 1": self.cop_in(around) < 1}

    def build(self, unit: UnitBuilder) -> None:
        (heat, effort), cop = unit.run(self), np.nan_to_num(self.cop_in(unit.around), posinf=1.0)
        fuel = effort / (self.recovered + self.shaft_efficiency * cop)
        self.lift(unit, heat, heat - fuel * (self.recovered + self.shaft_efficiency))
        unit.draw(self.fuel, fuel, "fuel")
