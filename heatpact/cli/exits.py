"""How a command ends when something is wrong: a message and an exit status, and never a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import typer

import heatpact
from heatpact.output.folder.access import FileOpenError
from heatpact.output.folder.atomic_replace import WORK, HalfSavedError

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
        stop(status, why_not_written(out, error))


def why_not_written(out: Path, error: OSError) -> str:
    if isinstance(error, HalfSavedError):
        return f"The results cannot be written to {out}. {error}"
    if isinstance(error, FileOpenError):
        cause = str(error)
    elif error.strerror:
        # Of a move between the folder and the drafts, it names the end that the user knows.
        files = [file for file in (error.filename, error.filename2) if file and WORK not in str(file)]
        place = f" ({files[0]})" if files and str(files[0]) != str(out) else ""
        cause = f"{error.strerror.rstrip('.')}{place}. Choose another --out."
    else:
        cause = f"{error} Move it, or choose another --out."
    return f"The results cannot be written to {out}: {cause} {UNTOUCHED}"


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
