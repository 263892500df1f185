"""A Ctrl-C by way of a file. On Windows, a process cannot send one to just one other."""

from __future__ import annotations

import os
import signal
import threading
import time
from pathlib import Path

VARIABLE = "HEATPACT_CANCEL_FILE"


def attend_to_cancel_file() -> None:
    """If the environment names a file, this process gets one Ctrl-C when the file appears."""
    if name := os.environ.pop(VARIABLE, None):
        threading.Thread(target=_watch, args=(Path(name),), name="heatpact-cancel", daemon=True).start()


def _watch(file: Path) -> None:
    while not file.exists():
        time.sleep(0.1)
    signal.raise_signal(signal.SIGINT)
