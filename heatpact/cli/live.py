"""Shows a run's progress on stderr: one live line on a terminal, and else a plain line now and then."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace

from rich.console import Console
from rich.live import Live
from rich.text import Text

from heatpact.cli.messages import percent, whole
from heatpact.studies.frame.progress import Progress

TICK = 0.2
PLAIN_EVERY = 5.0  # seconds
HINT_AFTER = 60.0  # seconds on one contract


@contextmanager
def showing_progress(interrupt: threading.Event) -> Iterator[Callable[[Progress], None]]:
    display = _Display(interrupt)
    clock = threading.Thread(target=display.keep_time, daemon=True)
    with display.live or nullcontext():
        clock.start()
        try:
            yield display.show
        finally:
            display.finished.set()
            clock.join()


class _Display:
    def __init__(self, interrupt: threading.Event) -> None:
        self.console = Console(stderr=True)
        self.live = (
            Live(console=self.console, transient=True, auto_refresh=False) if self.console.is_interactive else None
        )
        self.interrupt, self.finished, self.lock = interrupt, threading.Event(), threading.Lock()
        self.running: Progress | None = None
        self.began = self.printed = time.monotonic()

    def show(self, progress: Progress) -> None:
        with self.lock:
            before, self.running = self.running, None if progress.status else progress
            self.began = time.monotonic() - progress.seconds
            if progress.status or (before is None and not self.live):
                self._print(_line(progress))

    def keep_time(self) -> None:
        """A solver can be silent for minutes, so the clock has a thread of its own."""
        acknowledged = hinted = False
        while not self.finished.wait(TICK):
            with self.lock:
                if self.interrupt.is_set() and not acknowledged:
                    acknowledged = True
                    self._print("Stopping with the best plan so far. Press Ctrl-C again to abort.")
                if self.running and time.monotonic() - self.began > HINT_AFTER and not (hinted or acknowledged):
                    hinted = True
                    self._print("Ctrl-C stops with the best plan so far. A wider --gap ends sooner.")
                line = _line(replace(self.running, seconds=time.monotonic() - self.began)) if self.running else ""
                if self.live:
                    self.live.update(Text(line), refresh=True)
                elif line and time.monotonic() - self.printed >= PLAIN_EVERY:
                    self._print(line)

    def _print(self, line: str) -> None:
        self.printed = time.monotonic()
        self.console.print(Text(line), soft_wrap=True)


def _line(progress: Progress) -> str:
    parts = [progress.status or "solving", f"{progress.seconds:,.1f} s"]
    if progress.npv is not None:
        parts.append(f"best NPV {whole(progress.npv)} EUR")
    if progress.gap is not None:
        parts.append(f"gap {percent(progress.gap)}")
    return f"{progress.contract}: {', '.join(parts)}"
