"""Both parties, each compiled once, and the ways in which their programs meet at the station."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from actors.actor import Extension, Party
from actors.assembly.model import ActorModel, compile_actor
from actors.modelling.expression import Expression
from actors.system import PARTIES, System
from bilevel.arrays import Floats, Indices, Mask
from bilevel.budget import Budget
from bilevel.milp.program import ZERO, Program, rows_of
from contracts.billing.outlook import Outlook
from contracts.linear_utility import two_way_markets
from contracts.offers import OFFER, uncalled_columns, with_offers

Sizes = Mapping[Party, Mapping[str, float]]
# MW. Well below the solvers' tolerance, so that only an exchange that is really nothing counts as none.
NO_TRADE = ZERO / 100


@dataclass(frozen=True)
class Held:
    """Investments that have been decided: under the contract, and with the stations closed. The others are free."""

    deal: Sizes = field(default_factory=dict)
    reference: Sizes = field(default_factory=dict)
    firm_mw: Mapping[str, float] = field(default_factory=dict)  # what the site has vouched for, by the clause's item
    rewarded: frozenset[str] = frozenset()  # the site's investments that a contract may reward beyond any need
    extensions: tuple[Extension, ...] = ()  # of the site, under the contract only
    has_offers: bool = False  # the site is paid for heat that it offers on call
    is_utility_changed: bool = False  # its program under the contract is not the one that was compiled
    unpriced: frozenset[str] = frozenset()  # the utility's sizes that are open again, up to what is held

    def is_as_alone(self, party: Party) -> bool:
        """Whether, with the stations closed, the party has the same program under the contract as in its reference."""
        differs = (self.extensions or self.has_offers) if party == "site" else self.is_utility_changed
        return not differs and self.deal.get(party, {}) == self.reference.get(party, {})


@dataclass(frozen=True, eq=False)
class StationLink:
    """One station, as the two programs see it."""

    name: str
    export: Expression  # of the site's columns
    import_: Expression
    offer: Expression  # what capacity is paid on. Unless heat is on call, it is the export.
    network_rows: Indices  # among the utility's rows
    arriving_share: Floats  # what the network's loss leaves of an export

    def flow(self, direction: str) -> Expression:
        return self.export if direction == "export" else self.import_


class Parties:
    """`export`, `import_`, `network_rows` and `arriving_share` run through all steps of one link after the other."""

    def __init__(self, system: System, held: Held | None = None) -> None:
        self.system, self.held = system, held or Held()
        self.present: tuple[Party, ...] = PARTIES if system.utility.components else ("site",)
        self._two_way_markets: Indices | None = None

    @cached_property
    def site(self) -> ActorModel:
        held, system = self.held, self.system
        if not held.has_offers:
            return compile_actor(system, "site", held.deal.get("site"), held.rewarded, held.extensions)
        sized = {*system.site.components, *system.stations, *system.station_flows}  # any size may back an offer
        return with_offers(
            compile_actor(system, "site", held.deal.get("site"), sized, held.extensions), system.stations
        )

    @cached_property
    def utility(self) -> ActorModel:
        return compile_actor(self.system, "utility", self.held.deal.get("utility"), unpriced=self.held.unpriced)

    def model(self, party: Party) -> ActorModel:
        return self.site if party == "site" else self.utility

    @cached_property
    def alone(self) -> Parties:
        """The parties of the references."""
        if self.held.deal == self.held.reference and self.held.is_as_alone("site"):
            return self
        return Parties(self.system, Held(self.held.reference, self.held.reference))

    @cached_property
    def unheld(self) -> Parties:
        """The parties that the contract was drawn up for. Its terms stay the same whichever sizes are held."""
        return Parties(self.system, Held(extensions=self.held.extensions)) if self.held.deal else self

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook(self) if self.unheld is self else self.unheld.outlook

    def two_way_markets(self, budget: Budget) -> Indices:
        """The utility's, which keep one direction wherever its duals are prices."""
        if self._two_way_markets is None:
            self._two_way_markets = two_way_markets(self.utility, budget)
        return self._two_way_markets

    def reach(self, link: StationLink, direction: str) -> Floats:
        """The most that a station could ever carry in each step."""
        return self.unheld.site.program.upper[self.unheld.site.series(link.name, direction).columns]

    @cached_property
    def links(self) -> tuple[StationLink, ...]:
        timeline, grids = self.system.timeline, self.system.utility.grids
        return tuple(
            StationLink(
                name,
                self.site.series(name, "export"),
                self.site.series(name, "import"),
                self.site.series(name, OFFER if self.held.has_offers else "export"),
                self.utility.balances[station.network],
                1 - timeline.per_step(grids[station.network].loss),
            )
            for name, station in self.system.stations.items()
        )

    @cached_property
    def export(self) -> Expression:
        return Expression.chain([link.export for link in self.links])

    @cached_property
    def offer(self) -> Expression:
        return Expression.chain([link.offer for link in self.links])

    @cached_property
    def import_(self) -> Expression:
        return Expression.chain([link.import_ for link in self.links])

    @cached_property
    def network_rows(self) -> Indices:
        return np.concatenate([link.network_rows for link in self.links])

    @cached_property
    def arriving_share(self) -> Floats:
        return np.concatenate([link.arriving_share for link in self.links])

    @cached_property
    def burden(self) -> sparse.csr_array:
        """What each entry of `export` adds to the utility's caps, which are the last rows of its program."""
        return sparse.csr_array((0, len(self.export)))

    @property
    def cap_rows(self) -> Indices:
        return np.arange(self.utility.program.n_rows - self.burden.shape[0], self.utility.program.n_rows)

    def export_duals(self, duals: Floats) -> Floats:
        """What each entry of `export` is worth at the duals of the utility's rows."""
        return np.asarray(duals[self.network_rows] * self.arriving_share + duals[self.cap_rows] @ self.burden)

    def at_every_link(self, per_step: Floats | Mask) -> Floats:
        return np.tile(per_step, len(self.links)).astype(float)

    @property
    def injection(self) -> Expression:
        """What the site adds to the networks' balances."""
        return self.export * self.arriving_share - self.import_

    def trades(self, site_values: Floats) -> bool:
        return bool(np.abs(self.injection.value(site_values)).max() > NO_TRADE)

    def closed(self, party: Party) -> Program:
        """A party's own program with the stations closed, and not built unless they are held."""
        if party == "utility" or not self.system.stations:
            return self.model(party).program
        connected, sizes = self.site.program, self.site.declared.sizes
        unbuilt = [sizes[link.name].columns for link in self.links if link.name in sizes]
        columns = np.concatenate([self.export.columns, self.import_.columns, uncalled_columns(self.offer), *unbuilt])
        program = connected.fixing(columns, connected.lower[columns])
        return replace(program, sos1_pairs=program.sos1_pairs[(program.upper[program.sos1_pairs] > 0).all(axis=1)])

    def joined(self, first: Program, utility: Program) -> Program:
        """A program that starts with the site's columns, and after it the utility's, with the exchange in its rows."""
        both = first.beside(utility)
        into_network = sparse.csr_array(rows_of(both.n_rows, (first.n_rows + self.network_rows, 1.0)).T)
        matrix = both.matrix + into_network @ self.injection.matrix(both.n_columns)
        if self.burden.nnz:
            into_caps = sparse.csr_array(rows_of(both.n_rows, (first.n_rows + self.cap_rows, 1.0)).T)
            matrix = matrix + into_caps @ self.burden @ self.export.matrix(both.n_columns)
        return replace(both, matrix=sparse.csr_array(matrix))

    def utility_facing(self, site_values: Floats) -> Program:
        """The utility's own program once the site has chosen the exchange."""
        program = self.utility.program
        shift = np.bincount(self.network_rows, self.injection.value(site_values), program.n_rows)
        shift[self.cap_rows] += self.burden @ self.export.value(site_values)
        return replace(program, row_lower=program.row_lower - shift, row_upper=program.row_upper - shift)


def as_loss(program: Program, factor: float, reference_cost: float) -> Program:
    """The program with the objective  factor × (cost − reference cost),  so that gaps are shares of the gain."""
    return replace(program, cost=factor * program.cost, offset=factor * (program.offset - reference_cost))
