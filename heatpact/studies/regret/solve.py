"""Runs a regret study."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from actors.parameters.base import Fault
from actors.system import station_path
from contracts.deal import UnboundedError
from contracts.regret.minimax import Minimax, ScenarioSolve
from contracts.regret.scenario import ScenarioProblem, Score
from heatpact.cases.case import Case, origin_of
from heatpact.cases.inputs import input_files
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.options import Options, SolverName, chosen_contracts, two_party
from heatpact.studies.frame.progress import StudyProgress
from heatpact.studies.frame.rows import failure
from heatpact.studies.frame.supervisor import Supervisor
from heatpact.studies.regret.result import MINIMAX, Regret
from heatpact.studies.regret.tables import regret_of
from heatpact.studies.run.appraisal.caveats import WORST
from heatpact.studies.run.rows import row_of

logger = logging.getLogger(__name__)

DEFAULT_GAP = 0.01


def regret(
    case: Case,
    contracts: str | Iterable[str] | None = None,
    *,
    scenarios: Iterable[str] | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Regret:
    """The site's best design for each scenario, each of those under all scenarios, and the design of least regret.

    `gap` is a share of that regret. Raises `CaseError` for bad input; a contract without a plan has a `reason` instead.
    """
    case = two_party(case, "regret")
    options, supervisor = Options(gap, time_limit, solver), Supervisor(interrupt, progress, workers, scheduler)
    names = chosen_contracts(case, contracts)
    wanted = [scenarios] if isinstance(scenarios, str) else case.scenarios if scenarios is None else scenarios
    cases = {name: case.scenario(name) for name in wanted}
    if faults := list(_faults(cases, names)):
        raise origin_of(case).error(faults)
    searches = {}
    with supervisor:
        supervisor.connect()
        for name in names:
            work = _Work(cases, name, options)
            compiled = {scenario: work.scenario(scenario) for scenario in cases}
            budget = options.open_budget(supervisor.interrupt)
            searches[name] = Minimax(compiled, partial(_scores, supervisor, work), budget, time_limit)
            attentively(searches[name].run)
    return replace(regret_of(case, searches), currency=case.currency, _inputs=input_files(case))


def _faults(cases: Mapping[str, Case], contracts: Sequence[str]) -> Iterator[Fault]:
    if len(cases) < 2:
        yield Fault(("scenarios",), f"has {len(cases)} to compare, and a regret needs at least two. Add scenarios.")
    if MINIMAX in cases:
        yield Fault(("scenarios", MINIMAX), "has the name of the design of least regret. Choose another.")
    choices: dict[str, tuple[str, object]] = {}
    for name, case in cases.items():
        for contract in contracts:
            first = next(iter(cases.values())).contracts.get(contract)
            if contract not in case.contracts or type(case.contracts[contract]) is not type(first):
                yield Fault(("scenarios", name), f"changes the model of the contract {contract!r}. Keep it in all.")
        for part, built in {**case.system.site.components, **case.system.stations}.items():
            if (invest := getattr(built, "invest", None)) is None:
                continue
            earlier, allowed = choices.setdefault(part, (name, (invest.min, invest.max)))
            if allowed != (invest.min, invest.max):
                path = ".".join(station_path(part)) if part in case.system.stations else part
                cause = f"allows other sizes of {path} than {earlier!r} does, but one design has to serve both."
                yield Fault(("scenarios", name), f"{cause} Give it the same invest.min and invest.max.")


@dataclass
class _Work:
    """Each worker compiles a scenario, and solves its references, once."""

    cases: Mapping[str, Case]
    contract: str
    options: Options
    _kept: dict[str, ScenarioProblem] = field(default_factory=dict)

    def scenario(self, name: str) -> ScenarioProblem:
        if name not in self._kept:
            self._kept[name] = ScenarioProblem(self.cases[name].system, self.cases[name].contracts[self.contract])
        return self._kept[name]

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_kept": {}}

    def __call__(self, solve: ScenarioSolve, interrupt: threading.Event) -> Score:
        logger.info("Scenario %r, with %s.", solve.scenario, "its best sizes" if solve.design is None else "sizes held")
        scenario, origin = self.scenario(solve.scenario), origin_of(self.cases[solve.scenario])
        budget = replace(self.options.budget(interrupt), gap=solve.gap, absolute_gap=solve.absolute_gap)
        try:
            deal = scenario.settle(solve.design, budget)
        except UnboundedError as error:
            return Score(**failure("unbounded", str(origin.error(error.faults))))
        score = scenario.score(deal, failure(deal.status, str(origin.error(deal.faults)))["reason"])
        row = row_of(self.cases[solve.scenario], self.contract, deal)
        return replace(score, caveats={key: row[key] for key in ("warnings", WORST, "method") if key in row})


def _scores(supervisor: Supervisor, work: _Work, solves: Sequence[ScenarioSolve]) -> list[Score]:
    scores = [Score(**failure("interrupted"))] * len(solves)
    for outcome in supervisor.stream(work, solves) if solves else ():
        scores[outcome.index] = outcome.answer or Score(**failure("failed", outcome.reason))
        supervisor.count()
    return scores
