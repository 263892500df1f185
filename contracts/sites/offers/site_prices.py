"""The export prices at which one site and the utility would both sign, in any company of the other sites."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from contracts.sites.offers.outcome import SOME_MWH, Outcome, Sites
from contracts.sites.offers.signing_range import SigningRange


@dataclass(frozen=True)
class SitePrices:
    """At another price the utility may want other sites beside this one, so one combination that suits is enough."""

    name: str
    scans: Mapping[Sites, SigningRange]  # by combination
    is_complete: bool  # whether those are all combinations with this site, against a proven alternative

    @property
    def is_finished(self) -> bool:
        return all(scan.is_finished for scan in self.scans.values())

    @property
    def is_sampled(self) -> bool:
        return not all(scan.is_proven for scan in self.scans.values())

    @property
    def is_proven(self) -> bool:
        return self.is_complete and not self.is_sampled

    @property
    def failure(self) -> Outcome | None:
        return next((scan.failure for scan in self.scans.values() if scan.failure is not None), None)

    @property
    def zones(self) -> list[tuple[float, float]]:
        """The first and last price of each stretch."""
        merged: list[tuple[int, int]] = []
        for low, high in sorted(zone for scan in self.scans.values() for zone in scan.zones):
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = merged[-1][0], max(merged[-1][1], high)
            else:
                merged.append((low, high))
        return [(low / 100, high / 100) for low, high in merged]

    @property
    def agreed(self) -> list[tuple[float, Outcome]]:
        """The solves that suit both, by rising price."""
        found = [(cent / 100, scan.outcomes[cent]) for scan in self.scans.values() for cent in scan.agreed]
        return sorted(found, key=lambda solve: solve[0])

    @property
    def sells_from(self) -> float | None:
        """The lowest price that suits both and at which the site does not only buy."""
        return next((price for price, outcome in self.agreed if outcome.export_mwh[self.name] > SOME_MWH), None)

    @property
    def buys(self) -> bool:
        solves = (outcome for scan in self.scans.values() for outcome in scan.outcomes.values())
        return any(outcome.import_mwh.get(self.name, 0.0) > SOME_MWH for outcome in solves)
