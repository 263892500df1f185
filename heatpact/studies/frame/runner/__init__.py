"""Runs the independent tasks of a study, in this process or on Dask.

with open_runner(workers, scheduler) as runner:
    for outcome in runner.stream(work, tasks, progress):
        ...
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib.util import find_spec
from numbers import Integral

from heatpact.studies.frame.interruption import catching_ctrl_c
from heatpact.studies.frame.runner.tasks import ClusterError, Counter, InProcess, Outcome, Runner, StudyProgress

__all__ = ["ClusterError", "Counter", "Outcome", "Runner", "StudyProgress", "check_runner", "open_runner"]


def check_runner(workers: int | None, scheduler: str | None) -> None:
    """Raises `ValueError` for settings that cannot work, and `ClusterError` if Dask is needed and missing."""
    if workers is not None and scheduler is not None:
        raise ValueError("Both workers and a scheduler are given. Give one: a scheduler brings its own workers.")
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise ValueError(f"The number of workers is {workers!r}. It must be a whole number of at least 1.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise ValueError(f"The scheduler is {scheduler!r}. Give its address, such as tcp://127.0.0.1:8786.")
    if (workers is not None or scheduler is not None) and find_spec("distributed") is None:
        raise ClusterError("Workers and schedulers need Dask. Install it with: pip install 'heatpact[dask]'")


@contextmanager
def open_runner(
    workers: int | None = None, scheduler: str | None = None, interrupt: threading.Event | None = None
) -> Iterator[Runner]:
    """Without an `interrupt`, Ctrl-C sets the runner's own, and a second Ctrl-C raises `KeyboardInterrupt`."""
    check_runner(workers, scheduler)
    with catching_ctrl_c() if interrupt is None else nullcontext(interrupt) as event:
        if workers is None and scheduler is None:
            yield InProcess(event)
            return

        from heatpact.studies.frame.runner.cluster import connected, local_cluster
        from heatpact.studies.frame.runner.remote import OnDask

        place = nullcontext(scheduler) if scheduler is not None else local_cluster(int(workers or 1), event)
        with place as address, connected(address) as client:
            yield OnDask(event, client)
