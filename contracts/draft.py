"""What a participation model hands back, before it is certified."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from actors.actor import Party
from actors.modelling.ledger import Entry
from bilevel.arrays import Floats, Indices
from bilevel.budget import Budget
from contracts.deal import Figure


@dataclass(frozen=True, eq=False)
class Pricing:
    """The dispatch that sets the prices, over the utility's columns, and the duals of all the utility's rows."""

    values: Floats
    duals: Floats
    cost: Floats  # of those columns
    upper: Floats  # their bounds, which may hold a market to one direction
    hours: Floats  # in each step, the dual of a price of 1 EUR/MWh


@dataclass(frozen=True, eq=False)
class Draft:
    values: Mapping[Party, Floats]  # over each party's own columns
    export_price: Floats
    import_price: Floats
    transfers: tuple[Entry, ...]  # what the site pays to the utility
    gain: float  # the NPV that was maximised, by the optimisation's own objective
    bound: float  # no plan gains more
    method: str  # what found the plan and proved the bound
    dispatch_gap: float = 0.0  # by how much the utility's yearly cost may be above its least
    pricing: Pricing | None = None
    figures: Mapping[str, Figure] = field(default_factory=dict)
    agreed: Indices | None = None  # the utility's columns that the contract settles, and its dispatch leaves alone
    dispatch_duals: Floats | None = None  # of the utility's rows. The certificate checks them in place of a new solve.

    def is_proven(self, budget: Budget) -> bool:
        """Within the budget's gap, leaving aside any gap of the references."""
        return self.bound - self.gain <= budget.allowance(self.gain)
