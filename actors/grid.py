"""Grids, and the fields by which components name them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from actors.parameters import Fault, Parameters, quantity
from actors.temperatures import KELVIN as KELVIN
from actors.timeline import Timeline
from actors.varying import Varying

THERMAL = ("heat", "cold")


class Grid(Parameters):
    """Carries one commodity. In every step:  (1 − loss) × what is fed in = what is drawn

    On a cold grid the commodity is cooling: whatever takes heat out of it feeds it.
    """

    carrier: str = Field(description="heat, cold, electricity, gas, or the name of any other fuel.")
    supply: Varying | None = quantity("°C", "The supply temperature of a heat or cold grid.", None, gt=-KELVIN)
    return_: Varying | None = quantity(
        "°C", "The return temperature of a heat or cold grid.", None, gt=-KELVIN, alias="return"
    )
    loss: Varying = quantity("share", "The share of what is fed in that is lost.", 0.0, ge=0, lt=1)

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        if self.carrier in THERMAL and self.supply is None:
            yield Fault((), f"carries {self.carrier}, so it needs a supply temperature.")
        if self.carrier not in THERMAL and (self.supply is not None or self.return_ is not None):
            yield Fault(("carrier",), f"is {self.carrier!r}, but only 'heat' and 'cold' grids have temperatures.")


def grid_name(description: str, default: Any = ..., *, carriers: tuple[str, ...] = ()) -> Any:
    """A field that names one of the actor's grids, of one of these carriers if any are given."""
    return Field(default, description=description, json_schema_extra={"grid": list(carriers)})
