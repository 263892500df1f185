"""Prices that change at another rate than the case's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from actors.components.base import Surroundings
from actors.money.economics import Economics, PriceChanges, price_change
from actors.parameters.base import Fault, Number, naming
from actors.rules.base import Rule
from actors.rules.keys import Names
from actors.time.timeline import choices

if TYPE_CHECKING:
    from actors.actor import Actor
    from actors.modelling.unit import UnitBuilder


class PriceChange(Rule):
    """In place of those in economics.price_changes, for the payments of some components or rules."""

    type: Literal["price_change"] = "price_change"
    of: Names = naming(["component", "rule", "station"], "The components and rules whose prices change at these rates.")
    capital: Number | None = price_change("their investments and replacements grow", None)
    labour: Number | None = price_change("their wages grow", None)
    maintenance: Number | None = price_change("their maintenance grows", None)
    energy: Number | None = price_change("the prices of what they buy grow", None)
    revenue: Number | None = price_change("the prices of what they sell grow", None)

    @property
    def rates(self) -> dict[str, float]:
        return {key: rate for key in PriceChanges.model_fields if (rate := getattr(self, key)) is not None}

    def conflicts(self, around: Surroundings, actor: Actor) -> Iterator[Fault]:
        stations = [name for name in around.grids if name not in actor.grids]
        known = [*actor.components, *stations, *actor.rules]
        others = [rule for rule in actor.rules.values() if isinstance(rule, PriceChange) and rule is not self]
        if not (self.of and self.rates):
            yield Fault((), "changes nothing. It needs names in of, and a rate such as 'energy: 0'.")
        for name in self.of:
            if name not in known:
                yield Fault(("of",), f"names {name!r}, which is no component or rule. {choices(name, known)}")
            elif any(name in rule.of and rule.rates.keys() & self.rates.keys() for rule in others):
                yield Fault(("of",), f"names {name!r}, for which another rule gives the same rate. Keep one.")

    def reprice(self, economics: dict[str, Economics]) -> None:
        for name in economics.keys() & self.of:  # a rule may have been lifted
            changes = economics[name].price_changes.model_copy(update=self.rates)
            economics[name] = economics[name].model_copy(update={"price_changes": changes})

    @property
    def makes_prices_drift(self) -> bool:
        return any(self.rates.values())

    def build(self, unit: UnitBuilder, actor: Actor) -> None:
        """All is done by `reprice`."""
