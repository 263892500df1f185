"""How much of a plant or a station can be used in each step."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from actors.parameters.base import Fault, Parameters, quantity, under
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from actors.time.window import Window
from bilevel.arrays import Floats


def _as_window(given: Any) -> Any:
    return {"dates": (given,)} if isinstance(given, str | date) else given


class Derated(Parameters):
    """A minimum load is a share of what is available. Outages recur in every year."""

    availability: Varying = quantity("share", "The share of its size that can be used.", 1.0, ge=0, le=1)
    outages: tuple[Annotated[Window, BeforeValidator(_as_window, json_schema_input_type=Window | str)], ...] = Field(
        (), description="When it cannot run: days such as 07-15 to 07-28, or windows."
    )

    def faults(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().faults(timeline)
        for index, outage in enumerate(self.outages):
            yield from (faults := list(under("outages", index, faults=outage.faults(timeline))))
            if not faults and outage == Window():
                yield Fault(("outages", index), "does not say when it is. Give it dates, such as 07-15 to 07-28.")

    def available_share(self, timeline: Timeline) -> Floats:
        share = timeline.per_step(self.availability)
        for outage in self.outages:
            share = share * ~outage.steps(timeline)
        return share
