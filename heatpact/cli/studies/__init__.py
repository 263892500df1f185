"""What the commands of all studies share: their checks, their progress line, their table and how they end."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

import heatpact
from heatpact.cli.exits import (
    BAD_INPUT,
    FAILED,
    NO_PLAN,
    UNTOUCHED,
    reporting_bad_folder,
    reporting_failures,
    say_if_unwritten,
    stop,
)
from heatpact.studies.frame.options import check_settings
from heatpact.studies.frame.runner import ClusterError, StudyProgress, check_runner

if TYPE_CHECKING:
    import pandas as pd

    from heatpact.cases.case import Case

TICK, PLAIN_EVERY = 0.2, 5.0  # seconds
MOST_REASONS = 5
BAD_STATUSES = ("invalid", "unbounded", "refused")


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
def showing_tasks(
    noun: str, interrupt: threading.Event, before: str = "starting"
) -> Iterator[Callable[[StudyProgress], None]]:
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
            seconds = time.monotonic() - began
            line = Text(_line(latest, noun, seconds) if latest else f"{before}, {seconds:,.0f} s")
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


@contextmanager
def searching(
    case: Case, out: Path, study: str, files: tuple[str, ...], before: str = "starting"
) -> Iterator[dict[str, Any]]:
    """Around a study that makes an unknown number of solves. Gives its `progress` and `interrupt`."""
    from heatpact.cases.inputs import input_files
    from heatpact.cli.messages import description
    from heatpact.output.folder.writing import check_files
    from heatpact.studies.frame.interruption import catching_ctrl_c

    with reporting_bad_folder(out, BAD_INPUT):
        check_files(out, study, files, input_files(case))
    typer.echo(description(case), err=True)
    try:
        with reporting_failures(), catching_ctrl_c() as interrupt, reporting_cluster():  # noqa: SIM117
            with showing_tasks("solves", interrupt, before) as show:
                yield {"progress": show, "interrupt": interrupt}
    except ValueError as error:
        stop(BAD_INPUT, str(error))
    except heatpact.NoPlanError as error:
        stop(NO_PLAN, f"{error}\n{UNTOUCHED}")


def add_report(case: Case | None, result: Any, out: Path) -> None:
    """Once the result is saved."""
    from heatpact.studies.frame.report import add_study

    say_if_unwritten(add_study(case, result, out), out)


def _line(progress: StudyProgress, noun: str, seconds: float) -> str:
    total = "" if progress.total is None else f" of {progress.total:,}"
    workers = {0: ", waiting for a worker", 1: ""}.get(progress.workers, f", {progress.workers} workers")
    return f"{progress.done:,}{total} {noun} done, {seconds:,.0f} s{workers}"


def print_table(texts: Mapping[str, list[str]], numbers: Mapping[str, list[str]]) -> None:
    """Both give their columns by title."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    columns = [Column(title, overflow="fold") for title in texts]
    columns += [Column(title, justify="right", no_wrap=True) for title in numbers]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for cells in zip(*texts.values(), *numbers.values(), strict=True):
        table.add_row(*cells)
    Console(markup=False, emoji=False, highlight=False).print("", table, "")  # names are text


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}")


def euros(column: pd.Series) -> list[str]:
    from heatpact.cli.messages import whole

    return [whole(None if math.isnan(number) else number) for number in column]


def print_rows(rows: pd.DataFrame, titles: Mapping[str, str]) -> None:
    """The status and the NPVs of each row, after the columns that `titles` names."""
    from heatpact.studies.run.appraisal.joint import npv_columns

    texts = {
        title: [cell if isinstance(cell, str) else f"{cell:.12g}" for cell in rows[name]]
        for name, title in titles.items()
    }
    npvs = {f"{name.removesuffix('_npv').title()} NPV\nEUR": euros(rows[name]) for name in npv_columns(rows).values()}
    print_table(texts | {"Status": list(rows["status"])}, npvs)


def is_void(rows: pd.DataFrame) -> bool:
    """Bad input, a failure or Ctrl-C before any plan is no reason to lose what an earlier study found."""
    return bool(rows["site_npv"].isna().all() and rows["status"].isin((*BAD_STATUSES, "failed", "interrupted")).all())


def finish(rows: pd.DataFrame, written: Path | None, after_interrupt: str = "") -> None:
    """Says why rows have failed and where the results are, and ends with the exit status."""
    reasons = rows.loc[(rows["reason"] != "") & (rows["status"] != "interrupted"), "reason"].value_counts(sort=False)
    for reason, count in reasons.head(MOST_REASONS).items():
        typer.echo(f"No plan in {count:,} of the rows: {reason}", err=True)
    if len(reasons) > MOST_REASONS:
        typer.echo("The column 'reason' has the others.", err=True)
    print(UNTOUCHED if written is None else f"Results are in {written}", flush=True)
    if (rows["status"] == "interrupted").any():
        stop(NO_PLAN, f"Interrupted. {after_interrupt}".strip())
    if rows["site_npv"].isna().all():
        stop_without_a_plan(rows["status"], "No row has a plan.")


def stop_without_a_plan(statuses: pd.Series, message: str) -> NoReturn:
    is_bad, has_failed = statuses.isin(BAD_STATUSES).all(), (statuses == "failed").any()
    stop(BAD_INPUT if is_bad else FAILED if has_failed else NO_PLAN, message)
