"""Each site under one contract: its own terms, and its two-party negotiation on the timeline of all."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from actors.rivals import Trade
from actors.site import of_site
from actors.system import System
from bilevel.arrays import Floats
from bilevel.budget import Budget
from contracts.appraisal.closure import exit_fee_of
from contracts.billing.outlook import Outlook
from contracts.clauses.avoided_cost import AvoidedCost
from contracts.deal import NoPlanError, UnboundedError
from contracts.negotiation import Negotiation
from contracts.parties import Held, Parties
from contracts.references import References
from contracts.sites.rivals import beside, trade_of
from contracts.sites.terms import on_one_timeline
from contracts.terms import Contract

Answer = TypeVar("Answer")
ANY_PLAN = 1.0  # a gap. It counts only for a utility with many on/off decisions.


@dataclass(frozen=True, eq=False)
class Seat:
    name: str
    terms: Contract  # this site's own
    pair: Negotiation  # with the utility, while no rival trades. The utility's program is the same in all seats.
    _answers: dict[str, tuple[object, Any]] = field(default_factory=dict)

    @property
    def parties(self) -> Parties:
        return self.pair.parties

    @property
    def shares_avoided_cost(self) -> bool:
        return any(isinstance(clause, AvoidedCost) for _, clause, _ in self.terms.all_clauses(self.parties.system))

    def trade(self, site_values: Floats) -> Trade:
        return trade_of(self.parties.system, self.parties.site.operation(site_values))

    def can(self, way: str) -> bool:
        return any(self.parties.reach(link, way).any() for link in self.parties.links)

    def beside(
        self, held: Trade, budget: Budget, optional: Trade | None = None, outlook: Outlook | None = None
    ) -> Negotiation:
        """Unless a figure is measured against the utility's plan without this site, that is only a start."""
        system = self.parties.system
        has_closures = system.economics.closure_hazard is not None or exit_fee_of(self.terms, system) is not None
        if not (self.shares_avoided_cost or has_closures):
            budget = replace(budget, gap=ANY_PLAN, soft_deadline=0.0)
        sizes = self.parties.held
        if self.shares_avoided_cost and self.terms.reference == "cheapest":
            # What is held is what the utility would build without any site, and not beside the others.
            sizes = replace(sizes, reference={party: own for party, own in sizes.reference.items() if party == "site"})
        return beside(self.pair, held, budget, optional, outlook, sizes)

    def remembered(
        self, question: str, budget: Budget, work_out: Callable[[], Answer], fits: Callable[[Answer], bool]
    ) -> Answer:
        """The last answer to a question, if it `fits`. A study that changes one site's terms asks the others alike."""
        setting = (type(budget), budget.solver, budget.gap, self.pair.references["site"])
        known_for, answer = self._answers.get(question, (None, None))
        if known_for != setting or not fits(answer):
            self._answers[question] = setting, (answer := work_out())
        return answer


class Seating:
    """Keeps the compiled parties and their references for all contracts that have the same years."""

    def __init__(self, held: Mapping[str, Held]) -> None:
        self._held = held
        self._negotiations: dict[object, Negotiation] = {}
        self._utilities: dict[object, References] = {}  # of a seat, from which the next takes the utility's
        self._seats: dict[str, Seat] = {}  # each site's last

    def seats(self, systems: Mapping[str, System], terms: Contract, budget: Budget) -> list[Seat]:
        """With their references solved."""
        return [self._seat(name, system, terms, budget) for name, system in on_one_timeline(systems, terms).items()]

    def _seat(self, name: str, system: System, terms: Contract, budget: Budget) -> Seat:
        assert system.rivals is not None
        years, own = repr((system.timeline.stages, system.rivals.term, system.rivals.networks)), terms.for_site(name)
        if (key := (name, system.term, years)) not in self._negotiations:
            self._negotiations[key] = Negotiation(system, self._held.get(name))
        pair = self._negotiations[key].under(own)
        pair.references.adopt(self._utilities.get((years, terms.reference), pair.references), ["utility"])
        with faults_of(name):
            pair.references.find_all(budget)
        self._utilities[years, terms.reference] = pair.references
        if (last := self._seats.get(name)) is None or last.pair is not pair or last.terms != own:
            self._seats[name] = Seat(name, own, pair)
        return self._seats[name]


@contextmanager
def faults_of(site: str) -> Iterator[None]:
    """Gives the faults of a two-party solve their paths among several sites."""
    try:
        yield
    except NoPlanError as error:
        raise NoPlanError(error.deal.status, *(of_site(site, fault) for fault in error.deal.faults)) from None
    except UnboundedError as error:
        raise UnboundedError(*(of_site(site, fault) for fault in error.faults)) from None
