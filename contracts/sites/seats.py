"""Each site under one contract: its own terms, and its two-party negotiation on the timeline of all."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from actors.parameters.base import Fault
from actors.rivals import Rivals, Trade
from actors.site import of_site
from actors.support_years import without_years_idle_for_all
from actors.system import System
from bilevel.arrays import Floats
from bilevel.budget import Budget
from contracts.appraisal.closure import exit_fee_of
from contracts.billing.outlook import Outlook
from contracts.clauses.avoided_cost import AvoidedCost
from contracts.clauses.investment_split import InvestmentSplit
from contracts.deal import NoPlanError, UnboundedError
from contracts.negotiation import Negotiation
from contracts.parties import Held, Parties
from contracts.references import References
from contracts.sites.rivals import beside, trade_of
from contracts.terms import Contract, Contractual, term_years

ANY_PLAN = 1.0  # a gap. It counts only for a utility with many on/off decisions.


@dataclass(frozen=True, eq=False)
class Seat:
    name: str
    terms: Contract  # this site's own
    alone: Negotiation  # with the utility, while no rival trades. The utility's program is the same in all seats.

    @property
    def parties(self) -> Parties:
        return self.alone.parties

    def trade(self, site_values: Floats) -> Trade:
        return trade_of(self.parties, site_values)

    @property
    def shares_avoided_cost(self) -> bool:
        return any(isinstance(clause, AvoidedCost) for _, clause, _ in self.terms.all_clauses(self.parties.system))

    def beside(
        self, held: Trade, budget: Budget, optional: Trade | None = None, outlook: Outlook | None = None
    ) -> Negotiation:
        """Unless a figure is measured against the utility's plan without this site, that is only a start."""
        system = self.parties.system
        has_closures = system.economics.closure_hazard is not None or exit_fee_of(self.terms, system) is not None
        if not (self.shares_avoided_cost or has_closures):
            budget = replace(budget, gap=ANY_PLAN, soft_deadline=0.0)
        return beside(self.alone, held, budget, optional, outlook)

    def can(self, way: str) -> bool:
        return any(self.parties.reach(link, way).any() for link in self.parties.links)


class Seating:
    """Keeps the compiled parties and their references for all contracts that have the same years."""

    def __init__(self, systems: Mapping[str, System], held: Mapping[str, Held]) -> None:
        self._systems, self._held = systems, held
        self._negotiations: dict[object, dict[str, Negotiation]] = {}
        self._utilities: dict[object, References] = {}  # of a seat, from which the next takes the utility's

    def seats(self, terms: Contract, names: Sequence[str], budget: Budget) -> list[Seat]:
        """With their references solved. The years are those of all sites, so that any choice of them compares."""
        own = {name: terms.for_site(name) for name in self._systems}
        systems = _on_one_timeline(self._systems, own)
        key = repr([(system.timeline.stages, system.term) for system in systems.values()])
        if key not in self._negotiations:
            self._negotiations[key] = {n: Negotiation(system, self._held.get(n)) for n, system in systems.items()}
        seats = [Seat(name, own[name], self._negotiations[key][name].under(own[name])) for name in names]
        for seat in seats:
            references = seat.alone.references
            references.adopt(self._utilities.get((key, terms.reference), references), ["utility"])
            with faults_of(seat.name):
                references.find_all(budget)
            self._utilities[key, terms.reference] = references
        return seats


def _on_one_timeline(systems: Mapping[str, System], terms: Mapping[str, Contract]) -> dict[str, System]:
    """It has a stage after each site's term, and only the support years that this contract needs."""
    if not any(isinstance(own, Contractual) for own in terms.values()):
        systems = without_years_idle_for_all(systems, terms.values())
    timeline = next(iter(systems.values())).timeline
    years = {name: term_years(system, terms[name]) for name, system in systems.items()}
    ends = {name: term if term < systems[name].economics.years else None for name, term in years.items()}
    for term in filter(None, ends.values()):
        timeline = timeline.with_stage_from(term + 1)
    networks = (station.network for system in systems.values() for station in system.stations.values())
    rivals = Rivals(max(years.values()), tuple(dict.fromkeys(networks)))
    return {
        name: replace(system, timeline=timeline, ends_after=ends[name], rivals=rivals)
        for name, system in systems.items()
    }


@contextmanager
def faults_of(site: str) -> Iterator[None]:
    """Gives the faults of a two-party solve their paths among several sites."""
    try:
        yield
    except NoPlanError as error:
        raise NoPlanError(error.deal.status, *(of_site(site, fault) for fault in error.deal.faults)) from None
    except UnboundedError as error:
        raise UnboundedError(*(of_site(site, fault) for fault in error.faults)) from None


def refusals_beside_rivals(terms: Contract, system: System) -> Iterator[Fault]:
    """Under each of these, the utility's plan would belong to one site's contract."""
    cure = "Remove it from the contract, or work out one site alone."
    if terms.is_on_call:
        yield Fault(("sites",), f"are several, and 'dispatch: utility' is worked out for one site only. {cure}")
    for item, clause, _ in terms.all_clauses(system):
        if isinstance(clause, InvestmentSplit) and clause.site_pays:
            yield Fault(("sites",), f"are several, but site_pays in {item!r} lets one size the utility's plant. {cure}")
    for rules in terms.footprints:
        for key in ("utility_cap", "utility_no_worse"):
            if getattr(rules, key) not in (None, False):
                yield Fault(("sites",), f"are several, and {key} is worked out for one site only. {cure}")


def refusals_of_sharing(terms: Contract, sites: Collection[str]) -> Iterator[Fault]:
    """Beyond so many sites, each needs an agreed share."""
    agreed = {name for name, own in terms.sites.items() if own.site_share is not None}
    if isinstance(terms, Cooperative) and len(sites) > MOST_SITES and not agreed.issuperset(sites):
        cause = f"are {len(sites)}, and a cooperative gain is shared by a rule among {MOST_SITES} at most."
        cure = "Give each a site_share in the contract's sites, or choose among them with 'heatpact offers'."
        yield Fault(("sites",), f"{cause} {cure}")
