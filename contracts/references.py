"""Each party's cheapest plan with the station closed. Every NPV is measured against it."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from actors.actor import Party
from actors.modelling.operation import Operation
from actors.system import PARTIES
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.log import logged
from bilevel.milp.linear import is_long
from bilevel.milp.linking import LINKING_ROWS
from bilevel.milp.minimise import minimise, minimise_closely
from bilevel.milp.polishing import polished
from bilevel.milp.program import Program
from bilevel.milp.relax_and_fix import is_a_chain
from bilevel.milp.solution import Ending, Solution
from bilevel.parallel import each
from contracts.deal import NoPlanError, UnboundedError
from contracts.diagnosis import why_infeasible, why_unbounded
from contracts.parties import Parties

logger = logging.getLogger(__name__)
# A reference that is too dear flatters every NPV. So it is solved exactly unless it has many on/off decisions,
# and then at first to this share of the run's gap, because a party's cost is many times its NPV.
SHARE_OF_THE_GAP = 0.02
# Shares of the time for such a one. A chain ends at the soft one if it has a plan, so it may take more to find that.
SOFT_TIME, HARD_TIME, HARD_TIME_OF_A_CHAIN = 0.07, 0.4, 0.8


class References:
    """Solved on first use, and kept for all contracts."""

    def __init__(self, parties: Parties) -> None:
        self.parties = parties
        self.seconds: dict[Party, float] = {}
        self._solved: dict[Party, Solution] = {}
        self._idle: dict[Party, Solution] = {}

    def within(self, parties: Parties) -> References:
        """The same references, for parties with further rows that these keep."""
        if parties is self.parties:
            return self
        other = References(parties)
        other.seconds = self.seconds
        for party, found in self._solved.items():
            added = parties.model(party).program.n_rows - self.parties.model(party).program.n_rows
            other._solved[party] = (
                found if found.duals is None else replace(found, duals=np.pad(found.duals, (0, added)))
            )
        return other

    def __getitem__(self, party: Party) -> Solution:
        """The objective is the yearly equivalent of the party's cost."""
        return self._solved[party]

    def adopt(self, other: References, parties: Iterable[Party] = PARTIES) -> None:
        """Takes over those of a negotiation in which these parties have the same references."""
        for party in other._solved.keys() & parties:
            self._solved[party], self.seconds[party] = other[party], other.seconds.get(party, 0.0)

    def values(self, party: Party) -> Floats:
        values = self[party].values
        assert values is not None
        return values

    def operation(self, party: Party) -> Operation:
        return self.parties.alone.model(party).operation(self.values(party))

    def idle(self, party: Party, budget: Budget) -> Solution:
        """The cheapest plan without trade under a contract. It is the reference, unless sizes or extensions differ."""
        if self.parties.held.is_as_alone(party):
            return self[party]
        known = self._idle.get(party)
        if known is None or (known.ending is Ending.STOPPED and known.values is None):
            self._idle[party] = _first_plan(self.parties.closed(party), budget.silent(), budget.gap)
        return self._idle[party]

    def find_idle(self, budget: Budget) -> None:
        """Before a search, which then needs no more time for them. Those that the clock cut short are solved anew."""
        self._idle = {party: found for party, found in self._idle.items() if found.ending is not Ending.STOPPED}
        self.start(budget)

    def start(self, budget: Budget) -> list[Floats] | None:
        """The idle values of each party, if each has some."""
        found = [self.idle(party, budget).values for party in self.parties.present]
        known = [values for values in found if values is not None]
        return known if len(known) == len(found) else None

    def absolute_gap(self, party: Party) -> float:
        """The distance to its bound: by how much the yearly cost may be too high."""
        return max(self[party].objective - self[party].bound, 0.0)

    def find_all(self, budget: Budget) -> None:
        """Long ones side by side."""
        alone, missing = self.parties.alone, [party for party in self.parties.present if party not in self._solved]
        if budget.warm_starts is None and all(is_long(alone.model(party).program) for party in missing):
            each(partial(self.find, budget=budget), missing)
        for party in missing:
            self.find(party, budget)

    def find(self, party: Party, budget: Budget) -> None:
        if party in self._solved:
            return
        start, alone = time.monotonic(), self.parties.alone
        program, rough_gap = alone.closed(party), budget.gap
        budget = replace(budget.silent(), gap=SHARE_OF_THE_GAP * budget.gap if is_hard(program) else 0.0)
        logger.info("Solving the reference of the %s: its cheapest plan without the connection.", party)
        search = logged(budget, f"Yearly cost of the {party} alone in {self.parties.system.currency}")
        found = _first_plan(program, search, rough_gap) if is_hard(program) else minimise(program, search)
        if found.ending is Ending.UNBOUNDED:
            raise UnboundedError(why_unbounded(alone, party, budget))
        if found.ending is Ending.INFEASIBLE:
            if party == "utility" and alone.system.rivals and alone.system.rivals.trade:
                raise NoPlanError("infeasible")  # it cannot follow them, which is no fault of the case
            raise NoPlanError("infeasible", *why_infeasible(alone, party, budget))
        if found.values is None:
            raise NoPlanError("interrupted" if budget.interrupt.is_set() else "time_limit")
        self._keep(party, found, budget)
        self.seconds[party] = time.monotonic() - start

    def tighten(self, party: Party, allowed_gap: float, budget: Budget) -> None:
        if self.absolute_gap(party) > allowed_gap:
            found = minimise(self.parties.alone.closed(party), budget.to_within(allowed_gap), self.values(party))
            self._keep(party, replace(found, bound=max(found.bound, self[party].bound)), budget)

    def _keep(self, party: Party, found: Solution, budget: Budget) -> None:
        assert found.values is not None
        model = self.parties.alone.model(party)
        values = found.values
        if party == "utility" and found.bound < found.objective:  # without trade this is its dispatch, and certified
            values, _ = polished(model.program, values, budget)
        values = model.tidy(values)
        objective = model.program.objective(values)
        is_exact = found.bound >= objective - model.program.noise(values)
        self._solved[party] = replace(
            found, values=values, objective=objective, bound=objective if is_exact else found.bound
        )


def is_hard(program: Program) -> bool:
    return bool(program.integer.sum() + len(program.sos1_pairs) >= LINKING_ROWS)


def _first_plan(program: Program, budget: Budget, rough_gap: float) -> Solution:
    """It leaves most of the time to the contract. If that was too little, a plan within the `rough_gap` will do."""
    if not is_hard(program):
        return minimise_closely(program, budget)
    share = HARD_TIME_OF_A_CHAIN if is_a_chain(program) else HARD_TIME
    found = minimise_closely(program, budget.soft_share(SOFT_TIME).share(share))
    if found.values is None and found.ending in (Ending.STOPPED, Ending.UNPROVEN) and budget.deadline < math.inf:
        return minimise(program, replace(budget, gap=rough_gap))
    return found
