"""A plant that is described by the ratios of its flows alone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field

from actors.components.base import HeatPath, Surroundings
from actors.components.common.part_load import PartLoaded
from actors.grid import THERMAL, Grid
from actors.parameters.base import Fault, Parameters, naming, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN
from actors.time.timeline import Timeline, choices
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder

RATIO = "MWh/MWh"
SIDES = {"inputs": "from", "outputs": "to"}  # with what their flows are called in the results
AMBIENTS = (-40.0, 50.0)  # °C. A converter has to be possible in surroundings of some temperature between these.
ROUNDING = 1e-9


def ratios(description: str) -> Any:
    return Field(description=description, json_schema_extra={"unit": RATIO, "by_grid": True})


class Ratio(Parameters):
    value: Varying = quantity(RATIO, "One of a converter's.", ge=0)


class Converter(PartLoaded):
    """Turns any inputs into any outputs at given ratios, as an ORC or a fuel cell does.

    In every step:  each flow = its ratio × the sized flow / the sized flow's ratio,  0 <= sized flow <= size

    Only the ratios among each other count: `inputs: {flue: 1}, outputs: {power: 0.18, warm: 0.8}, sized_by: power`.
    Its size, its minimum load and its pollutants go by the sized flow. An output to a cold grid is cooling, so that
    heat enters the converter. What enters and does not leave is lost.

    No energy may come from nothing: more than enters can leave only with free_heat. Ratios are also refused if they
    beat Carnot's limit at the grids' supply temperatures, in all surroundings from −40 to 50 °C. Temperatures play no
    other part, but a ratio may be a `curve` over one.
    """

    type: Literal["converter"] = "converter"
    inputs: dict[str, Varying] = ratios("The grids that it draws from, each with its ratio.")
    outputs: dict[str, Varying] = ratios("The grids that it feeds, each with its ratio.")
    sized_by: str | None = naming(["grid"], "The grid whose flow is its size. By default its only output.", None)
    free_heat: Varying = quantity(RATIO, "The ratio of heat from the surroundings, or from condensation.", 0.0, ge=0)

    @property
    def sized_grid(self) -> str:
        return next(iter(self.outputs)) if self.sized_by is None else self.sized_by

    @property
    def polluting_flows(self) -> tuple[str, ...]:
        return tuple(f"{word}_{self.sized_grid}" for word in SIDES.values())

    def ports(self) -> Iterator[tuple[str, str, Varying]]:
        """Each flow's side, grid and ratio."""
        return ((side, grid, ratio) for side in SIDES for grid, ratio in sorted(getattr(self, side).items()))

    def notes(self) -> Iterator[tuple[str, Any, Mapping[str, Any]]]:
        """The ratios are checked one by one."""
        return ((key, value, {} if key in SIDES else declared) for key, value, declared in super().notes())

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        for side in (side for side in SIDES if not getattr(self, side)):
            yield Fault((side,), "is empty. Name a grid with its ratio, such as {power: 0.2}.")
        for side, grid, ratio in self.ports():
            found = Ratio.model_construct(value=ratio).faults(timeline)
            yield from (Fault((side, grid), fault.message) for fault in found)

    def grid_faults(self, grids: Mapping[str, Grid]) -> Iterator[Fault]:
        for side, grid, _ in self.ports():
            if grid not in grids:
                yield Fault((side, grid), f"is no grid of this party. {choices(grid, grids)}")
            elif side == "outputs" and grid in self.inputs:
                yield Fault((side, grid), "is an input too. Give only the difference, on one side.")

    def conflicts(self, around: Surroundings) -> Iterator[Fault]:
        yield from super().conflicts(around)
        named, sized = self.inputs | self.outputs, self.sized_grid
        if self.sized_by is None and len(self.outputs) > 1:
            yield Fault(("sized_by",), f"is missing. Name the grid whose flow is the size: {', '.join(named)}.")
        elif sized not in named:
            yield Fault(("sized_by",), f"is {sized!r}, which is no input or output. {choices(sized, named)}")
        elif (wrong := around.per_step(named[sized]) == 0).any():
            cure = "The size goes by it, so it must be above 0. To stop the plant, use availability."
            side = "inputs" if sized in self.inputs else "outputs"
            yield Fault((side, sized), f"is 0{around.timeline.where(wrong)}. {cure}")
        elif self.part_load and sized in self.inputs:
            yield Fault(("part_load",), f"is by the output, but sized_by is the input {sized!r}. Name an output there.")
        else:
            yield from self._impossibilities(around)

    def _entering(self, around: Surroundings, efficiency: float) -> dict[str, Floats]:
        """The ratio of energy that it gets from each grid, below 0 where it gives it. Cooling runs against its heat."""
        return {
            grid: around.per_step(ratio)
            * (1 / efficiency if side == "inputs" else -1)
            * (-1 if around.grids[grid].carrier == "cold" else 1)
            for side, grid, ratio in self.ports()
        }

    def _impossibilities(self, around: Surroundings) -> Iterator[Fault]:
        """The first and the second law of thermodynamics, at its best load."""
        entering, where = self._entering(around, max((self.part_load or {1: 1.0}).values())), around.timeline.where
        slack, runs = ROUNDING * sum(map(np.abs, entering.values())), self.available_share(around.timeline) > 0
        gained = -sum(entering.values(), around.per_step(self.free_heat))
        exergy = [
            np.sum([energy * _work_in(around, grid, ambient) for grid, energy in entering.items()], axis=0)
            for ambient in AMBIENTS
        ]
        if (wrong := runs & (gained > slack)).any():
            cure = "Lower an output, or give heat from the surroundings as free_heat."
            yield Fault(("outputs",), f"are {gained[wrong][0]:.4g} more than enters{where(wrong)}. {cure}")
        elif (wrong := runs & (np.max(exergy, axis=0) < -slack)).any():
            cause = f"are beyond Carnot's limit at the temperatures of its grids{where(wrong)}."
            yield Fault(("outputs",), f"{cause} Lower an output, or add an input that drives it.")

    def heat_path(self, grids: Mapping[str, Grid]) -> HeatPath | None:
        thermal = [(side, grid) for side, grid, _ in self.ports() if grids[grid].carrier in THERMAL]
        taken = [port for port in thermal if (port[0] == "inputs") == (grids[port[1]].carrier == "heat")]
        given = [port for port in thermal if port not in taken]
        return HeatPath(taken[0][1], given[0][1], _quantity(*given[0])) if taken and given else None

    def build(self, unit: UnitBuilder) -> None:
        sized, effort = unit.run(self)
        per_sized = unit.per_step((self.inputs | self.outputs)[self.sized_grid])
        # The sized flow comes first, so that it is what a rule means by the converter's name.
        for side, grid, ratio in sorted(self.ports(), key=lambda port: port[1] != self.sized_grid):
            connect, amount = (unit.draw, effort) if side == "inputs" else (unit.feed, sized)
            connect(grid, amount * (unit.per_step(ratio) / per_sized), _quantity(side, grid))


def _quantity(side: str, grid: str) -> str:
    return f"{SIDES[side]}_{grid}"


def _work_in(around: Surroundings, grid: str, ambient: float) -> Floats | float:
    """The share of a grid's energy that is exergy."""
    if around.grids[grid].carrier not in THERMAL:
        return 1.0
    return 1 - (ambient + KELVIN) / (around.supply_temperature(grid) + KELVIN)
