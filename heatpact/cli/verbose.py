"""Shows the solver's log on stderr."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from heatpact.studies.frame import PACKAGES


@contextmanager
def showing_the_log(is_wanted: bool) -> Iterator[None]:
    handler = _TimedLines()
    levels = {logger: logger.level for logger in map(logging.getLogger, PACKAGES if is_wanted else ())}
    for logger in levels:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.removeHandler(handler)
            logger.setLevel(level)


class _TimedLines(logging.Handler):
    """Looks up stderr for each line, because a live progress line replaces it in order to stay below."""

    def __init__(self) -> None:
        super().__init__()
        self._began = time.time()

    def emit(self, record: logging.LogRecord) -> None:
        print(f"[{record.created - self._began:6.1f} s] {record.getMessage()}", file=sys.stderr)
