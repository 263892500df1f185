"""How a command ends when something is wrong: a message and an exit status, and never a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import typer

import heatpact

FAILED, BAD_INPUT, NO_PLAN, ABORTED = 1, 2, 3, 130
UNTOUCHED = "Earlier results are untouched."


def stop(status: int, message: str) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(status)


@contextmanager
def reporting_bad_cases() -> Iterator[None]:
    try:
        yield
    except heatpact.CaseError as error:
        stop(BAD_INPUT, str(error))


@contextmanager
def reporting_bad_folder(out: Path, status: int) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"{error.strerror}. Choose" if error.strerror else f"{error} Move it, or choose"
        stop(status, f"The results cannot be written to {out}: {cause} another --out. {UNTOUCHED}")


@contextmanager
def reporting_failures() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        stop(ABORTED, f"Aborted. {UNTOUCHED}")
    except heatpact.CertificateError as error:
        advice = "Such a plan is never reported. Look for numbers of very different size in the case, or report a bug."
        stop(FAILED, f"ERROR: {error}\n{advice}\n{UNTOUCHED}")
    except heatpact.SolverError as error:
        stop(FAILED, f"ERROR: {error}\n{UNTOUCHED}")
    except heatpact.ClusterError as error:
        stop(FAILED, f"ERROR: {error}")
