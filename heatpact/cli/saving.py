"""Saves a finished result, and keeps it somewhere else if its folder will not take it."""

from __future__ import annotations

import itertools
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from heatpact.cli.exits import FAILED, stop, why_not_written

T = TypeVar("T")
KEPT = "new-results"


def saved(write: Callable[[Path], T], out: Path) -> T:
    """`write` is given the folder, and writes all or nothing."""
    try:
        return write(out)
    except OSError as error:
        kept = _kept_elsewhere(write, out)
        where = f"The new results are kept in {kept}" if kept else "The new results could not be kept elsewhere either."
        stop(FAILED, f"{why_not_written(out, error)}\n{where}")


def _kept_elsewhere(write: Callable[[Path], object], out: Path) -> Path | None:
    for new_folder in (lambda: _new_folder_in(out), _new_temporary_folder):
        with suppress(OSError):
            folder = new_folder()
            try:
                write(folder)
            except OSError:
                shutil.rmtree(folder)
            else:
                return folder
    return None


def _new_folder_in(out: Path) -> Path:
    names = itertools.chain([KEPT], (f"{KEPT}-{number}" for number in itertools.count(2)))
    (folder := next(out / name for name in names if not os.path.lexists(out / name))).mkdir()
    return folder


def _new_temporary_folder() -> Path:
    from tempfile import mkdtemp

    return Path(mkdtemp(prefix=f"heatpact-{KEPT}-"))
