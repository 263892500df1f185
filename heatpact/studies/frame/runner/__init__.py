"""Runs the independent tasks of a study, in this process or on Dask."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib.util import find_spec
from numbers import Integral

from heatpact.studies.frame.runner.tasks import ClusterError, InProcess, Runner


def check_runner(workers: int | None, scheduler: str | None) -> None:
    """Raises `ValueError` for settings that cannot work, and `ClusterError` if Dask is needed and missing."""
    if workers is not None and scheduler is not None:
        raise ValueError("Both workers and a scheduler are given. Give one: a scheduler brings its own workers.")
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise ValueError(f"The number of workers is {workers!r}. It must be a whole number of at least 1.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise ValueError(f"The scheduler is {scheduler!r}. Give its address, such as tcp://127.0.0.1:8786.")
    if (workers is not None or scheduler is not None) and find_spec("distributed") is None:
        raise ClusterError('Workers and schedulers need Dask. Install it with: pip install "heatpact[dask]"')


@contextmanager
def open_runner(workers: int | None, scheduler: str | None, interrupt: threading.Event) -> Iterator[Runner]:
    if workers is None and scheduler is None:
        yield InProcess(interrupt)
        return

    from heatpact.studies.frame.runner.cluster import connected, local_cluster
    from heatpact.studies.frame.runner.remote import OnDask

    place = nullcontext(scheduler) if scheduler is not None else local_cluster(int(workers or 1), interrupt)
    with place as address, connected(address) as client:
        yield OnDask(interrupt, client)
