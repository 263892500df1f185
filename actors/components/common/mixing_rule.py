"""Sources that may be too cool for the grid that they heat."""

from __future__ import annotations

from abc import abstractmethod

from actors.components.base import Sized, Surroundings
from bilevel.arrays import Floats


class CoolSource(Sized):
    """The mixing rule: all cool sources up to a temperature together meet at most that temperature's share."""

    @property
    @abstractmethod
    def heated(self) -> str:
        """The grid that its heat goes into."""

    @property
    def is_under_the_mixing_rule(self) -> bool:
        return True

    @abstractmethod
    def share(self, around: Surroundings) -> Floats:
        """Of the way from the grid's return to its supply, the part that this source can warm the water."""
