"""What rules share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from actors.components.base import Surroundings
from actors.parameters.base import Fault, Parameters
from actors.time.timeline import Timeline

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder
    from actors.money.economics import Economics


class Rule(Parameters):
    """It is built after all components, under its own name, and holds in the party's reference too."""

    IS_BUILT_LAST: ClassVar[bool] = False  # it limits something that other rules may add to

    @abstractmethod
    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        """Declare the rule's columns, equations and costs."""

    @property
    def is_on_sizes(self) -> bool:
        """It steers no step, so a simulation can leave it out until the run has shown the peaks."""
        return getattr(self, "by", None) in ("size", "peak")

    @property
    def makes_prices_drift(self) -> bool:
        """Whether a year can be worth more or less than the one before, although it runs the same."""
        return False

    def reprice(self, economics: dict[str, Economics]) -> None:
        """Change the economics of components and rules, by their names, before any is built."""

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        """Faults with the party's components. Asked only once they, and every key here, are right by themselves."""
        return iter(())

    def integer_keys(self, timeline: Timeline) -> Iterator[str]:
        """The keys that bring yes-or-no decisions into its equations."""
        return iter(())
