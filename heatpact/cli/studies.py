"""What the commands of all studies share: their checks, their progress line and how they fail."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from heatpact.cli.exits import BAD_INPUT, FAILED, stop
from heatpact.settings import check_settings
from heatpact.studies.runner import ClusterError, StudyProgress, check_runner

TICK, PLAIN_EVERY = 0.2, 5.0  # seconds


def check_options(
    gap: float, time_limit: float | None, solver: str, workers: int | None, scheduler: str | None
) -> None:
    try:
        check_settings(gap, time_limit, solver)
        check_runner(workers, scheduler)
    except (ValueError, ClusterError) as error:
        stop(BAD_INPUT, str(error))


@contextmanager
def reporting_cluster() -> Iterator[None]:
    try:
        yield
    except ClusterError as error:
        stop(FAILED, f"ERROR: {error}")


@contextmanager
def showing_tasks(noun: str, interrupt: threading.Event) -> Iterator[Callable[[StudyProgress], None]]:
    """On stderr: one live line on a terminal, and else a plain line now and then. `noun` is a plural."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console, finished, began = Console(stderr=True), threading.Event(), time.monotonic()
    live = Live(console=console, transient=True, auto_refresh=False) if console.is_interactive else None
    latest: StudyProgress | None = None

    def note(progress: StudyProgress) -> None:
        nonlocal latest
        latest = progress

    def keep_time() -> None:
        printed, acknowledged = began, False
        while not finished.wait(TICK):
            if interrupt.is_set() and not acknowledged:
                acknowledged = True
                console.print(Text("Stopping. What is done is kept. Press Ctrl-C again to abort."), soft_wrap=True)
            line = Text(_line(latest, noun, time.monotonic() - began))
            if live:
                live.update(line, refresh=True)
            elif time.monotonic() - printed >= PLAIN_EVERY:
                printed = time.monotonic()
                console.print(line, soft_wrap=True)

    clock = threading.Thread(target=keep_time, daemon=True)
    with live or nullcontext():
        clock.start()
        try:
            yield note
        finally:
            finished.set()
            clock.join()


def _line(progress: StudyProgress | None, noun: str, seconds: float) -> str:
    if progress is None:
        return f"starting, {seconds:,.0f} s"
    total = "" if progress.total is None else f" of {progress.total:,}"
    workers = {0: ", waiting for a worker", 1: ""}.get(progress.workers, f", {progress.workers} workers")
    return f"{progress.done:,}{total} {noun} done, {seconds:,.0f} s{workers}"
