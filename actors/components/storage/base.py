"""What all stores share."""

from __future__ import annotations

from abc import abstractmethod

from actors.components.base import Sized, Surroundings
from actors.grid import grid_name
from actors.time.timeline import Timeline
from bilevel.arrays import Floats


class Store(Sized):
    """A store has a `level`, a `charge` and a `discharge`. In an outage it keeps its content, and its rates fall."""

    grid: str = grid_name("The grid that it charges from and discharges into.")

    @property
    def opposite_flows(self) -> tuple[str, str] | None:
        return "charge", "discharge"

    def share_of_size(self, timeline: Timeline) -> Floats:
        """An outage stops charging and discharging, and keeps what is stored."""
        return timeline.per_step(1.0)

    @abstractmethod
    def power_at_size(self, around: Surroundings, way: str, energy: Floats) -> Floats:
        """The most MW in each step, if it holds `energy` MWh when full. `way` is charge or discharge."""
