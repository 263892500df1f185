"""What a case says about the variants of one station."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pydantic import Field, model_validator

from actors.components.heat_pumps.heat_pump import HeatPump
from actors.components.network.heat_exchanger import HeatExchanger
from actors.components.network.pipe import Pipe
from actors.components.storage.storage import Storage
from actors.grid import THERMAL, grid_name
from actors.parameters.base import Fault, Number, Parameters, naming, quantity, under
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline

WIRED = "Set for each variant."


class Pattern(Parameters):
    """A component without its grids."""

    @model_validator(mode="before")
    @classmethod
    def _is_unwired(cls, given: Any) -> Any:
        if isinstance(given, dict) and (wired := [k for k in ("source", "sink", "grid", "ambient") if given.get(k)]):
            raise ValueError(f"has the key {wired[0]}, but each variant is wired by itself. Leave it out.")
        return given


class ExchangerPattern(HeatExchanger, Pattern):
    source: str = Field("", description=WIRED)
    sink: str = Field("", description=WIRED)
    approach: Varying = quantity("K", "The least difference between the two sides.", 0.0, ge=0)


class HeatPumpPattern(HeatPump, Pattern):
    sink: str = Field("", description=WIRED)
    min_lift: Varying = quantity("K", "The least lift that counts for the COP.", 10.0, gt=0)


class PipePattern(Pipe, Pattern):
    source: str = Field("", description=WIRED)
    sink: str = Field("", description=WIRED)


class StorePattern(Storage, Pattern):
    grid: str = Field("", description=WIRED)


class Variants(Parameters):
    """Each chosen grid gets a pipe, an exchanger and a heat pump for each direction, and the station a store."""

    export_from: tuple[str, ...] | None = grid_name(
        "The grids that may export. By default all.", None, carriers=THERMAL
    )
    import_to: tuple[str, ...] | None = grid_name("The grids that may import. By default all.", None, carriers=THERMAL)
    exchanger: ExchangerPattern | None = Field(None, description="The keys of every heat exchanger.")
    heat_pump: HeatPumpPattern | None = Field(None, description="The keys of every heat pump.")
    pipe: PipePattern | None = Field(None, description="The keys of every pipe.")
    lengths: dict[str, Number] = naming(
        ["grid"], "The length of each grid's pipes, in place of the pipe's own.", {}, unit="m"
    )
    store: StorePattern | None = Field(None, description="The keys of a storage at the station.")

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        for key in ("exchanger", "heat_pump", "pipe", "store"):
            if (pattern := getattr(self, key)) is not None:
                yield from under(key, faults=pattern.faults(timeline))
        for grid, length in self.lengths.items():
            faults = PipePattern(length=length).faults(timeline)
            yield from (Fault(("lengths", grid), fault.message) for fault in faults)
        if self.lengths and self.pipe is None:
            yield Fault(("lengths",), "are those of pipes. Add the key pipe.")
        if self.exchanger is None and self.heat_pump is None and self.store is None:
            yield Fault((), "has nothing to build. Give it an exchanger, a heat_pump or a store.")
