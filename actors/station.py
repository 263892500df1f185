"""The two-way connection between the site and the utility's network."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from actors.economics import Investment
from actors.parameters import Fault, Parameters, quantity
from actors.timeline import Timeline
from actors.varying import Varying

if TYPE_CHECKING:
    from actors.modelling.unit import UnitBuilder

# The first station's name. A station's name is also that of the site's implicit grid at it.
STATION = "station"


class Station(Parameters):
    """Export is drawn from the site's grid of the station's name and fed into the network. Import goes the other way.

    In every step:  0 <= export <= export_limit,  0 <= import <= import_limit,  and one of the two is 0.
    With invest, the site pays for one size that limits both.
    """

    network: str = Field(description="The utility's grid that the station is connected to.")
    export_limit: Varying | None = quantity("MW", "The most heat from the site to the utility.", None, ge=0)
    import_limit: Varying | None = quantity("MW", "The most heat from the utility to the site.", None, ge=0)
    invest: Investment | None = Field(None, description="The station has yet to be built, at the site's cost.")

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
        is_open = unit.around.is_trading
        export, import_ = (
            unit.builder.columns(len(is_open), upper=np.minimum(unit.per_step(limit), largest) * is_open)
            for limit in limits
        )
        unit.builder.exclude(export, import_)
        if self.invest is not None:
            unit.size(self.invest, export + import_)
        unit.draw(unit.name, export, "export")
        unit.feed(unit.name, import_, "import")
