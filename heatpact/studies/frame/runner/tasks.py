"""What every runner does with its tasks, and the runner that stays in this process."""

from __future__ import annotations

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from heatpact.studies.frame import PACKAGES
from heatpact.studies.frame.interruption import attentively
from heatpact.studies.frame.progress import StudyProgress

Task = TypeVar("Task")
Answer = TypeVar("Answer")
Work = Callable[[Task, threading.Event], Answer]


class ClusterError(RuntimeError):
    """Dask is missing, or its scheduler or workers cannot be used."""


@dataclass(frozen=True)
class Outcome(Generic[Task, Answer]):
    """Holds either the answer to a task or the error that ended it."""

    index: int  # the task's place among those given
    task: Task
    answer: Answer | None = None
    error: BaseException | None = None

    @property
    def reason(self) -> str | None:
        """The error in words. The project's own errors are whole sentences, and others need their type."""
        if self.error is None:
            return None
        is_ours = type(self.error).__module__.partition(".")[0] in PACKAGES
        return str(self.error) if is_ours else f"{type(self.error).__name__}: {self.error}".removesuffix(": ")


@dataclass
class Runner(ABC):
    interrupt: threading.Event

    def stream(
        self, work: Work[Task, Answer], tasks: Iterable[Task], progress: Callable[[StudyProgress], None] | None = None
    ) -> Generator[Outcome[Task, Answer], None, None]:
        """Calls `work(task, interrupt)` for each task, and yields the outcomes as they come.

        Tasks are drawn one at a time and begun in their order. Each worker thread gets one copy of `work` for the
        whole stream, so `work` is the place for what tasks share and for what may be kept from one to the next.
        Once `interrupt` is set, no task is begun. Those that run see the event, and their outcomes still come.
        """
        total, began, done, workers = len(tasks) if isinstance(tasks, Sized) else None, time.monotonic(), 0, 0
        for news in self._news(work, enumerate(tasks)):
            if isinstance(news, Outcome):
                done += 1
                yield news
            else:
                workers = news
            if progress:
                progress(StudyProgress(done, total, time.monotonic() - began, workers))

    @abstractmethod
    def _news(
        self, work: Work[Task, Answer], tasks: Iterator[tuple[int, Task]]
    ) -> Iterator[Outcome[Task, Answer] | int]:
        """The outcomes, and the number of workers at first and whenever it changes."""


class InProcess(Runner):
    def _news(
        self, work: Work[Task, Answer], tasks: Iterator[tuple[int, Task]]
    ) -> Iterator[Outcome[Task, Answer] | int]:
        yield 1
        while not self.interrupt.is_set() and (numbered := next(tasks, None)):
            index, task = numbered
            try:
                outcome = Outcome(index, task, attentively(partial(work, task, self.interrupt)))
            except Exception as error:
                outcome = Outcome(index, task, error=error)
            yield outcome
