"""What the other sites on a utility's networks trade, while one site plans."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from bilevel.arrays import Floats


@dataclass(frozen=True, eq=False)
class Rivals:
    """Their trade is held: it is part of the utility's balances, like a load. The MW are by network and step."""

    term: int  # the last year in which any site trades
    export_mw: Mapping[str, Floats] = field(default_factory=dict)
    import_mw: Mapping[str, Floats] = field(default_factory=dict)

    def on(self, network: str) -> tuple[Floats | float, Floats | float]:
        """What they feed into this grid of the utility's, and what they draw from it."""
        return self.export_mw.get(network, 0.0), self.import_mw.get(network, 0.0)
