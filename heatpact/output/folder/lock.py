"""Lets one process at a time into a folder of results. The lock ends with its process, and leaves no file."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from heatpact.output.folder.access import check_writable

LOCK = ".heatpact-lock"
ON_WINDOWS = sys.platform == "win32"


def locked(folder: Path) -> AbstractContextManager[bool]:
    """Waits for its turn. Gives False to a reader who cannot take the lock, and so must change nothing."""
    return _by_a_file(folder) if ON_WINDOWS else _by_itself(folder)


@contextmanager
def _by_a_file(folder: Path) -> Iterator[bool]:
    """Windows cannot lock a folder. There, filelock removes its file afterwards."""
    from filelock import FileLock

    try:
        check_writable(folder)
    except OSError:
        pass
    else:
        with FileLock(folder / LOCK):
            yield True
        return
    yield False


@contextmanager
def _by_itself(folder: Path) -> Iterator[bool]:
    """Elsewhere filelock's file would stay, and the folder itself can be locked, even if it is read-only."""
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield True
    finally:
        os.close(descriptor)
