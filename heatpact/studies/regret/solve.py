"""Runs a regret study."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from actors.parameters.base import Fault
from actors.system import station_path
from bilevel.budget import Budget
from contracts.deal import UnboundedError
from contracts.regret.minimax import Minimax, ScenarioSolve
from contracts.regret.scenario import ScenarioProblem, Score
from heatpact.cases.case import Case, origin_of
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.options import SolverName, check_case, check_settings, chosen_contracts
from heatpact.studies.frame.runner import Counter, Runner, StudyProgress, open_runner
from heatpact.studies.regret.result import MINIMAX, Regret, regret_of
from heatpact.studies.run.appraisal.caveats import WORST
from heatpact.studies.run.rows import failure, row_of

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
    check_case(case)
    check_settings(gap, time_limit, solver)
    names = chosen_contracts(case, contracts)
    wanted = [scenarios] if isinstance(scenarios, str) else case.scenarios if scenarios is None else scenarios
    cases = {name: case.scenario(name) for name in wanted}
    if faults := list(_faults(cases, names)):
        raise origin_of(case).error(faults)
    count, searches = Counter(progress), {}
    with open_runner(workers, scheduler, interrupt) as runner:
        for name in names:
            work = _Work(cases, name, solver, time_limit)
            budget = Budget(solver=solver, gap=gap, interrupt=runner.interrupt)
            score = partial(_scores, runner, work, count)
            searches[name] = Minimax({own: work.scenario(own) for own in cases}, score, budget, time_limit)
            attentively(searches[name].run)
    return regret_of(case, searches)


def _faults(cases: Mapping[str, Case], contracts: Sequence[str]) -> Iterator[Fault]:
    if len(cases) < 2:
        yield Fault(("scenarios",), f"has {len(cases)} to compare, and a regret needs at least two. Add scenarios.")
    if MINIMAX in cases:
        yield Fault(("scenarios", MINIMAX), "has the name of the design of least regret. Choose another.")
    choices: dict[str, tuple[str, object]] = {}
    for name, own in cases.items():
        for contract in contracts:
            first = next(iter(cases.values())).contracts.get(contract)
            if contract not in own.contracts or type(own.contracts[contract]) is not type(first):
                yield Fault(("scenarios", name), f"changes the model of the contract {contract!r}. Keep it in all.")
        for part, built in {**own.system.site.components, **own.system.stations}.items():
            if (invest := getattr(built, "invest", None)) is None:
                continue
            earlier, allowed = choices.setdefault(part, (name, (invest.min, invest.max)))
            if allowed != (invest.min, invest.max):
                path = ".".join(station_path(part)) if part in own.system.stations else part
                cause = f"allows other sizes of {path} than {earlier!r} does, but one design has to serve both."
                yield Fault(("scenarios", name), f"{cause} Give it the same invest.min and invest.max.")


@dataclass
class _Work:
    """Each worker compiles a scenario, and solves its references, once."""

    cases: Mapping[str, Case]
    contract: str
    solver: str
    time_limit: float | None
    _kept: dict[str, ScenarioProblem] = field(default_factory=dict)

    def scenario(self, name: str) -> ScenarioProblem:
        if name not in self._kept:
            self._kept[name] = ScenarioProblem(self.cases[name].system, self.cases[name].contracts[self.contract])
        return self._kept[name]

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_kept": {}}

    def __call__(self, solve: ScenarioSolve, interrupt: threading.Event) -> Score:
        scenario, origin = self.scenario(solve.scenario), origin_of(self.cases[solve.scenario])
        budget = Budget(self.solver, solve.gap, solve.absolute_gap, math.inf, interrupt).within(self.time_limit)
        try:
            deal = scenario.settle(solve.design, budget)
        except UnboundedError as error:
            return Score(**failure("unbounded", str(origin.error(error.faults))))
        score = scenario.score(deal, failure(deal.status, str(origin.error(deal.faults)))["reason"])
        row = row_of(self.cases[solve.scenario], self.contract, deal)
        return replace(score, caveats={key: row[key] for key in ("warnings", WORST) if key in row})


def _scores(runner: Runner, work: _Work, count: Counter, solves: Sequence[ScenarioSolve]) -> list[Score]:
    scores = [Score(**failure("interrupted"))] * len(solves)
    for outcome in runner.stream(work, solves) if solves else ():
        scores[outcome.index] = outcome.answer or Score(**failure("failed", outcome.reason))
        count()
    return scores
