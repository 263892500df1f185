"""The two-way connection between the site and the utility's network."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from actors.grid import Grid, Pump, naming_faults
from actors.money.economics import Investment
from actors.parameters.base import Fault, Number, Parameters, naming, quantity
from actors.parameters.varying import Varying
from actors.temperatures import KELVIN, mixing_share
from actors.time.availability import Derated
from actors.time.timeline import Timeline
from actors.variants import Variants
from bilevel.arrays import Floats

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder
    from actors.system import System

# The first station's name. A station's name is also that of the site's implicit grid at it.
STATION = "station"


class Station(Derated):
    """Export is drawn from the site's grid of the station's name and fed into the network. Import goes the other way.

    In every step:  0 <= export <= export_limit,  0 <= import <= import_limit,  and one of the two is 0.
    With invest, the site pays for one size that limits both.
    """

    network: str = naming(["network"], "The utility's grid that the station is connected to.")
    export_limit: Varying | None = quantity("MW", "The most heat from the site to the utility.", None, ge=0)
    import_limit: Varying | None = quantity("MW", "The most heat from the utility to the site.", None, ge=0)
    invest: Investment | None = Field(None, description="The station has yet to be built, at the site's cost.")
    loss: Varying = quantity("share", "The share of what enters the site's grid at it that is lost.", 0.0, ge=0, lt=1)
    pump: Pump | None = Field(None, description="The pump of that grid, on the site's power.")
    flow_cost: Number = quantity("EUR/(m³/h)", "With invest: the investment per unit of volume flow.", 0.0, ge=0)
    return_feed: Varying | None = quantity(
        "°C", "The site feeds the return line, and brings its water to this temperature.", None, gt=-KELVIN
    )
    variants: Variants | None = Field(None, description="The candidates between it and the site's grids.")

    def grid(self, network: Grid) -> Grid:
        """The site's grid at the station."""
        changes = {"loss": self.loss, "pump": self.pump, "limit": None, "cross_section": None}
        return network.model_copy(
            update=changes if self.return_feed is None else changes | {"supply": self.return_feed}
        )

    def share_of_load(self, system: System) -> Floats:
        """The most of the network's load that a feed into the return line can meet."""
        network = system.utility.grids[self.network]
        assert self.return_feed is not None and network.supply is not None and network.return_ is not None
        return mixing_share(*map(system.timeline.per_step, (self.return_feed, network.supply, network.return_)))

    def conflicts(self, system: System) -> Iterator[Fault]:
        """Asked only once the station and all grids are right by themselves."""
        timeline, network = system.timeline, system.utility.grids[self.network]
        yield from naming_faults(self, system.site.grids)
        if self.flow_cost and self.invest is None:
            yield Fault(("flow_cost",), "is part of an investment, so the station needs invest.")
        for key in ("pump", "flow_cost"):
            if getattr(self, key) and (lack := self.grid(network).lacks_spread(timeline)):
                yield Fault((key,), f"goes by the volume flow, but the grid at the station {lack}")
        if self.return_feed is None:
            return
        if lack := network.lacks_spread(timeline):
            yield Fault(("return_feed",), f"needs the network's return line, but {self.network!r} {lack}")
        if self.import_limit is None or timeline.per_step(self.import_limit).any():
            yield Fault(("return_feed",), "makes a station that only exports. Give it 'import_limit: 0'.")
        if not system.load_of("utility", self.network).any():
            yield Fault(("return_feed",), f"is limited by the network's load, so {self.network!r} needs a demand.")

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        if self.invest is not None:
            yield from self.invest.unit_faults("MW")
        for key in ("export_limit", "import_limit"):
            if getattr(self, key) is None and self.invest is None:
                yield Fault((), f"needs {key}. Use 0 to shut that direction.")

    def build(self, unit: UnitBuilder) -> None:
        largest = np.inf if self.invest is None else self.invest.max
        limits = (largest if limit is None else limit for limit in (self.export_limit, self.import_limit))
        is_open = unit.around.is_trading & (unit.around.timeline.year >= (self.invest.year if self.invest else 0))
        share = self.available_share(unit.around.timeline)
        export, import_ = (
            unit.builder.columns(way, len(is_open), upper=np.minimum(unit.per_step(limit), largest) * is_open * share)
            for way, limit in zip(("export", "import"), limits, strict=True)
        )
        unit.builder.exclude(export, import_)
        if self.invest is not None:
            unit.size(self.invest, only_trades=True).cover((export + import_) / np.where(share > 0, share, 1.0))
        unit.draw(unit.name, export, "export")
        unit.feed(unit.name, import_, "import")


class StationFlow(Parameters):
    """A station's second size: the highest volume flow through the site's grid at it, the site's own heat included."""

    grid: str
    invest: Investment

    @classmethod
    def of(cls, name: str, station: Station) -> StationFlow:
        assert station.invest is not None
        changes = {"max": np.inf, "min": 0.0, "fixed": 0.0, "per_unit": station.flow_cost}
        return cls(grid=name, invest=station.invest.model_copy(update=changes))

    def build(self, unit: UnitBuilder) -> None:
        unit.size(self.invest, "m³/h", only_trades=True).cover(unit.volume_flow(self.grid))
