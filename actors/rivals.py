"""What the other sites on a utility's networks trade, while one site plans."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from bilevel.arrays import Floats

Lane = tuple[str, str]  # one of the utility's grids, and "export" into it or "import" from it
Trade = Mapping[Lane, Floats]  # MW in each step
# The line in the books of a utility that cannot follow the rivals without this site, and has to refuse some trade.
REFUSED = "the rivals' refused trade"


@dataclass(frozen=True, eq=False)
class Rivals:
    """Their trade is held: it is part of the utility's balances and limits, like a load."""

    term: int  # the last year in which any site trades
    networks: tuple[str, ...]  # those that any site is connected to
    trade: Trade = field(default_factory=dict)

    def since(self, step: int) -> Rivals:
        """For a timeline that begins with this step."""
        return replace(self, trade={lane: mw[step:] for lane, mw in self.trade.items()})
