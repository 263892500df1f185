"""Independent solves on several cores. The solvers release the interpreter's lock, so threads are enough."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")
Done = TypeVar("Done")

# Beyond this the Python between the solves is what takes the time.
MOST_THREADS = 8


def cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(available, MOST_THREADS)


def each(work: Callable[[Task], Done], tasks: Sequence[Task]) -> list[Done]:
    if len(tasks) <= 1 or cores() == 1:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(work, tasks))
