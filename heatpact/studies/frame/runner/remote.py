"""Streams tasks through a Dask scheduler."""

from __future__ import annotations

import threading
import uuid
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle
from distributed import Client, Future, KilledWorker

import heatpact
from heatpact.studies.frame.runner import worker
from heatpact.studies.frame.runner.tasks import Answer, ClusterError, Outcome, Runner, Task, Work

TICK = 0.2  # seconds
LOST = "The connection to the Dask scheduler was lost."


@dataclass
class OnDask(Runner):
    """Only one task is in flight for each worker thread. So none waits behind a long one, or dies along with it."""

    client: Client

    def _news(
        self, work: Work[Task, Answer], tasks: Iterator[tuple[int, Task]]
    ) -> Iterator[Outcome[Task, Answer] | int]:
        stream, woken = uuid.uuid4().hex, threading.Event()
        flying: dict[Future, tuple[int, Task, str | None]] = {}  # with the worker that each was sent to
        # As a task and not as scattered data, so that the scheduler can make it again when its worker dies.
        shared = self._submit(f"heatpact-work-{stream}", bytes, cloudpickle.dumps(work))
        known, is_stopping = -1, False
        waiting = next(tasks, None)
        try:
            while flying or (waiting and not self.interrupt.is_set()):
                woken.clear()
                if (threads := self._threads()).total() != known:
                    yield (known := threads.total())
                if self.interrupt.is_set() and not is_stopping:
                    is_stopping = True
                    self._tell_workers(worker.stop, stream)
                if is_stopping and not threads:
                    return
                # One task even without a worker: a cluster that adapts to its load starts none before.
                while waiting and not is_stopping and len(flying) < max(known, 1):
                    # Left to itself, Dask would queue tasks at the worker that holds `shared` already.
                    free = next(iter(threads - Counter(address for _, _, address in flying.values() if address)), None)
                    arguments = (heatpact.__version__, stream, shared, cloudpickle.dumps(waiting[1]))
                    future = self._submit(f"heatpact-{stream}-{waiting[0]}", worker.perform, *arguments, to=free)
                    future.add_done_callback(lambda _: woken.set())
                    flying[future], waiting = (*waiting, free), next(tasks, None)
                for future in [future for future in flying if future.done()]:
                    if reply := self._reply(future):
                        index, task, _ = flying.pop(future)
                        woken.set()
                        yield Outcome(index, task, *reply)
                woken.wait(TICK)
        finally:
            if self.client.status == "running":
                with suppress(OSError):
                    self.client.cancel([*flying, shared])
                    self._tell_workers(worker.forget, stream)

    def _submit(self, key: str, function: Any, *arguments: Any, to: str | None = None) -> Future:
        place = {"workers": [to], "allow_other_workers": True} if to else {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(function, *arguments, key=key, **place)

    def _threads(self) -> Counter[str]:
        if self.client.status != "running" or self.client.scheduler is None:
            raise ClusterError(LOST)
        try:
            return Counter(self.client.nthreads())
        except (OSError, RuntimeError, AttributeError, CancelledError):  # the client is closing meanwhile
            raise ClusterError(LOST) from None

    def _tell_workers(self, function: Any, stream: str) -> None:
        """Waits for no answer, because a worker that has just died would keep it waiting."""
        self.client.loop.add_callback(self._told, function, stream)
        with suppress(OSError, RuntimeError, AttributeError, CancelledError):
            self.client.nthreads()  # a round trip behind the message, so that it leaves before the client closes

    async def _told(self, function: Any, stream: str) -> None:
        with suppress(Exception):
            await self.client.run(function, stream, on_error="ignore")

    def _reply(self, future: Future) -> tuple[Any, BaseException | None] | None:
        """None if the answer has died with its worker. The scheduler then has it worked out again."""
        try:
            answer, error = cloudpickle.loads(future.result(timeout=5 * TICK))
        except TimeoutError:
            return None
        except CancelledError:
            raise ClusterError(LOST) from None
        except KilledWorker as killed:
            deaths = killed.allowed_failures + 1
            answer, error = None, ClusterError(f"{deaths} workers died at this task. It may need more memory.")
        except Exception as cause:
            raise ClusterError(
                f"The Dask cluster cannot run the study: {str(cause).strip().rstrip('.')}. "
                f"The scheduler and its workers need heatpact {heatpact.__version__}."
            ) from None
        return answer, error
