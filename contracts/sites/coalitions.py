"""The cooperative model for several sites: what the utility gains with each coalition of them, and who gets what.

Gains are counted a year over the term, so that a payment moves them one for one, whatever each party's interest.
"""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import sparse

from actors.actor import Party
from actors.parameters.base import Fault
from actors.rivals import Trade
from bilevel.arrays import Floats
from bilevel.budget import Budget
from bilevel.milp.minimise import minimise_in_one_piece
from bilevel.milp.program import Program, rows_of
from bilevel.milp.solution import Solution
from contracts.deal import NoPlanError, values_of
from contracts.models.cooperative import search_jointly, term_value
from contracts.parties import Parties, as_loss
from contracts.references import References
from contracts.sites.displacement import traded_mwh
from contracts.sites.seats import Seat
from contracts.terms import Cooperative

logger = logging.getLogger(__name__)
# With the sizes of so many sites, a Benders master takes far longer than one solve of a few weeks.
MANY_SITES, FEW_ROWS = 8, 100_000


@dataclass(frozen=True, eq=False)
class Worth:
    """What a coalition gains together in each year of the term."""

    value: float
    bound: float  # its true gain differs from the value by no more than this does
    export_mwh: Mapping[str, float] = field(default_factory=dict)  # a year, by site
    import_mwh: Mapping[str, float] = field(default_factory=dict)
    trade_alone: Trade | None = None  # of a single site


class JointPlan(NamedTuple):
    found: Solution
    sites: dict[str, Floats]  # over each one's own columns
    utility: Floats
    worth: Worth


def annuity_factors(seats: Sequence[Seat]) -> dict[str, float]:
    """What 1 EUR in each year of the term is worth today, to each site and then to the utility."""
    values = {seat.name: term_value(seat.parties, "site") for seat in seats}
    return values | {"utility": term_value(seats[0].parties, "utility")}


def yearly_factor(parties: Parties, party: Party) -> float:
    """The gain in each year of the term that 1 EUR less in a party's yearly equivalent comes to."""
    return parties.model(party).economics.present_value / term_value(parties, party)


def saving(seat: Seat, party: Party, values: Floats) -> float:
    """Against its reference and before any payment, in each year of the term."""
    saved = seat.pair.references[party].objective - seat.parties.model(party).program.objective(values)
    return saved * yearly_factor(seat.parties, party)


def own_gains(seats: Sequence[Seat], budget: Budget) -> Floats:
    """What each site, and then the utility, gains without any trade, as by building under `reference: as_is`."""
    members: list[tuple[Seat, Party]] = [*((seat, "site") for seat in seats), (seats[0], "utility")]
    idle = [(seat, party, seat.pair.no_worse(seat.terms).idle(party, budget).values) for seat, party in members]
    gains = [saving(seat, party, values) for seat, party, values in idle if values is not None]
    if len(gains) < len(members):
        cause = "include one with no plan without trade under this contract, so no rule can share the gain."
        raise NoPlanError("refused", Fault(("sites",), f"{cause} Give each a site_share in the contract's sites."))
    return np.array(gains)


def joint_plan(seats: Sequence[Seat], terms: Cooperative, budget: Budget) -> JointPlan:
    """The search's objective is minus the gain as an NPV, as it is for two parties."""
    scale = fmean(annuity_factors(seats).values())
    every = [seat.pair.no_worse(seat.terms) for seat in seats]
    members: list[tuple[References, Party]] = [(references, "site") for references in every]
    members.append((seats[0].pair.references, "utility"))
    losses = [
        as_loss(own.parties.model(party).program, scale * yearly_factor(own.parties, party), own[party].objective)
        for own, party in members
    ]
    idle = [own.idle(party, budget).values for own, party in members]
    known = [values for values in idle if values is not None]
    program = joined([references.parties for references in every], losses)
    has_duties = any(seat.terms.footprints or seat.terms.extensions for seat in seats)
    start = np.concatenate(known) if len(known) == len(idle) else None
    if len(seats) >= MANY_SITES and program.n_rows <= FEW_ROWS:
        found = minimise_in_one_piece(program, budget, start)
    else:
        found = search_jointly(program, has_duties, budget, start)
    ends = np.cumsum([loss.n_columns for loss in losses[:-1]])
    *of_sites, of_utility = np.split(values_of(found, budget, bool(terms.extensions)), ends)
    sites = {seat.name: seat.parties.site.tidy(values) for seat, values in zip(seats, of_sites, strict=True)}
    doubt = sum(own.absolute_gap(party) * yearly_factor(own.parties, party) for own, party in members)
    trades, hours = {seat.name: seat.trade(sites[seat.name]) for seat in seats}, seats[0].parties.system.mean_hours
    worth = Worth(
        value=-found.objective / scale + 0.0,
        bound=-min(found.bound, found.objective) / scale + doubt,
        export_mwh={name: traded_mwh(trade, "export", hours) for name, trade in trades.items()},
        import_mwh={name: traded_mwh(trade, "import", hours) for name, trade in trades.items()},
        trade_alone=trades[seats[0].name] if len(seats) == 1 else None,
    )
    return JointPlan(found, sites, of_utility, worth)


def joined(sites: Sequence[Parties], programs: Sequence[Program]) -> Program:
    """The sites' programs and then the utility's, with all their trade in its rows."""
    whole, utility = reduce(Program.beside, programs), programs[-1]
    trade = [_in_the_utilitys_rows(parties, own.n_columns) for parties, own in zip(sites, programs, strict=False)]
    below = sparse.hstack([*trade, sparse.csr_array(utility.matrix.shape)])
    above = sparse.csr_array((whole.n_rows - utility.n_rows, whole.n_columns))
    return replace(whole, matrix=sparse.csr_array(whole.matrix + sparse.vstack([above, below])))


def _in_the_utilitys_rows(parties: Parties, n_columns: int) -> sparse.csr_array:
    """Heat that passes from one site to another counts against the limit of the network too."""
    utility = parties.utility
    entries = rows_of(utility.program.n_rows, (parties.network_rows, 1.0)).T @ parties.injection.matrix(n_columns)
    for link in parties.links:
        rows = utility.declared.limit_rows.get((parties.system.stations[link.name].network, "import"))
        if rows is not None:
            entries += rows_of(utility.program.n_rows, (rows, 1.0)).T @ link.import_.matrix(n_columns)
    return sparse.csr_array(entries)


class Coalitions:
    """Keeps the gains that have been found."""

    def __init__(self) -> None:
        self._known: dict[object, Worth] = {}

    def worth(self, seats: Sequence[Seat], terms: Cooperative, budget: Budget, scale: float = 1.0) -> Worth:
        """The budget's gaps are of the gain times `scale`."""
        known = self._known.get(_key(seats))
        if known is None or scale * (known.bound - known.value) > budget.allowance(scale * known.value):
            known = self._known[_key(seats)] = joint_plan(seats, terms, budget).worth
        return known

    def keep(self, seats: Sequence[Seat], worth: Worth) -> None:
        self._known[_key(seats)] = worth

    def forget(self) -> None:
        """Once the references have changed."""
        self._known.clear()

    def trade_alone(self, seat: Seat) -> Trade | None:
        return self._known.get(_key([seat]), Worth(0.0, 0.0)).trade_alone

    def table(
        self, seats: Sequence[Seat], terms: Cooperative, whole: Worth, own: Floats, budget: Budget
    ) -> tuple[Floats, Floats]:
        """What each coalition gains beyond its members' `own` gains, by its bit mask, and a bound on that.

        A further site never lowers the gain. That bounds those for which time runs out, and spares some the solve.
        """
        masks, scale = np.arange(2 ** len(seats)), fmean(annuity_factors(seats).values())
        values, bounds = np.zeros(len(masks)), np.full(len(masks), max(whole.bound - own.sum(), 0.0))
        values[-1], bounds[0] = max(whole.value - own.sum(), 0.0), 0.0
        close = budget.to_within(budget.allowance(scale * whole.value) / 2)
        sizes = {mask: mask.bit_count() for mask in masks[1:-1].tolist()}
        order = sorted(sizes, key=lambda mask: (min(sizes[mask], len(seats) - sizes[mask]), sizes[mask]))
        logger.info("The shares take the gains of up to %s further coalitions.", f"{len(order):,}")
        for done, mask in enumerate(order):
            if budget.spent:
                break
            if sizes[mask] > 1 and scale * (bounds[mask] - values[mask]) <= close.absolute_gap / 100:
                continue
            members = [seat for place, seat in enumerate(seats) if mask >> place & 1]
            worth = self.worth(members, terms, close.share(min(2 / (len(order) - done), 1.0)), scale)
            anyway = sum(gain for place, gain in enumerate(own[:-1]) if mask >> place & 1) + own[-1]
            larger, smaller = masks & mask == mask, masks & mask == masks
            values[larger] = np.maximum(values[larger], min(worth.value - anyway, values[-1]))
            bounds[smaller] = np.minimum(bounds[smaller], worth.bound - anyway)
        return values, np.maximum(bounds, values)


def _key(seats: Sequence[Seat]) -> object:
    """A negotiation stands for all the terms that shape its programs, but for a site's own limits."""
    return frozenset((seat.pair, repr(seat.terms.footprints)) for seat in seats)
