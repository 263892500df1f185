"""The loop of every study that fills a table: each row is taken from the journal, or else solved and noted."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from heatpact.studies.frame.journal import Journal
from heatpact.studies.frame.rows import SERIES, Row, failure
from heatpact.studies.frame.runner.tasks import Work
from heatpact.studies.frame.supervisor import Supervisor

Place = TypeVar("Place")


@dataclass(frozen=True)
class RowTask(Generic[Place]):
    place: Place  # of the row, in the study's own terms
    problem: Any  # what the solver of rows is given
    key: str  # equal for tasks with equal inputs, which are solved once


@dataclass
class RowLoop:
    supervisor: Supervisor
    journal: Journal | None = None
    reused: int = 0  # rows that came from the journal
    _solved: dict[str, Row] = field(default_factory=dict)

    def fill(
        self, solver: Work[Any, Row], tasks: Iterable[RowTask[Place]], deliver: Callable[[Place, Row], None]
    ) -> None:
        """Calls `deliver` for each row as it becomes known. After Ctrl-C, it is not called for the unsolved ones.

        Tasks are drawn one at a time, so that a long study never holds all its cases.
        """
        waiting: dict[str, list[Place]] = {}  # the rows that each unfinished solve will fill
        keys: list[str] = []  # of the solves, in their order

        def finish(place: Place, row: Row) -> None:
            deliver(place, dict(row))
            self.supervisor.count()

        def unsolved() -> Iterator[Any]:
            for task in tasks:
                if (row := self._known(task.key)) is not None:
                    finish(task.place, row)
                elif task.key in waiting:
                    waiting[task.key].append(task.place)
                else:
                    waiting[task.key] = [task.place]
                    keys.append(task.key)
                    yield task.problem

        problems = unsolved()
        first = next(problems, None)
        if first is not None and not self.supervisor.is_interrupted:  # no cluster is started for nothing
            with closing(self.supervisor.stream(solver, itertools.chain([first], problems))) as outcomes:
                for outcome in outcomes:
                    key, row = keys[outcome.index], outcome.answer or failure("failed", outcome.reason)
                    self._note(key, row)
                    for place in waiting.pop(key):
                        finish(place, row)
        if self.journal and not self.journal.is_empty:
            for _ in problems:  # after Ctrl-C, what an earlier study has solved still belongs in the table
                pass

    def _known(self, key: str) -> Row | None:
        if self.journal and (row := self.journal.earlier(key)) is not None:
            self.reused += 1
            return row
        return self._solved.get(key)

    def _note(self, key: str, row: Row) -> None:
        if self.journal:
            self.journal.note(key, row)
        if SERIES not in row:  # thousands of series would fill the memory
            self._solved[key] = row
