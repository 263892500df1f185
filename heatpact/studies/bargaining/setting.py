"""What a search over prices is about, checked before anything is solved."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass

from actors.parameters.base import Fault
from actors.station import STATION
from actors.time.timeline import choices
from bilevel.budget import Budget
from bilevel.milp.linking import LINKING_ROWS
from bilevel.warm_start_cache import WarmStartCache
from contracts.bargaining.best_response import ResponseOracle
from contracts.negotiation import Negotiation
from contracts.terms import Contractual
from heatpact.cases.case import Case, origin_of
from heatpact.studies.frame.options import DEFAULT_GAP, Options, SolverName, check_case, chosen_contracts
from heatpact.studies.frame.prices import check_price_search

# A cent needs a far tighter gap than a run does. With many on/off decisions that one would never close.
TIGHT_GAP = 1e-6
STEPS_TO_SOLVE, FEWEST_SOLVES, MOST_SOLVES = 20_000, 20, 1000


@dataclass(frozen=True)
class Setting:
    contract: str | None
    station: str
    low: float
    high: float
    gap: float | None
    time_limit: float | None
    solver: SolverName
    max_solves: int | None

    def __post_init__(self) -> None:
        Options(DEFAULT_GAP if self.gap is None else self.gap, self.time_limit, self.solver)  # which checks them
        check_price_search(self.low, self.high, self.max_solves)

    def solves(self, case: Case) -> int:
        return self.max_solves or min(max(STEPS_TO_SOLVE // case.system.timeline.n_steps, FEWEST_SOLVES), MOST_SOLVES)

    def oracle(self, case: Case, interrupt: threading.Event, tell: Callable[[], None] = lambda: None) -> ResponseOracle:
        terms = case.contracts[self.contract] if self.contract else Contractual(export_price=0, import_price=self.high)
        assert isinstance(terms, Contractual)
        negotiation = Negotiation(case.system)
        decisions = sum(negotiation.parties.model(party).program.integer.sum() for party in negotiation.parties.present)
        gap = (TIGHT_GAP if decisions < LINKING_ROWS else DEFAULT_GAP) if self.gap is None else self.gap
        budget = Budget(solver=self.solver, gap=gap, interrupt=interrupt, warm_starts=WarmStartCache())
        is_long = self.gap is None and case.system.timeline.n_steps >= LINKING_ROWS
        rough_gap, run_gap = DEFAULT_GAP if is_long else gap, DEFAULT_GAP if self.gap is None else self.gap
        return ResponseOracle(negotiation, terms, self.station, budget, rough_gap, self.time_limit, tell, run_gap)


def priced_contract(case: Case, name: str | None, station: str | None, is_needed: bool) -> tuple[str | None, str]:
    """The names of the contract and the station. A case's only contractual contract need not be named."""
    check_case(case)
    priced = [contract for contract, terms in case.contracts.items() if isinstance(terms, Contractual)]
    cure = f"Choose from: {', '.join(priced)}." if priced else "Add one with model: contractual."
    faults = []
    if name is not None and chosen_contracts(case, name)[0] not in priced:
        faults.append(
            Fault(("contracts", name), f"is {case.contracts[name].model}, so it has no price to vary. {cure}")
        )
    if name is None and is_needed and len(priced) != 1:
        faults.append(Fault(("contracts",), f"has {len(priced)} with given prices, and one has to be named. {cure}"))
    if not case.utility.components:
        faults.append(Fault(("utility",), "has no components, so its gain at a price cannot be worked out."))
    if station is not None and station not in case.system.stations:
        faults.append(Fault(("stations",), f"has none called {station!r}. {choices(station, case.system.stations)}"))
    if faults:
        raise origin_of(case).error(faults)
    return name or (priced[0] if is_needed else None), station or STATION
