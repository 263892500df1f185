"""What the utility can say of the site's heat beforehand, from its own plant with the stations closed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.big_m import heavy_entries, without_entries
from bilevel.milp.blocks import find_blocks
from bilevel.milp.linking import LINKING_ROWS
from bilevel.milp.minimise import minimise_closely
from bilevel.milp.program import Program, no_pairs, rows_of
from bilevel.milp.solution import Solution, SolverError
from bilevel.milp.sos1 import separated
from bilevel.milp.split import solve_split
from contracts.linear_utility import with_meters_as_in, without_marginal_prices

if TYPE_CHECKING:
    from contracts.parties import Parties, StationLink

NUDGE = 1e-4  # MW. Where a plant is just full, this little more or less tells which side's cost counts.
TRIFLE = 1e-4  # EUR/MWh


class Outlook:
    """Plants may be partly on here, but not partly built. Answers are kept."""

    def __init__(self, parties: Parties, posting: Outlook | None = None) -> None:
        """Beside rivals, marginal costs are those that the utility is `posting` before any site trades."""
        self._posting = posting
        self._parties, whole = parties, parties.utility.program
        self._program = replace(whole, integer=np.isin(np.arange(whole.n_columns), parties.utility.choices))
        self._hours = parties.system.present_hours(parties.utility.economics)
        # Held sizes change the numbering of the rows, so the caller's links may not fit this program.
        self._rows = {link.name: link.network_rows for link in parties.links}
        self._known: dict[tuple[object, ...], Floats] = {}

    def marginal_cost(self, link: StationLink, direction: str, budget: Budget) -> Floats:
        """What the first MWh of export saves in each step, or the first of import costs, in EUR/MWh."""
        if self._posting is not None:
            return self._posting.marginal_cost(link, direction, budget)
        readings = self.readings(link, direction, budget)
        if readings and not np.allclose(readings[0], readings[1]):
            return np.asarray(np.mean(readings, axis=0))
        return self._kept((link.name, direction), lambda: self._margin(link, direction, 1.0, budget))

    def readings(self, link: StationLink, direction: str, budget: Budget) -> list[Floats]:
        """Where a storage or a size ties the steps together: the cost if later steps get more heat, and if earlier do.

        If these differ it is not unique. Their mean is posted then, so that no solver gets to choose.
        """
        if self._posting is not None:
            return self._posting.readings(link, direction, budget)
        blocks = find_blocks(self._as_built(budget).relaxed()).of_row[self._rows[link.name]]
        if len(np.unique(blocks)) == len(blocks):
            return []
        rising = np.linspace(0.5, 1.0, len(blocks))
        return [
            self._kept((link.name, direction, order), partial(self._margin, link, direction, rising[::order], budget))
            for order in (1, -1)
        ]

    def _margin(self, link: StationLink, direction: str, shares: Floats | float, budget: Budget) -> Floats:
        sign, rows, program = 1.0 if direction == "export" else -1.0, self._rows[link.name], self._as_built(budget)
        nudge = np.full(len(self._hours), NUDGE) * shares
        room = self._most(program, [link], [nudge], None, budget, sign)
        shift = np.bincount(rows, sign * link.arriving_share * room / 2, program.n_rows)
        nudged = replace(program.relaxed(), row_lower=program.row_lower - shift, row_upper=program.row_upper - shift)
        if (duals := _solved(solve_split, nudged, budget).duals) is None:
            raise without_marginal_prices()
        return duals[rows] / self._hours * (link.arriving_share if sign > 0 else 1.0)

    def _as_built(self, budget: Budget) -> Program:
        """The program that is left once the utility has decided what to build, and whether to buy or to sell."""
        program = self._program
        if not (program.integer.any() or len(self._parties.two_way_markets(budget))):
            return program
        decided = self._kept(("decided",), lambda: _values(self._program, budget))
        program = with_meters_as_in(program, self._parties.two_way_markets(budget), decided)
        return without_entries(
            program.fixing(program.integer, decided[program.integer].round()), heavy_entries(program)
        )

    def worth_taking(self, link: StationLink, most: Floats, price: Floats, budget: Budget) -> Floats:
        """The MW in each step that the utility would buy at this price. It takes heat that just breaks even."""

        def work_out() -> Floats:
            discount = np.linspace(2 * TRIFLE, TRIFLE, len(price))  # of equal steps, it takes the earlier
            program = self._supplied(self._program, link, most, (price - discount) * self._hours)
            return _values(program, budget)[self._program.n_columns :].clip(0.0, most)

        return self._kept((link.name, most.tobytes(), price.tobytes()), work_out)

    def most_taken(
        self, links: Sequence[StationLink], limits: Sequence[Floats], offer: Floats, budget: Budget
    ) -> Floats:
        """The MW of an offer in each step that the networks can take, at any cost."""
        key = (*(link.name for link in links), "offer", offer.tobytes(), *(limit.tobytes() for limit in limits))
        return self._kept(key, lambda: self._most(self._program, links, limits, offer, budget))

    def _most(
        self,
        program: Program,
        links: Sequence[StationLink],
        limits: Sequence[Floats],
        total: Floats | None,
        budget: Budget,
        sign: float = 1.0,
    ) -> Floats:
        program, count = replace(program, cost=0 * program.cost, offset=0.0), len(self._hours)
        for link, limit in zip(links, limits, strict=True):
            program = self._supplied(program, link, limit, -self._hours / self._hours.max(), sign)
        fed = self._program.n_columns + np.arange(len(links) * count).reshape(len(links), count)
        if total is not None:
            program = program.with_rows(rows_of(program.n_columns, *((flow, 1.0) for flow in fed)), -np.inf, total)
        return np.asarray(_values(program, budget)[fed].sum(axis=0))

    def _supplied(self, program: Program, link: StationLink, most: Floats, cost: Floats, sign: float = 1.0) -> Program:
        entries = sparse.csr_array(rows_of(program.n_rows, (self._rows[link.name], sign * link.arriving_share)).T)
        return program.with_columns(len(most), upper=most, cost=cost, entries=entries)

    def _kept(self, key: tuple[object, ...], work_out: Callable[[], Floats]) -> Floats:
        if key not in self._known:
            self._known[key] = work_out()
        return self._known[key]


def _solved(method: Callable[[Program, Budget], Solution], program: Program, budget: Budget) -> Solution:
    """These figures are terms of the contract, so neither the clock nor the gap may change them."""
    return method(program, replace(budget.unlimited(), gap=0.0, absolute_gap=0.0))


def _values(program: Program, budget: Budget) -> Floats:
    """With many one-way rules the exact answer may take for ever. Then the relaxation suggests the directions."""
    if len(program.sos1_pairs) < LINKING_ROWS:
        values = _solved(minimise_closely, program, budget).values
    elif (values := _solved(minimise_closely, replace(program, sos1_pairs=no_pairs()), budget).values) is not None:
        values = (
            separated(program, values, budget.unlimited(), solve_split)
            if program.violated_pairs(values).any()
            else values
        )
        if values is None:
            values = _solved(minimise_closely, program, budget).values
    if values is None:
        raise SolverError("The utility has no plan from which to judge the site's heat.")
    return values
