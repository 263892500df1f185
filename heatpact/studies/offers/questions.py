"""The solves that the searches ask for. Each is a row of the study runner, so it can be resumed or sent to a worker."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass, field, replace
from functools import cached_property

from contracts.deal import NoPlanError, UnboundedError
from contracts.sites.deal import OTHER_EQUILIBRIA, JointDeal
from contracts.sites.negotiation import JointNegotiation
from contracts.sites.offers.outcome import Outcome, Sites
from contracts.sites.offers.reading import outcome_of_a_deal, outcome_of_a_gain
from contracts.sites.offers.terms import pooled, priced, term_values
from contracts.terms import Contractual, Cooperative
from heatpact.cases.case import Case, origin_of
from heatpact.cases.sites import systems_of
from heatpact.studies.frame.journal import Journal
from heatpact.studies.frame.options import Options
from heatpact.studies.frame.row_loop import RowLoop, RowTask
from heatpact.studies.frame.rows import Row, failure
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.run.sites.result import joint_row

CEILING_SECONDS = 20.0  # a bound is valid whenever its solve ends, and is not worth a long wait


@dataclass(frozen=True)
class Question:
    contract: str
    sites: Sites
    priced: Sites = ()  # these get a flat export price in place of the contract's
    cent: int = 0
    is_posted: bool = False  # each site may turn that price down
    is_pooled: bool = False  # only the gain of the joint plan is asked for


@dataclass
class OfferSolver:
    """Keeps one negotiation, in which each site is compiled, and its reference solved, once."""

    case: Case
    options: Options
    _kept: JointNegotiation | None = None

    def __call__(self, question: Question, interrupt: threading.Event) -> Row:
        negotiation = self._kept or JointNegotiation(systems_of(self.case))
        self._kept = None  # a crash may leave it in any state
        try:
            outcome = self._answer(negotiation, question, interrupt)
        except UnboundedError as error:
            return failure("unbounded", str(origin_of(self.case).error(error.faults)))
        except NoPlanError as error:
            outcome = self._without_a_plan(JointDeal(error.deal.status, faults=error.deal.faults))
        self._kept = negotiation
        return asdict(outcome)

    def _answer(self, negotiation: JointNegotiation, question: Question, interrupt: threading.Event) -> Outcome:
        terms, systems = self.case.contracts[question.contract], systems_of(self.case)
        values, budget = term_values(terms, systems), self.options.budget(interrupt)
        if question.is_pooled:
            if not isinstance(terms, Cooperative):
                pool, budget = pooled(terms, systems), budget.within(self.options.time_limit or CEILING_SECONDS)
                assert pool is not None
                terms = pool
            return outcome_of_a_gain(negotiation.among(question.sites).joint_gain(terms, budget), values, budget)
        if question.priced:
            assert isinstance(terms, Contractual)
            terms = priced(terms, question.priced, question.cent / 100)
        deal = negotiation.among(question.sites).settle(terms, budget)
        if deal.network is None:
            return self._without_a_plan(deal)
        outcome = outcome_of_a_deal(deal, terms, systems)
        if not question.priced:
            return replace(outcome, warnings=self._warnings(question.contract, deal))
        if question.is_posted and set(outcome.losers) - {"utility"}:  # the site that loses most turns it down
            others = tuple(name for name in question.sites if name != min(outcome.npvs, key=outcome.npvs.__getitem__))
            return self._answer(negotiation, replace(question, sites=others), interrupt) if others else Outcome()
        return outcome

    def _warnings(self, contract: str, deal: JointDeal) -> str:
        """Those of a run, but for what is said once of the case, or of all its equilibria."""
        said = (OTHER_EQUILIBRIA, *map(str, self.case.warnings))
        lines = joint_row(self.case, contract, deal).get("warnings", "").splitlines()
        return "\n".join(line for line in lines if not line.startswith(said))

    def _without_a_plan(self, deal: JointDeal) -> Outcome:
        problems = (str(origin_of(self.case).locate(fault)) for fault in deal.faults)
        return Outcome(**failure(deal.status, " ".join(problems)))


@dataclass
class Desk:
    """Answers questions from the journal, from earlier in the study, or by a solve."""

    case: Case
    options: Options
    supervisor: Supervisor
    journal: Journal
    _answers: dict[Question, Outcome] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.loop, self._solver = RowLoop(self.supervisor, self.journal), OfferSolver(self.case, self.options)

    @cached_property
    def _keys(self) -> dict[str, str]:
        return {contract: self.journal.case_key(self.case, contract) for contract in self.case.contracts}

    def ask(self, questions: Iterable[Question]) -> dict[Question, Outcome]:
        """Those that Ctrl-C has kept from being solved, or has cut short, are left out."""
        questions = list(dict.fromkeys(questions))
        new = [question for question in questions if question not in self._answers]
        tasks = (RowTask(each, each, self.journal.key(self._keys[each.contract], astuple(each))) for each in new)
        self.loop.fill(self._solver, tasks, self._note)
        return {question: self._answers[question] for question in questions if question in self._answers}

    def _note(self, question: Question, row: Row) -> None:
        if row["status"] != "interrupted":
            self._answers[question] = Outcome(**row)
