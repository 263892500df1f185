"""Shows progress on stderr: one live line on a terminal, and else a plain line now and then."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from rich.console import Console
from rich.live import Live
from rich.text import Text

from heatpact.output.numbers import gap_percent, whole
from heatpact.output.shell_words import HOW_TO_ABORT, HOW_TO_STOP
from heatpact.studies.frame.progress import Progress, StudyProgress

TICK, PLAIN_EVERY = 0.2, 5.0  # seconds
HINT_AFTER = 60.0  # seconds on one contract


@contextmanager
def showing_tasks(
    noun: str, interrupt: threading.Event, before: str
) -> Iterator[tuple[Callable[[StudyProgress], None], Callable[[], AbstractContextManager[None]]]]:
    """Of a study that counts its solves or rows. `noun` is a plural. Gives what hears of them, and a way to pause."""
    latest: StudyProgress | None = None

    def note(progress: StudyProgress) -> None:
        nonlocal latest
        latest = progress

    def text(seconds: float) -> str:
        if latest is None:
            return f"{before}, {seconds:,.0f} s"
        total = "" if latest.total is None else f" of {latest.total:,}"
        workers = {0: ", waiting for a worker", 1: ""}.get(latest.workers, f", {latest.workers} workers")
        return f"{latest.done:,}{total} {noun} done, {seconds:,.0f} s{workers}"

    line = _StatusLine(text, interrupt, "Stopping. What is done is kept.")
    with line.shown():
        yield note, line.paused


@contextmanager
def showing_contracts(interrupt: threading.Event, currency: str) -> Iterator[Callable[[Progress], None]]:
    """Of a run. Each finished contract leaves a line."""
    running: Progress | None = None
    has_hinted = False

    def note(progress: Progress) -> None:
        nonlocal running
        with line.lock:
            is_new, running = running is None, None if progress.status else progress
            line.began = time.monotonic() - progress.seconds
            if progress.status or (is_new and not line.live):
                line.print(_contract_line(progress, progress.seconds, currency))

    def text(seconds: float) -> str:
        nonlocal has_hinted
        if running and seconds > HINT_AFTER and not (has_hinted or interrupt.is_set()):
            has_hinted = True
            line.print(HOW_TO_STOP)
        return _contract_line(running, seconds, currency) if running else ""

    line = _StatusLine(text, interrupt, "Stopping with the best plan so far.")
    with line.shown():
        yield note


def _contract_line(progress: Progress, seconds: float, currency: str) -> str:
    parts = [progress.status or "solving", f"{seconds:,.1f} s"]
    if progress.npv is not None:
        parts.append(f"best NPV {whole(progress.npv)} {currency}")
    if progress.gap is not None:
        parts.append(f"gap {gap_percent(progress.gap)}")
    return f"{progress.contract}: {', '.join(parts)}"


class _StatusLine:
    """A solver can be silent for minutes, so the clock has a thread of its own. It asks `text` for each line."""

    def __init__(self, text: Callable[[float], str], interrupt: threading.Event, on_interrupt: str) -> None:
        self._text, self._interrupt, self._on_interrupt = text, interrupt, on_interrupt
        self._console, self._finished = Console(stderr=True), threading.Event()
        self.live = None
        if self._console.is_interactive:
            self.live = Live(console=self._console, transient=True, auto_refresh=False)
        self.lock = threading.Lock()
        self.began = self._printed = time.monotonic()

    @contextmanager
    def shown(self) -> Iterator[None]:
        clock = threading.Thread(target=self._keep_time, daemon=True)
        with self.live or nullcontext():
            clock.start()
            try:
                yield
            finally:
                self._finished.set()
                clock.join()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For printing to stdout, which a live line would send to stderr."""
        with self.lock:
            if self.live:
                self.live.stop()
            yield
            if self.live:
                self.live.start()

    def print(self, line: str) -> None:
        self._printed = time.monotonic()
        self._console.print(Text(line), soft_wrap=True)

    def _keep_time(self) -> None:
        is_acknowledged = False
        while not self._finished.wait(TICK):
            with self.lock:
                if self._interrupt.is_set() and not is_acknowledged:
                    is_acknowledged = True
                    self.print(f"{self._on_interrupt} {HOW_TO_ABORT}")
                line = self._text(time.monotonic() - self.began)
                if self.live:
                    self.live.update(Text(line), refresh=True)
                elif line and time.monotonic() - self._printed >= PLAIN_EVERY:
                    self.print(line)
