"""What every article of a term sheet draws on."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from actors.parameters.varying import ByYear, Curve
from actors.system import System
from actors.time.window import Window
from contracts.clauses.base import Clause
from contracts.terms import Contract, term_years
from heatpact.output.numbers import exact
from heatpact.studies.frame.terms import CaseWording
from heatpact.studies.run.contract_result import ContractResult
from heatpact.studies.run.sites.pair import Standing

NAMES = {"site": "Company", "utility": "Utility"}
AnyClause = TypeVar("AnyClause", bound=Clause)


@dataclass
class SheetWording(CaseWording):
    """It notes what it has referred to, since a contract has to define that."""

    site: str = NAMES["site"]
    utility: str = NAMES["utility"]
    undefined: dict[str, None] = field(default_factory=dict)  # the names of series, in their order
    periods: set[int] = field(default_factory=set)

    def year(self, year: int) -> str:
        first = self.system.economics.start_year
        return f"contract year {year}" if first is None else str(first + year - 1)

    def unit(self, unit: str) -> str:
        return super().unit(unit.replace("/MW·a", " per MW a year"))

    def series(self, value: Any) -> str:
        if not isinstance(name := getattr(value, "series", value), str):
            return "a schedule to be annexed"
        self.undefined[name] = None
        return f"“{name}”"

    def following(self, value: Any) -> str:
        if not isinstance(value, Curve):
            return super().following(value)
        points = ", ".join(f"{exact(level)} at {exact(place)}" for place, level in value.curve.items())
        return f"{super().following(value)} in straight lines through {points}"

    def value(self, value: Any, unit: str) -> str:
        words = super().value(value, unit)
        if unit.startswith("EUR") or isinstance(value, ByYear) or not np.ptp(self.system.timeline.per_step(value)):
            return words
        return f"{words}, {self.following(value)}"

    def window(self, window: Window) -> str:
        self.periods.update(window.periods or ())
        return super().window(window)


@dataclass(frozen=True)
class Sheet:
    system: System
    terms: Contract
    result: ContractResult
    wording: SheetWording
    disclose: bool
    standing: Standing | None = None  # where the site has rivals

    @property
    def term(self) -> int:
        return term_years(self.system, self.terms)

    @property
    def is_on_call(self) -> bool:
        return self.terms.is_on_call

    def stations_for(self, way: str) -> list[str]:
        """Those at which "export" or "import" is not shut."""
        limits = {name: getattr(station, f"{way}_limit") for name, station in self.system.stations.items()}
        return [name for name, most in limits.items() if most is None or self.system.timeline.per_step(most).any()]

    def at(self, station: str) -> str:
        """To follow a word. It is empty where there is only one delivery point."""
        return f" at “{station}”" if len(self.system.stations) > 1 else ""

    def clauses(self, kind: type[AnyClause]) -> list[tuple[str, AnyClause]]:
        """Each with its line in the books."""
        return [(item, clause) for item, clause, _ in self.terms.all_clauses(self.system) if isinstance(clause, kind)]

    def wording_of(self, item: str) -> SheetWording:
        return self.wording.of_clause(self.terms, item, self.result.figures)
