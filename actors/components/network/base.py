"""Components across which one grid can follow the temperatures of another."""

from __future__ import annotations

from abc import abstractmethod

from actors.components.base import Sized
from actors.grid import THERMAL, grid_name
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from bilevel.arrays import Floats


class TemperatureLink(Sized):
    """A grid at either end may name it under `follows`."""

    source: str = grid_name("The grid that heat is taken from.", carriers=THERMAL)
    sink: str = grid_name("The grid that the heat goes into.", carriers=THERMAL)

    @abstractmethod
    def handed_on(self, there: Varying, end: str, to_source: bool, timeline: Timeline) -> Floats:
        """A temperature of the grid that follows it, from the one on its other side."""
