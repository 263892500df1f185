"""From a system and a contract's terms to a certified plan with its proven gap."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

from actors.actor import Extension, Party
from actors.modelling.operation import Operation
from actors.support_years import without_idle_years
from actors.system import System
from bilevel.budget import Budget
from bilevel.checks import TOLERANCE, Certificate, Check
from bilevel.log import logged
from bilevel.milp.program import NOISE
from contracts.appraisal.backup import with_backup_cost, without_backup
from contracts.appraisal.closure import with_closures
from contracts.appraisal.exits import with_exits
from contracts.billing.warnings import warnings_about
from contracts.caveats.hollow_gains import hollow_spots
from contracts.certificate import certify
from contracts.clauses.avoided_cost import AvoidedCost
from contracts.clauses.investment_split import InvestmentSplit
from contracts.deal import Deal, Exchange, NoPlanError, Plan, Status, unfinished
from contracts.draft import Draft
from contracts.footprint.caps import capped, given_caps, no_worse_caps
from contracts.models import contractual, cooperative, coordinated
from contracts.models.on_call import model as on_call
from contracts.models.on_call.calls import Calls
from contracts.parties import Held, Parties
from contracts.references import References
from contracts.solving.narrowing import RunBudget, open_gap_warnings
from contracts.terms import Contract, Contractual, Cooperative, Coordinated, Terms

logger = logging.getLogger(__name__)
Model = Callable[[References, Any, Budget, Budget], Draft]
MODELS: Mapping[type, Model] = {
    Contractual: contractual.draft,
    Coordinated: coordinated.draft,
    Cooperative: cooperative.draft,
}
MOST_ATTEMPTS = 3  # each after the references have been solved more closely
# The work after the search, in solves of the utility's reference: ties, prices, dispatch and certificate.
CLOSING_SOLVES, CLOSING_SOLVES_OF_A_GAME = 5, 3
CLOSING_SEARCHES = 2  # where that was a search among on/off decisions, which takes several linear solves' time
MOST_CLOSING_TIME = 0.4  # of the time that is left
# The search aims at this share of the gap, to leave room for rounding, and for the references' gaps if they have any.
SEARCH_SHARE, SEARCH_SHARE_BESIDE_REFERENCES = 0.999, 0.7
# A reference that keeps the gap open is solved again to this share of it.
REFERENCE_SHARE = 0.1
# A certified plan that lies so many times the rounding above the bound refutes the bound.
REFUTED = 1000


class Negotiation:
    """Works out any number of contracts on one system. Each party is compiled, and its reference solved, once."""

    def __init__(self, system: System, held: Held | None = None) -> None:
        self.parties = Parties(system, held)
        self.references = References(self.parties)
        self._shorter: dict[int, Negotiation] = {}
        self._variants: dict[str, Negotiation] = {}
        self._extended: Negotiation | None = None

    def over(self, term: int | None) -> Negotiation:
        """The negotiation of contracts that run for so many years."""
        if term is None or term >= self.parties.system.term:
            return self
        if term not in self._shorter:
            self._shorter[term] = Negotiation(self.parties.system.ending_after(term), self.parties.held)
        return self._shorter[term]

    def under(self, terms: Terms) -> Negotiation:
        """The negotiation that has a contract's references: over its term, within its caps, and building or not."""
        base = self._with(terms.extensions)._in_the_years_of(terms).over(terms.term)
        system, held = base.parties.system, base.parties.held
        caps = given_caps(terms, system) if "utility" in base.parties.present else []
        splits = (clause for _, clause, _ in terms.all_clauses(system) if isinstance(clause, InvestmentSplit))
        rewarded = sorted({name for split in splits for name in split.rewarded})
        has_offers = terms.pays_for_offers(system)
        if terms.reference == "cheapest" and not (caps or rewarded or has_offers):
            return base
        if (key := repr((terms.reference, rewarded, has_offers, [cap.rules for cap in caps]))) not in base._variants:
            held = replace(held, rewarded=frozenset(rewarded), has_offers=has_offers)
            if terms.reference == "as_is":
                unbuilt = {p: dict.fromkeys(base.parties.model(p).declared.sizes, 0.0) for p in base.parties.present}
                held = replace(held, reference={p: {**unbuilt[p], **held.reference.get(p, {})} for p in unbuilt})
            variant = base._variants[key] = Negotiation(system, held)
            variant.parties = capped(variant.parties, caps, with_references=True)
            variant.references = References(variant.parties)
        return base._variants[key]

    def _with(self, extensions: tuple[Extension, ...]) -> Negotiation:
        """Only the last is kept: a worker gets each task's functions as new objects."""
        if extensions == self.parties.held.extensions:
            return self
        if self._extended is None or self._extended.parties.held.extensions != extensions:
            self._extended = Negotiation(self.parties.system, replace(self.parties.held, extensions=extensions))
        return self._extended

    def _in_the_years_of(self, terms: Terms) -> Negotiation:
        """A support year that only another contract needs must not change what the utility plans."""
        system = self.parties.system
        if system.rivals is not None:  # their years have been chosen together
            return self
        if isinstance(terms, Contractual) or (fewer := without_idle_years(system, [terms])) is system:
            return self
        if (key := repr(fewer.timeline.stages)) not in self._variants:
            self._variants[key] = Negotiation(fewer, self.parties.held)
        return self._variants[key]

    def references_for(self, terms: Terms, budget: Budget) -> References:
        """Solved, and with parties that keep all the contract's limits on CO2 and primary energy."""
        negotiation = self.under(terms)
        negotiation.references.find_all(budget)
        return negotiation.no_worse(terms)

    def no_worse(self, terms: Terms) -> References:
        """The references, for parties that may be no worse than those. They have to be solved."""
        if not terms.footprints:
            return self.references
        alone = {party: self.references.operation(party) for party in self.parties.present}
        return self.references.within(capped(self.parties, no_worse_caps(terms, self.parties.system, alone)))

    def reference(self, party: Party, budget: Budget) -> Operation:
        """Raises `NoPlanError` or `UnboundedError` where there is none."""
        self.references.find(party, budget)
        return self.references.operation(party)

    def settle(self, terms: Contract, budget: Budget) -> Deal:
        """Raises `UnboundedError` for an unbounded case, and `CertificateError` for a plan that fails its checks."""
        return self.under(terms)._settle(terms, budget)

    def appraise(self, terms: Contract, budget: Budget) -> Deal:
        """As `settle`, with the cost of back-up and what each party would pay if the other left."""
        budget = RunBudget(**vars(budget))
        deal = self.settle(terms, budget)
        if deal.plan is None:
            return deal
        deal = with_closures(with_exits(deal, terms, budget), terms, budget)
        if (lifted := self._without_backup) is None:
            return deal
        logger.info("The cost of back-up takes the same contract without the back-up rules.")
        return with_backup_cost(deal, lifted.settle(terms, budget.silent()) if deal.status == "optimal" else deal)

    @cached_property
    def _without_backup(self) -> Negotiation | None:
        """None also where sizes are held, as the back-up has then been paid for with the rule or without."""
        system = without_backup(self.parties.system)
        return None if system is None or self.parties.held.deal else Negotiation(system)

    def _settle(self, terms: Contract, budget: Budget) -> Deal:
        if refusals := tuple(terms.refusals(self.parties.system)):
            return Deal("refused", faults=refusals)
        try:
            self.references.find_all(budget)
            began = time.monotonic()
            deal = self._attempt(terms, budget)
        except NoPlanError as error:
            return error.deal
        seconds = time.monotonic() - began
        for _ in range(MOST_ATTEMPTS - 1):
            # The closing work of an attempt cannot be cut short.
            if deal.status == "optimal" or budget.spent or budget.seconds_left < seconds:
                break
            if not (self._hangs_on_references(terms, deal, budget) and self._tighten_references(terms, deal, budget)):
                break
            # The clock may cut the new search shorter than the last.
            deal = min(self._attempt(terms, budget), deal, key=shortfall)
        return deal if deal.status == "optimal" else replace(deal, status=unfinished(budget))

    def _attempt(self, terms: Contract, budget: Budget) -> Deal:
        reference_gap = self._reference_gap(terms)
        is_switched = "utility" in self.parties.present and self.references.absolute_gap("utility") > 0
        solves = CLOSING_SOLVES_OF_A_GAME if isinstance(terms, Coordinated) else CLOSING_SOLVES
        solves = CLOSING_SEARCHES if is_switched else solves
        reserve = min(solves * self.references.seconds.get("utility", 0.0), MOST_CLOSING_TIME * budget.seconds_left)
        share = SEARCH_SHARE_BESIDE_REFERENCES if reference_gap else SEARCH_SHARE
        search = replace(budget, gap=budget.gap * share).reserving(reserve)
        closing = budget.reserving(reserve / 4 if is_switched else reserve / 2)
        logger.info("Solving the %s model.", type(terms).__name__.lower())
        currency = self.parties.system.currency
        maximised = f"Total NPV in {currency}" if isinstance(terms, Cooperative) else f"NPV of the site in {currency}"
        references, draft = self.draft(terms, logged(search, maximised, sign=-1.0), closing)
        logger.info("%s: %s, by %s.", maximised, f"{round(draft.gain):,}", draft.method or "the plan without trade")
        return self.certified(references, terms, draft, budget)

    def certified(self, references: References, terms: Contract, draft: Draft, budget: Budget) -> Deal:
        """With its gap and its warnings. Raises `CertificateError` for a draft that fails its checks."""
        plan = plan_of(references, terms, draft)
        certificate = certify(references.parties, terms, draft, plan, budget.unlimited())
        calls = Calls(references, terms, draft, budget) if terms.is_on_call else None
        if calls is not None:
            certificate = Certificate((*certificate.checks, Check("calls", calls.error())))
        certificate.require()

        absolute_gap = self._absolute_gap(draft, plan, self._reference_gap(terms))
        utility_gap = plan.figures.get("utility_npv_doubt", 0.0)
        assert isinstance(utility_gap, float)
        largest = max(abs(plan.npv(party)) for party in self.parties.present)
        is_proven = absolute_gap <= budget.allowance(draft.gain) and utility_gap <= budget.allowance(largest)
        gap = absolute_gap / max(abs(draft.gain), 1.0)

        hollow = hollow_spots(self.parties, terms, draft, plan, budget)
        warnings = (*warnings_about(self.parties, terms, plan, budget), *hollow, *(calls.warnings() if calls else ()))
        if not isinstance(terms, Cooperative):
            warnings += tuple(open_gap_warnings(draft, is_proven, self.parties.system.currency))
        status: Status = "optimal" if is_proven else "unproven"
        return Deal(status, plan, gap if gap < math.inf else None, certificate, warnings=warnings, method=draft.method)

    def _absolute_gap(self, draft: Draft, plan: Plan, reference_gap: float) -> float:
        """In EUR of the NPV that is maximised. It is infinite where the plan refutes the bound."""
        turnover = sum(abs(entry.amount) for operation in plan.operations.values() for entry in operation.entries)
        noise = NOISE * (turnover * self.parties.site.economics.present_value + 1)
        if draft.gain - draft.bound > REFUTED * noise + TOLERANCE * abs(draft.gain):
            return math.inf
        gap = max(draft.bound - draft.gain, 0.0) + reference_gap
        return gap if gap > noise else 0.0

    def draft(self, terms: Contract, search: Budget, closing: Budget) -> tuple[References, Draft]:
        """The best plan, not yet certified. This has to be the negotiation `under` these terms."""
        model: Model = on_call.draft if terms.is_on_call else MODELS[type(terms)]
        references = self.no_worse(terms)
        references.find_idle(search)
        if isinstance(terms, Coordinated) and any(rules.site_no_worse for rules in terms.footprints):
            # The game is far quicker without a row over all the site's steps, and its best plan often keeps it anyway.
            free = {
                key: rules.model_copy(update={"site_no_worse": False})
                for key in ("co2", "primary_energy")
                if (rules := getattr(terms, key)) is not None
            }
            draft = model(self.no_worse(terms.model_copy(update=free)), terms, search.share(0.5), closing)
            if references.parties.site.program.violation(draft.values["site"]) <= TOLERANCE / 10:
                return references, draft
        return references, model(references, terms, search, closing)

    def _reference_gap(self, terms: Contract) -> float:
        """By how much the references may flatter the NPV that is maximised."""
        if isinstance(terms, Cooperative):
            factors = cooperative.factors(self.parties, terms)
            return sum(self.references.absolute_gap(party) * factor for party, factor in factors.items())
        reference_gap = self.references.absolute_gap("site") * self.parties.site.economics.present_value
        clauses = (clause for _, clause, _ in terms.all_clauses(self.parties.system))
        if share := sum(clause.share for clause in clauses if isinstance(clause, AvoidedCost)):
            site, utility = self.parties.site.economics, self.parties.utility.economics
            most_worth = (site.discount / utility.discount).max()
            reference_gap += share * self.references.absolute_gap("utility") * utility.present_value * most_worth
        return reference_gap

    def _hangs_on_references(self, terms: Contract, deal: Deal, budget: Budget) -> bool:
        """False if the search has left too wide a gap by itself, which it would do again."""
        assert deal.plan is not None
        npv = deal.plan.npv
        gain = sum(map(npv, self.parties.present)) if isinstance(terms, Cooperative) else npv("site")
        gap = math.inf if deal.gap is None else deal.gap * max(abs(gain), 1.0)
        return gap - self._reference_gap(terms) <= budget.allowance(gain)

    def _tighten_references(self, terms: Contract, deal: Deal, budget: Budget) -> bool:
        """Solve each reference that matters to a tenth of what the gap allows. False if none got any better."""
        assert deal.plan is not None
        npvs = {party: deal.plan.npv(party) for party in self.parties.present}
        if isinstance(terms, Cooperative):
            stakes = dict.fromkeys(npvs, sum(npvs.values()))
        else:
            stakes = {"site": npvs["site"]}
            if "utility_npv_doubt" in deal.plan.figures:
                stakes["utility"] = max(map(abs, npvs.values()))
        gaps = {party: self.references.absolute_gap(party) for party in stakes}
        for party, stake in stakes.items():
            factor = self.parties.model(party).economics.present_value
            sure_stake = max(stake - gaps[party] * factor, 0.0)
            self.references.tighten(party, REFERENCE_SHARE * budget.allowance(sure_stake) / factor, budget.share(0.4))
        return any(self.references.absolute_gap(party) < before for party, before in gaps.items())


def plan_of(references: References, terms: Contract, draft: Draft) -> Plan:
    parties, site_values = references.parties, draft.values["site"]
    received = tuple(replace(entry, amount=-entry.amount) for entry in draft.transfers)
    operations = {
        party: parties.model(party).operation(values).paying(*(draft.transfers if party == "site" else received))
        for party, values in draft.values.items()
    }
    flows = parties.export.value(site_values), parties.import_.value(site_values)
    figures = dict(draft.figures)
    # The cooperative gap covers the utility too. Without trade, it gains exactly nothing however good its reference.
    is_covered = isinstance(terms, Cooperative) or "utility" not in operations or not parties.trades(site_values)
    if not is_covered and (utility_gap := draft.dispatch_gap + references.absolute_gap("utility")):
        figures["utility_npv_doubt"] = utility_gap * parties.utility.economics.present_value
    retired = {f"{party}.{name}": size for party, run in operations.items() for name, size in run.retired.items()}
    if retired := {name: size for name, size in retired.items() if size > TOLERANCE}:
        figures["retired"] = retired
    alone = {party: references.operation(party) for party in operations}
    return Plan(
        parties.system,
        Exchange(*flows, draft.export_price, draft.import_price, parties.offer.value(site_values)),
        operations,
        alone,
        figures,
    )


class Judged(Protocol):
    @property
    def status(self) -> Status: ...
    @property
    def gap(self) -> float | None: ...


def shortfall(deal: Judged) -> tuple[bool, float]:
    """To order deals by how well they are proven."""
    return deal.status != "optimal", math.inf if deal.gap is None else deal.gap
