"""Who pays which investment."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field, field_validator

from actors.actor import Party
from actors.parameters.base import FRACTIONS, Fault, Number, naming
from actors.parameters.numbers import in_unit
from actors.system import PARTIES, System
from actors.time.timeline import Timeline, choices
from bilevel.arrays import Floats, Mask
from contracts.clauses.base import Clause
from contracts.prices.wording import Wording

if TYPE_CHECKING:
    from actors.modelling.ledger import Cost, Entry
    from contracts.billing.bill import Bill
    from contracts.billing.statement import Statement
    from contracts.deal import Plan
    from contracts.parties import Parties
    from contracts.references import References


class InvestmentSplit(Clause):
    """One party refunds a share of the other's investments, after subsidy, in the years of the term.

    Each refund is due when its investment is paid, as in `utility_pays: {station: 1, lift: 0.5}`. A
    station's flow_cost is an investment of its own, `station flow`. The site sizes its plants at its own share of the
    cost. Under site_pays, the sizes become part of the deal: the site chooses them, no smaller than the utility would
    build alone.

    With `residual_value: payer`, each party gets the share that it paid for, whenever the term ends. With `owner`, the
    owner keeps it all, which may make it worth building too much.
    """

    TITLE = "Contribution to investments"
    IS_OF_THE_WHOLE = True
    type: Literal["investment_split"] = "investment_split"
    utility_pays: dict[str, Number] = naming(
        ["component", "station"], "Its share of each of the site's investments.", {}
    )
    site_pays: dict[str, Number] = naming(["utility component"], "Its share of each of the utility's investments.", {})
    with_maintenance: bool = Field(False, description="Their maintenance is shared in the same way.")
    residual_value: Literal["payer", "owner"] = Field("payer", description="Who gets what is left of them at the end.")

    @property
    def fits_calls(self) -> bool:
        return not self.site_pays

    def words(self, wording: Wording) -> str:
        site, utility, sentences = wording.site, wording.utility, []
        for payer, owner, shares in ((utility, site, self.utility_pays), (site, utility, self.site_pays)):
            if shares:
                parts = wording.listed([f"{wording.percent(own)} of “{name}”" for name, own in shares.items()])
                sentences.append(f"Of the {owner}'s investments, the {payer} pays {parts}.")
        return " ".join(sentences) + " It pays the same share of the maintenance." * self.with_maintenance

    def small_print(self, wording: Wording) -> Iterator[str]:
        yield (
            "A share is of the cost after any subsidy. It is due when the owner pays that cost, also for a replacement "
            "within the term. It does not pass ownership."
        )
        if self.residual_value == "payer":
            yield (
                f"At the end of {wording.last_year} the owner pays back the same share of any residual value, which is "
                "the cost written down evenly over the plant's life. This lapses on a closure."
            )
        else:
            yield "The owner keeps any residual value."

    @field_validator("utility_pays", "site_pays")
    @classmethod
    def _as_shares(cls, shares: dict[str, float]) -> Any:
        return in_unit(shares, "share")

    @property
    def kinds(self) -> tuple[str, ...]:
        return ("investment", "maintenance") if self.with_maintenance else ("investment",)

    @property
    def fits_marginal_prices(self) -> bool:
        return not self.site_pays

    def shares(self, owner: Party) -> Mapping[str, float]:
        """As payments from the site, for each EUR that the owner invests."""
        return self.site_pays if owner == "utility" else {name: -share for name, share in self.utility_pays.items()}

    @property
    def rewarded(self) -> set[str]:
        """The site's investments whose residual value it keeps without having paid for it."""
        return set(self.utility_pays) if self.residual_value == "owner" else set()

    def conflicts(self, timeline: Timeline) -> Iterator[Fault]:
        if not (self.utility_pays or self.site_pays):
            yield Fault((), "splits nothing. Give it utility_pays or site_pays, such as {station: 1}.")
        for key in ("utility_pays", "site_pays"):
            for name, share in getattr(self, key).items():
                if not 0 <= share <= 1:
                    yield Fault((key, name), f"is {share:g}. It must lie between 0 and 1. {FRACTIONS}")

    def refusals(self, item: str, system: System, stations: Sequence[str]) -> Iterator[Fault]:
        for owner in PARTIES:
            further = {**system.stations, **system.station_flows} if owner == "site" else {}
            parts = {**system.actor(owner).components, **further}
            known = [name for name, part in parts.items() if getattr(part, "invest", None)]
            for name in self.shares(owner):
                if name not in known:
                    yield Fault((owner,), f"invests in no {name!r}, which {item!r} splits. {choices(name, known)}")

    def _shared_years(self, line: Cost | Entry, system: System) -> Mask:
        """Of the years 0 to `years`, those in which this line of the owner's books is shared."""
        years = np.arange(system.economics.years + 1)
        if line.is_after_term:
            return np.zeros(len(years), dtype=bool)
        if line.bought_in is None:
            return years <= system.term
        return np.full(len(years), self.residual_value == "payer" and line.bought_in <= system.term)

    def _refunds(self, item: str, parties: Parties, owner: Party) -> list[Cost]:
        from actors.modelling.ledger import Cost

        model, shares = parties.model(owner), self.shares(owner)
        refunds = []
        for cost in model.declared.costs:
            if cost.kind in self.kinds and shares.get(cost.item):
                due = cost.factors(model.economics) * self._shared_years(cost, parties.system)
                refunds.append(Cost(item, "transfer", cost.amount * shares[cost.item], tuple(due)))
        return refunds

    def build(self, bill: Bill) -> None:
        bill.payments += self._refunds(bill.item, bill.parties, "site")

    def on_the_utility(self, item: str, references: References) -> list[Cost]:
        return self._refunds(item, references.parties, "utility")

    def residual_passed_on(self, plan: Plan) -> Floats:
        """The part of the payments in each of the years 0 to `years` that is a share of residual values."""
        return self._passed_on(plan, lambda entry: entry.bought_in is not None)

    def owed(self, statement: Statement) -> Floats:
        return self._passed_on(statement.plan, lambda entry: entry.kind in self.kinds)

    def _passed_on(self, plan: Plan, counts: Callable[[Entry], bool]) -> Floats:
        owed = np.zeros(plan.system.economics.years + 1)
        for owner, operation in plan.operations.items():
            for entry in operation.entries:
                if counts(entry):
                    shared = entry.by_year(operation.economics) * self._shared_years(entry, plan.system)
                    owed += self.shares(owner).get(entry.item, 0.0) * shared
        return owed
