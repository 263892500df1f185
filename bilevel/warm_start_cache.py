"""The cache for warm starts: what one solve leaves for the next, in a series of programs with the same matrices."""

from __future__ import annotations

import threading
from typing import Any

MOST_KEPT = 8  # enough for one contract's programs. The oldest goes first.


class WarmStartCache:
    """Holds loaded solvers and best designs, by the matrix that they belong to.

    It only ever changes where a search starts. Whatever is taken is gone until it is kept again, so two threads
    never hold the same solver.
    """

    def __init__(self) -> None:
        self._kept: dict[bytes, Any] = {}
        self._lock = threading.Lock()

    def take(self, key: bytes) -> Any:
        with self._lock:
            return self._kept.pop(key, None)

    def keep(self, key: bytes, thing: Any) -> None:
        with self._lock:
            self._kept[key] = thing
            while len(self._kept) > MOST_KEPT:
                del self._kept[next(iter(self._kept))]
