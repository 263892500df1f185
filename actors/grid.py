"""Grids, and the fields by which components name them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from actors.parameters.base import Fault, Number, Parameters, naming, quantity, under
from actors.parameters.derived import Derivable, tank_of
from actors.parameters.varying import Varying
from actors.radiators import Radiators
from actors.temperatures import KELVIN as KELVIN
from actors.temperatures import WATER_DENSITY, WATER_SPECIFIC_HEAT, heat_per_volume
from actors.time.timeline import Timeline, choices
from bilevel.arrays import Floats

THERMAL = ("heat", "cold")
MWH_A_BAR_AND_M3 = 1e5 / 3.6e9


def grid_name(description: str, default: Any = ..., *, carriers: tuple[str, ...] = ()) -> Any:
    """A field that names one of the actor's grids, of one of these carriers if any are given."""
    return Field(default, description=description, json_schema_extra={"grid": list(carriers)})


class Ends(NamedTuple):
    """The two temperatures of a stream. The supply is a heat grid's hot end, and a cold grid's cold one."""

    hot: Floats
    cold: Floats


class Pump(Parameters):
    """In every step:  power = volume flow × pressure / efficiency

    It draws more per MWh as supply and return come closer. A pump work of 100 J/kg is a pressure of 1 bar at an
    efficiency of 1.
    """

    power: str = grid_name("The grid that the power is drawn from.")
    pressure: Varying = quantity("bar", "The pressure that it has to overcome.", ge=0, le=1000)
    efficiency: Varying = quantity("share", "Of the pump and its motor.", 0.7, gt=0, le=1)

    def per_volume(self, timeline: Timeline) -> Floats:
        """MW per m³/h."""
        return timeline.per_step(self.pressure) * MWH_A_BAR_AND_M3 / timeline.per_step(self.efficiency)


class Auxiliary(Parameters):
    """In every step:  power = share × the plant's heat"""

    power: str = grid_name("The grid that the power is drawn from.")
    share: Varying = quantity("share", "Power per unit of heat.", ge=0, le=1)


class Grid(Derivable):
    """Carries one commodity.

    In every step:  (1 − loss) × what is fed in = what is drawn <= limit

    On a cold grid the commodity is cooling: whatever takes heat out of it feeds it.
    The volume flow is what is fed in / (density × specific_heat × the difference between supply and return).

    A demand draws cooling, as does whatever puts heat into a cold grid. A network's pump moves what the utility's own
    components draw, and the station's moves the rest. A network's limit covers imports too, but not heat that passes
    from one station to another.
    """

    carrier: str = Field(description="heat, cold, electricity, gas, or the name of any other fuel.")
    supply: Varying | None = quantity("°C", "The supply temperature of a heat or cold grid.", None, gt=-KELVIN)
    return_: Varying | None = quantity(
        "°C", "The return temperature of a heat or cold grid.", None, gt=-KELVIN, alias="return"
    )
    follows: str | None = naming(
        ["component"], "The pipe, exchanger or tank that sets the temperatures left out.", None
    )
    radiators: Radiators | None = Field(None, description="In place of both temperatures: they follow the load.")
    loss: Varying = quantity("share", "The share of what is fed in that is lost.", 0.0, ge=0, lt=1)
    limit: Varying | None = quantity("MW", "The most that can be drawn.", None, ge=0)
    enthalpy: Varying | None = quantity("kJ/kg", "Of a steam header's steam, above its condensate.", None, gt=0)
    pump: Pump | None = Field(None, description="The pump that moves its water.")
    cross_section: Number | None = quantity("m²", "Of its pipe, which limits the volume flow.", None, gt=0)
    velocity: Number = quantity("m/s", "The highest speed of the water.", 2.0, gt=0)
    density: Number = quantity("kg/m³", "The density of the liquid.", WATER_DENSITY, gt=0)
    specific_heat: Number = quantity("kJ/(kg·K)", "Its specific heat.", WATER_SPECIFIC_HEAT, gt=0, le=100)

    @property
    def has_a_setter(self) -> bool:
        return self.follows is not None or self.radiators is not None

    @property
    def is_a_tank(self) -> bool:
        return self.follows is not None and self.follows == tank_of(self.supply)

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from (faults := list(super().faults(timeline)))
        if self.carrier in THERMAL and self.supply is None and not self.has_a_setter:
            yield Fault((), f"carries {self.carrier}, so it needs a supply temperature.")
        elif self.carrier not in THERMAL and (self.supply is not None or self.return_ is not None or self.has_a_setter):
            yield Fault(("carrier",), f"is {self.carrier!r}, but only 'heat' and 'cold' grids have temperatures.")
        elif self.carrier == "cold" and self.radiators is not None:
            yield Fault(("radiators",), "give off heat, but the grid carries cold.")
        elif not faults and not self.has_a_setter:
            yield from self.volume_faults(timeline)

    def volume_faults(self, timeline: Timeline) -> Iterator[Fault]:
        for key in ("pump", "cross_section"):
            if getattr(self, key) is not None and (lack := self.lacks_spread(timeline)):
                yield Fault((key,), f"goes by the volume flow, but the grid {lack}")

    def ends(self, timeline: Timeline) -> Ends:
        """Without a return temperature, both are at the supply's."""
        assert self.supply is not None, "only heat and cold grids are asked, and they have one"
        both = timeline.per_step(self.supply), timeline.per_step(self.supply if self.return_ is None else self.return_)
        return Ends(np.maximum(*both), np.minimum(*both))

    def lacks_spread(self, timeline: Timeline) -> str | None:
        """Why no volume flow follows from its temperatures, if none does."""
        if self.supply is None or self.return_ is None:
            return "has no return temperature. Give it one."
        spread = (timeline.per_step(self.supply) - timeline.per_step(self.return_)) * (-1) ** (self.carrier == "cold")
        if (wrong := spread <= 0).any():
            side = "above" if self.carrier == "cold" else "below"
            return f"has a return that is not {side} its supply{timeline.where(wrong)}. Correct its temperatures."
        return None

    def heat_per_volume(self, timeline: Timeline) -> Floats:
        """MWh per m³, which is also MW per m³/h."""
        return heat_per_volume(np.subtract(*self.ends(timeline)), self.density, self.specific_heat)

    def most_drawn(self, timeline: Timeline) -> Floats:
        most = timeline.per_step(np.inf if self.limit is None else self.limit)
        if self.cross_section is None:
            return most
        fed = self.cross_section * self.velocity * 3600 * self.heat_per_volume(timeline)
        return np.minimum(most, fed * (1 - timeline.per_step(self.loss)))


class Branch(Grid):
    """The far end of a generated pipe. Heat that is taken from it comes out of the trunk."""

    trunk: str
    pipe_loss: Varying


def naming_faults(owner: Parameters, grids: Mapping[str, Grid]) -> Iterator[Fault]:
    """Of every key that names a grid, those of a pump included."""
    for key, value, declared in owner.notes():
        if isinstance(value, Pump | Auxiliary):
            yield from under(key, faults=naming_faults(value, grids))
        if "grid" not in declared:
            continue
        names = value if isinstance(value, tuple) else (value,)
        for name in names:
            if name not in grids:
                yield Fault((key,), f"is {name!r}, but this party has no such grid. {choices(name, grids)}")
            elif declared["grid"] and grids[name].carrier not in declared["grid"]:
                wanted = " or ".join(declared["grid"])
                yield Fault((key,), f"is {name!r}, which carries {grids[name].carrier}. It must be a {wanted} grid.")
