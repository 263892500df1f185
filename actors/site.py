"""One of several sites on a network, and where a case describes it."""

from __future__ import annotations

from pydantic import Field

from actors.actor import Actor
from actors.parameters.base import Fault
from actors.station import STATION, Station


class Site(Actor):
    """An entry of `sites`: all that a `site` has, and its own connection."""

    station: Station | None = Field(None, description="Its connection to the utility's network.")
    stations: dict[str, Station] = Field(default_factory=dict, description="Its further delivery points, by name.")

    @property
    def actor(self) -> Actor:
        """As a case with `site` has it, without the stations."""
        keys = Actor.model_fields.keys()
        return Actor.model_construct(self.model_fields_set & keys, **{key: getattr(self, key) for key in keys})

    @property
    def all_stations(self) -> dict[str, Station]:
        return ({} if self.station is None else {STATION: self.station}) | self.stations


def of_site(name: str, fault: Fault) -> Fault:
    """A fault of a two-party system, with its path in the case that has several sites."""
    if fault.path[:1] == ("site",):
        return Fault(("sites", name, *fault.path[1:]), fault.message)
    if fault.path[:1] in (("station",), ("stations",)):
        return Fault(("sites", name, *fault.path), fault.message)
    return fault
