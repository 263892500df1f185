"""Python code that runs inside a solver, where an exception would be swallowed."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def postponing_exceptions() -> Iterator[list[BaseException]]:
    """Yields a list for what goes wrong in a callback, and raises the first entry once the solver has returned.

    Ctrl-C lands in the list too, unless the program has its own handler for it.
    """
    postponed: list[BaseException] = []
    is_main = threading.current_thread() is threading.main_thread()
    takes_ctrl_c = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if takes_ctrl_c:
        signal.signal(signal.SIGINT, lambda *_: postponed.append(KeyboardInterrupt()))
    try:
        yield postponed
    finally:
        if takes_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if postponed:
        raise postponed[0]
