"""The keys `co2` and `primary_energy` of a contract."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar

from pydantic import Field

from actors.parameters.base import PRIMARY, Fault, quantity
from actors.parameters.varying import Varying
from actors.time.timeline import Timeline
from bilevel.arrays import Floats
from contracts.prices.form import Provision

IMPORTED, EXPORTED = "What the site is charged for imported heat.", "Its credit for export. By default as import."
SITE_HEAT, CAP = (
    "What the site's heat counts for in the utility's limits.",
    "The most that the utility may have a year.",
)


class Footprint(Provision):
    """The limits hold in each year of the term, and utility_cap in the utility's reference too. The utility gets no
    credit for the heat that it supplies to the site.
    """

    YEARLY = ("utility_cap",)
    SCALE: ClassVar[float] = 1.0  # from the unit of the factors to that of the totals
    DECLARED: ClassVar[str]  # where a party's model has the amounts
    REPORTED: ClassVar[str]  # and where its operation has them

    network: Varying | None = None
    displaced: Varying | None = None
    site_heat: Varying = 0.0
    utility_cap: Varying | None = None
    site_no_worse: bool = Field(False, description="With its traded heat, the site has no more than its reference.")
    utility_no_worse: bool = Field(False, description="The utility has no more than its reference.")

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        if self.site_no_worse and self.network is None and self.displaced is None:
            yield Fault(("site_no_worse",), "needs network, the factor of the heat that is traded.")

    def _a_year(self, factor: Varying | None, timeline: Timeline) -> Floats:
        return timeline.per_step(0.0 if factor is None else factor) * timeline.hours * self.SCALE

    def of_import(self, timeline: Timeline) -> Floats:
        """The t or MWh a year that 1 MW in each step counts for."""
        return self._a_year(self.network, timeline)

    def of_export(self, timeline: Timeline) -> Floats:
        return self._a_year(self.network if self.displaced is None else self.displaced, timeline)

    def of_site_heat(self, timeline: Timeline) -> Floats:
        return self._a_year(self.site_heat, timeline)


class Co2(Footprint):
    """The key `co2` of a contract: the CO2 of traded heat, and limits on each party's.

    If it is `priced`, the books call it `traded co2`. That changes nothing under a cooperative contract.
    """

    SCALE, DECLARED, REPORTED = 1e-3, "emissions", "co2_tonnes"

    network: Varying | None = quantity("kg/MWh", IMPORTED, None)
    displaced: Varying | None = quantity("kg/MWh", EXPORTED, None)
    site_heat: Varying = quantity("kg/MWh", SITE_HEAT, 0.0)
    utility_cap: Varying | None = quantity("t", CAP, None, also="t/a")
    priced: bool = Field(False, description="The parties pay each other the site's CO2 price on traded heat.")

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        yield from super().conflicts(timeline)
        if self.priced and self.network is None and self.displaced is None:
            yield Fault(("priced",), "needs network, the factor of the heat that is traded.")


class PrimaryEnergy(Footprint):
    """The key primary_energy of a contract: the same for primary energy."""

    DECLARED, REPORTED = "primary_energy", "primary_energy_mwh"

    network: Varying | None = quantity(PRIMARY, IMPORTED, None)
    displaced: Varying | None = quantity(PRIMARY, EXPORTED, None)
    site_heat: Varying = quantity(PRIMARY, SITE_HEAT, 0.0)
    utility_cap: Varying | None = quantity("MWh", CAP, None, also="MWh/a")
