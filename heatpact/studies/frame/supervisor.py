"""What surrounds the solves of any study: Ctrl-C, the count of progress, and the workers."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing
from typing import Self

from heatpact.studies.frame.interruption import catching_ctrl_c
from heatpact.studies.frame.progress import StudyProgress
from heatpact.studies.frame.runner import check_runner, open_runner
from heatpact.studies.frame.runner.tasks import Answer, Outcome, Runner, Task, Work


class Supervisor:
    """Made from a study's arguments, which it checks, and entered around the solves.

    Without an `interrupt` of the caller's, Ctrl-C sets its own, and a second Ctrl-C raises `KeyboardInterrupt`.
    """

    def __init__(
        self,
        interrupt: threading.Event | None = None,
        progress: Callable[[StudyProgress], None] | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        check_runner(workers, scheduler)
        self.interrupt = interrupt or threading.Event()
        self.done = 0
        self._total: int | None = None  # None as long as the study cannot tell
        self._catches_ctrl_c = interrupt is None
        self._progress, self._workers, self._scheduler = progress, workers, scheduler
        self._runner: Runner | None = None
        self._busy_workers = 1
        self._began = time.monotonic()
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        if self._catches_ctrl_c:
            self.interrupt = self._stack.enter_context(catching_ctrl_c())
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    @property
    def is_interrupted(self) -> bool:
        return self.interrupt.is_set()

    def expect(self, solves: int) -> None:
        """So many more solves are to come."""
        self._total = (self._total or 0) + solves

    def count(self, solves: int = 1) -> None:
        """So many more solves are done."""
        self.done += solves
        if self._progress:
            self._progress(StudyProgress(self.done, self._total, time.monotonic() - self._began, self._busy_workers))

    def connect(self) -> Runner:
        """Starts the workers, if that has not happened yet. Before a long solve, it shows a bad address early."""
        if self._runner is None:
            self._runner = self._stack.enter_context(open_runner(self._workers, self._scheduler, self.interrupt))
        return self._runner

    def stream(self, work: Work[Task, Answer], tasks: Iterable[Task]) -> Generator[Outcome[Task, Answer], None, None]:
        """The outcome of `work(task, interrupt)` for each task, as they come. The caller counts them."""
        with closing(self.connect().stream(work, tasks, self._note_workers)) as outcomes:
            yield from outcomes

    def _note_workers(self, progress: StudyProgress) -> None:
        has_begun = progress.done == 0
        if has_begun or progress.workers != self._busy_workers:
            self._busy_workers = progress.workers
            self.count(0)
