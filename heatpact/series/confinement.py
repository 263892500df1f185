"""Keeps a case from reading series outside one folder, as the workbench demands."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

VARIABLE = "HEATPACT_CONFINE"  # for a whole process
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def is_allowed(path: Path) -> bool:
    folder = _folder.get() or os.environ.get(VARIABLE)
    return not folder or Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
