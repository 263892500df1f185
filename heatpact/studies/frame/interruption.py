"""Ctrl-C: the first asks the solver to stop and keep its best plan, the second aborts."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from importlib import import_module
from typing import TypeVar

T = TypeVar("T")
HEAD_START = 0.3  # seconds. A small case is done by then, and imports beside it would eat into its time limit.


@contextmanager
def catching_ctrl_c() -> Iterator[threading.Event]:
    interrupt = threading.Event()
    if threading.current_thread() is not threading.main_thread():  # no other thread receives signals
        yield interrupt
        return

    def handle(number: int, frame: object) -> None:
        if interrupt.is_set():
            raise KeyboardInterrupt
        interrupt.set()

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if previous is None else previous)


def attentively(work: Callable[[], T], importing: Iterable[str] = ()) -> T:
    """Does the work in another thread: Python handles no signal while its main thread is inside a solver.

    This thread has nothing to do meanwhile, so it imports the modules that the caller will need next.
    """
    outcome: Future[T] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, name="heatpact-solve", daemon=True).start()
    if not wait([outcome], timeout=HEAD_START).done:
        for module in importing:
            import_module(module)
    while not outcome.done():
        wait([outcome], timeout=0.1)
    return outcome.result()
