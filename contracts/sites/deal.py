"""What comes of negotiating one contract with several sites."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from actors.parameters.base import Fault
from bilevel.checks import Certificate
from contracts.deal import Deal, Exit, Figure, Plan, Status

# The openings by which these warnings are known.
NO_EQUILIBRIUM = "No equilibrium was found"
OTHER_EQUILIBRIA = "There may be other equilibria"
OVERPAID = "The sites' prices cannot all hold at once"
MUTUAL_RELIANCE = "The sites rely on each other's trade"
OPEN_SHARES = "The shares are not proven"


@dataclass(frozen=True, eq=False)
class JointDeal:
    """Without a plan it has no `network` and no `sites`, and `faults` says why."""

    status: Status
    # The utility with all sites. Its system has an empty site, and every station under the name SITE.STATION.
    # Its operations and references hold only the utility's, whose payments are the items SITE.ITEM.
    # Without a utility that has components, they are empty.
    network: Plan | None = None
    # Each site's two-party deal, with the others' trade held. The utility's figures in it are what this site adds.
    sites: Mapping[str, Deal] = field(default_factory=dict)
    gap: float | None = None
    certificate: Certificate | None = None
    faults: tuple[Fault, ...] = ()  # with their paths in the case
    warnings: tuple[str, ...] = ()  # about the whole, or the utility. Each site's own are in its deal.
    method: str = ""
    exit: Exit | None = None  # the utility's, if all sites leave
    figures: Mapping[str, Figure | bool | str | Mapping[str, list[float]]] = field(default_factory=dict)

    @property
    def npvs(self) -> dict[str, float]:
        """Of each site, and then of the utility."""
        npvs = {name: deal.plan.npv("site") for name, deal in self.sites.items() if deal.plan is not None}
        if self.network is not None and "utility" in self.network.operations:
            npvs["utility"] = self.network.npv("utility")
        return npvs
