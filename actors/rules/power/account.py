"""The figures that a plan's profit and its CO2 are measured by. They change no plan and no book."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Surroundings
from actors.components.processes.demand import Demand
from actors.parameters.base import Fault, Number, naming, quantity
from actors.parameters.varying import Varying
from actors.rules.base import Rule
from actors.rules.keys import Names
from actors.time.timeline import choices

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder

COLD_AFTER = 3.0  # hours, after Galati


class Account(Rule):
    """profit = Σ hours × heat_price × the heat that the customers draw − the yearly cost

    It changes no plan and no book, and gives the figures that the result is measured by.
    """

    type: Literal["account"] = "account"
    of: Names = naming(["component"], "The demands that are the customers.")
    heat_price: Varying | None = quantity("EUR/MWh", "What they pay.", None)
    reference_boiler: Number | None = quantity("share", "The efficiency that heat is credited at.", None, gt=0, le=1.5)
    heat_co2: Varying | None = quantity(
        "kg/MWh", "The emissions of the heat that they would get otherwise.", None, ge=0
    )
    power_co2: Varying | None = quantity("kg/MWh", "The emissions of the power that sales displace.", None, ge=0)
    cold_after: Number = quantity("h", "The rest after which a start is a cold one.", COLD_AFTER, ge=0)

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        known = [name for name, part in actor.components.items() if isinstance(part, Demand)]
        if not self.of:
            yield Fault(("of",), "is empty. Name at least one demand.")
        for name in (name for name in self.of if name not in known):
            yield Fault(("of",), f"names {name!r}, which is no demand. {choices(name, known)}")
        if (self.heat_co2 is None) != (self.power_co2 is None):
            yield Fault((), "has only one of heat_co2 and power_co2. Give both, or neither.")
        if account_of(actor) is not self:
            yield Fault((), "is a second account. Name all customers in one.")

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        """Sales of a load that has to be met are a constant, and would only blur the gap."""


def account_of(actor: Actor) -> Account | None:
    return next((rule for rule in actor.rules.values() if isinstance(rule, Account)), None)
