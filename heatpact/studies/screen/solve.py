"""Works through the towns and the pairs of a region."""

from __future__ import annotations

import hashlib
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from actors.time.timeline import choices
from heatpact.cases.case import Case
from heatpact.output.folder.writing import check_files
from heatpact.studies.frame.interruption import catching_ctrl_c
from heatpact.studies.frame.options import DEFAULT_GAP, SolverName, check_settings
from heatpact.studies.frame.runner import Runner, StudyProgress, check_runner, open_runner
from heatpact.studies.run.rows import Row, failure
from heatpact.studies.screen.filling import Filling
from heatpact.studies.screen.journal import Answer, ScreenJournal, inputs_of
from heatpact.studies.screen.matching import Candidate, match
from heatpact.studies.screen.pairs import RANGE, Pair, PairSolver
from heatpact.studies.screen.region import Region
from heatpact.studies.screen.result import Screening, screening_of
from heatpact.studies.screen.template import read_template
from heatpact.studies.screen.totals import NetPower
from heatpact.studies.screen.towns import STEPS, TownSolver, TownTask


def screen(
    towns: Any,
    template: Case | str | os.PathLike[str],
    *,
    sources: Any = None,
    nodes: Any = None,
    only: str | Iterable[str] | None = None,
    scenarios: str | Iterable[str] | None = None,
    with_range: bool = False,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    workers: int | None = None,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Screening:
    """Plan each town of a table from a template, and pair the `sources` of waste heat with the networks in reach.

    The tables are CSV or xlsx files, or DataFrames. `only` names the towns to plan. A table that cannot be read raises
    `SeriesError`, and a template that fits no row `CaseError`. A bad row raises nothing: it has a `reason`.
    """
    check_settings(gap, time_limit, solver)
    check_runner(workers, scheduler)
    region = Region.read(towns, read_template(template), sources, nodes, only)
    names = _chosen(scenarios, region.template.scenarios)
    if resume is not None:
        check_files(Path(resume), "screen", ())
    journal = ScreenJournal(region.template, None if resume is None else Path(resume), gap, time_limit, solver)
    with catching_ctrl_c() if interrupt is None else nullcontext(interrupt) as event, ExitStack() as stack:
        work = _Work(journal, event, lambda: stack.enter_context(open_runner(workers, scheduler, event)), progress)
        tasks = [TownTask(town, name) for name in names for town in region.towns]
        rows, net_power = [failure("interrupted")] * len(tasks), NetPower()
        for index, (row, net) in work.answers(TownSolver(region.template, gap, time_limit, solver), tasks):
            rows[index] = row
            if net is not None:
                net_power.add(tasks[index].scenario, region.node_of(tasks[index].town), row.pop(STEPS), net)
        for_pairs, candidates = PairSolver(region.template, gap, time_limit, solver), list[Candidate]()
        for name in names:
            planned = (
                t.town for t, row in zip(tasks, rows, strict=True) if t.scenario == name and not row.get("reason")
            )
            candidates += match(region.pairs(name, list(planned)), lambda pairs: work.answers(for_pairs, pairs))
        chosen = [own for own in candidates if own.round and with_range]
        for index, (row, _) in work.answers(for_pairs, [replace(own.pair, with_range=True) for own in chosen]):
            chosen[index].row |= {key: row.get(key) for key in RANGE} | {"warnings": row.get("reason", "")}
        stack.close()  # the workers' memory is free before the tables are made
        times = {name: _times(region, tasks, rows, name) for name in names}
        return screening_of(region, tasks, rows, net_power, times, candidates, work.reused, event.is_set())


def _chosen(names: str | Iterable[str] | None, known: list[str]) -> list[str]:
    chosen = known if names is None else [names] if isinstance(names, str) else list(dict.fromkeys(names))
    if unknown := [name for name in chosen if name not in known]:
        raise ValueError(f"The template has no scenario {unknown[0]!r}. {choices(unknown[0], known)}")
    return chosen


def _times(region: Region, tasks: Sequence[TownTask], rows: Sequence[Row], scenario: str) -> Sequence[str] | None:
    for task, row in zip(tasks, rows, strict=True):
        if task.scenario == scenario and not row.get("reason"):
            with suppress(ValueError):  # its series' files may be only where the workers are
                return Filling(region.template, task.town, scenario).case().system.timeline.timestamps
            break
    return None


@dataclass
class _Work:
    journal: ScreenJournal
    interrupt: threading.Event
    open: Callable[[], Runner]
    progress: Callable[[StudyProgress], None] | None
    reused: int = 0
    _runner: Runner | None = None  # no cluster is started for nothing
    _done: int = 0
    _total: int = 0
    _began: float = field(default_factory=time.monotonic)

    def answers(self, solver: Any, tasks: Sequence[TownTask | Pair]) -> Iterator[tuple[int, Answer]]:
        """With each task's index, as they come."""
        self._total += len(tasks)
        waiting: list[tuple[int, str]] = []
        for index, task in enumerate(tasks):
            if answer := self.journal.earlier(key := self._key(task)):
                self._done, self.reused = self._done + 1, self.reused + 1
                yield index, answer
            else:
                waiting.append((index, key))
        if not waiting or self.interrupt.is_set():
            return self._report(StudyProgress(0, 0, 0.0, 1))
        self._runner = self._runner or self.open()
        with closing(self._runner.stream(solver, (tasks[index] for index, _ in waiting), self._report)) as outcomes:
            for outcome in outcomes:
                (index, key), self._done = waiting[outcome.index], self._done + 1
                row, series = outcome.answer or (failure("failed", outcome.reason), None)
                if row["status"] == "interrupted":
                    row, series = failure("interrupted"), None
                self.journal.note(key, row, series)
                yield index, (row, series)
        return None

    def _key(self, task: TownTask | Pair) -> str:
        if isinstance(task, TownTask):
            return self.journal.key(task.scenario, task.town)
        fed = [(name, hashlib.sha256(own.tobytes()).hexdigest()) for name, own in task.fed.items()]
        return self.journal.key(task.scenario, task.town, inputs_of(task.source), fed, task.with_range)

    def _report(self, progress: StudyProgress) -> None:
        if self.progress:
            self.progress(replace(progress, done=self._done, total=self._total, seconds=time.monotonic() - self._began))
