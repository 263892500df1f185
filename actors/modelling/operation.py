"""One party's plan in plain numbers: what it builds, how it runs and what it pays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from actors.modelling.ledger import Entry, present_cost
from actors.money.economics import Economics
from bilevel.arrays import Floats


@dataclass(frozen=True)
class Label:
    """Names one time series of a component."""

    component: str
    quantity: str
    unit: str
    grid: str | None = None  # for a flow into or out of a grid
    feeds: bool = False  # the flow feeds that grid; otherwise it is drawn from it


@dataclass(frozen=True)
class Purchase:
    """What an investment's size is measured in, and the year in which it is paid."""

    unit: str
    year: int


@dataclass(frozen=True, eq=False)
class Operation:
    economics: Economics
    sizes: Mapping[str, float]  # of the investments only
    series: Mapping[Label, Floats]
    entries: tuple[Entry, ...]
    co2_tonnes: Floats  # in a year of each stage, net of credits
    primary_energy_mwh: Floats  # likewise
    investments: Mapping[str, Purchase]  # one for each size
    retired: Mapping[str, float] = field(default_factory=dict)  # how much of these sizes is given up after the term

    @property
    def present_cost(self) -> float:
        return present_cost(self.entries, self.economics)

    def of(self, component: str, quantity: str) -> Floats:
        (found,) = (v for label, v in self.series.items() if (label.component, label.quantity) == (component, quantity))
        return found

    def paying(self, *entries: Entry) -> Operation:
        return replace(self, entries=self.entries + entries)
