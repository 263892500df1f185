"""Works through the points of a sweep, in an order that lets each solve build on the last."""

from __future__ import annotations

import itertools
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, replace
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any

from actors.actor import Party
from heatpact.cases.case import Case
from heatpact.cases.errors import CaseError, KeyPath
from heatpact.output.folder.writing import check_files
from heatpact.studies.frame.interruption import catching_ctrl_c
from heatpact.studies.frame.journal import Journal, system_key
from heatpact.studies.frame.options import DEFAULT_GAP, SolverName, check_case, check_settings, chosen_contracts
from heatpact.studies.frame.runner import StudyProgress, check_runner, open_runner
from heatpact.studies.frame.runner.tasks import Work
from heatpact.studies.plan.rows import PlanSolver, PlanTask, plan_table
from heatpact.studies.run.rows import Row, RowSolver, Solve, failure, table_of
from heatpact.studies.run.study_caveats import study_warnings
from heatpact.studies.sweep.axes import Axis, Point, axes_of, winding

if TYPE_CHECKING:
    from heatpact.studies.sweep.result import Sweep

Place = tuple[Point, str]  # of a row: its point, and its contract or the party that is planned


def sweep(
    case: Case,
    values: Mapping[str, Any] | Mapping[KeyPath, Any],
    contracts: str | Iterable[str] | None = None,
    *,
    party: Party | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: SolverName = "highs",
    workers: int | None = None,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Sweep:
    """Solve the contracts at every combination of the values, such as `{"contracts.flat.export_price": "10:60:5"}`.

    Each path has a list of values, or text as on the command line. `resume` is a folder in which finished rows are
    noted, and from which a later sweep takes those whose inputs are the same.

    With a `party`, or in a case without contracts, each point is a `plan` of that party alone.

    An unknown path raises `CaseError`. A point that fails raises nothing: its row has a `reason`.
    """
    check_case(case)
    check_settings(gap, time_limit, solver)
    check_runner(workers, scheduler)
    if not isinstance(values, Mapping):
        raise TypeError(f"The values must be a dict of paths and lists, not {type(values).__name__}.")
    axes, party = axes_of(case, values.items()), planned_party(case, contracts, party)
    names = chosen_contracts(case, contracts) if party is None else [party]
    if resume is not None:
        check_files(Path(resume), "sweep", ())
    journal = Journal(None if resume is None else Path(resume), gap, time_limit, solver)
    with catching_ctrl_c() if interrupt is None else nullcontext(interrupt) as event:
        work = _Sweeping(case, axes, names, journal, event, progress or (lambda _: None), party)
        work.solve((RowSolver if party is None else PlanSolver)(gap, time_limit, solver), workers, scheduler)
    return work.result()


def planned_party(case: Case, contracts: str | Iterable[str] | None, party: str | None) -> Party | None:
    """The party that is planned alone. None for a sweep of contracts."""
    if party is not None and contracts is not None:
        raise ValueError("Both a party and contracts are given. A party is planned alone, so give only one of the two.")
    if party is None and (case.contracts or contracts is not None):
        return None

    from heatpact.studies.plan.solve import chosen_party

    return chosen_party(case, party)


@dataclass
class _Sweeping:
    case: Case
    axes: Sequence[Axis]
    contracts: Sequence[str]
    journal: Journal
    interrupt: threading.Event
    tell: Callable[[StudyProgress], None]
    party: Party | None
    rows: dict[Place, Row] = field(default_factory=dict)
    solved: dict[str, Row] = field(default_factory=dict)
    waiting: dict[str, list[Place]] = field(default_factory=dict)  # the rows that each unfinished solve will fill
    keys: list[str] = field(default_factory=list)  # of the solves, in their order
    reused: int = 0
    began: float = field(default_factory=time.monotonic)

    def solve(self, solver: Work[Any, Row], workers: int | None, scheduler: str | None) -> None:
        total = len(self.contracts) * prod(len(axis.values) for axis in self.axes)

        def report(progress: StudyProgress) -> None:
            self.tell(replace(progress, done=len(self.rows), total=total, seconds=time.monotonic() - self.began))

        tasks = self._tasks()
        if (first := next(tasks, None)) is None:  # no cluster is started for nothing
            return report(StudyProgress(0, total, 0.0, 1))
        with (
            open_runner(workers, scheduler, self.interrupt) as runner,
            closing(runner.stream(solver, itertools.chain([first], tasks), report)) as outcomes,
        ):
            for outcome in outcomes:
                key = self.keys[outcome.index]
                row = self.solved[key] = outcome.answer or failure("failed", outcome.reason)
                self.journal.note(key, row)
                self.rows |= dict.fromkeys(self.waiting.pop(key), row)
        for _ in tasks:  # after Ctrl-C, what an earlier sweep has solved still belongs in the table
            pass
        return None

    def _tasks(self) -> Iterator[Solve | PlanTask]:
        for place in self._places():
            if self.interrupt.is_set() and not self.journal.earlier:
                return
            point, name = place
            try:
                case = self.case.with_values({a.path: a.values[i] for a, i in zip(self.axes, point, strict=True)})
                if self.party is None:
                    chosen_contracts(case, name)
            except CaseError as error:
                self.rows[place] = failure("invalid", str(error))
                continue
            if (key := self.journal.key(case, name, self.party is not None)) in self.journal.earlier:
                self.rows[place] = self.journal.earlier[key]
                self.reused += 1
            elif key in self.solved:
                self.rows[place] = self.solved[key]
            elif key in self.waiting:
                self.waiting[key].append(place)
            else:
                self.waiting[key] = [place]
                self.keys.append(key)
                yield Solve(case, name, system_key(case)) if self.party is None else PlanTask(case, self.party)

    def _places(self) -> Iterator[Place]:
        """System by system, in each contract by contract, and in each from one term to its neighbour."""
        of_terms = [axis for axis in self.axes if axis.path[0] == "contracts"]
        of_system = [axis for axis in self.axes if axis not in of_terms]
        positions = [[*of_system, *of_terms].index(axis) for axis in self.axes]
        for outer, name, inner in itertools.product(winding(of_system), self.contracts, winding(of_terms)):
            yield tuple((*outer, *inner)[position] for position in positions), name

    def result(self) -> Sweep:
        from heatpact.studies.sweep.result import Sweep

        points = itertools.product(*(range(len(axis.values)) for axis in self.axes))
        places = list(itertools.product(points, self.contracts))
        keys = {axis.name: [axis.cells[point[n]] for point, _ in places] for n, axis in enumerate(self.axes)}
        rows, names = [self.rows.get(place, failure("interrupted")) for place in places], [name for _, name in places]
        if self.party is None:
            rows = [{"model": self.case.contracts[name].model} | row for name, row in zip(names, rows, strict=True)]
            table = table_of(keys | {"contract": names}, rows)
        else:
            table = plan_table(keys | {"party": names}, rows)
        named_rows = (("" if self.party else name, row) for name, row in zip(names, rows, strict=True))
        warnings = study_warnings(self.case, named_rows, "cases")
        axes, contracts = tuple(self.axes), tuple(self.contracts)
        return Sweep(self.case.name, self.reused, axes, contracts, table, self.party, warnings=warnings)
