"""Whether a folder can be written, and whether another program holds a file in it open."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

ACCESS_DENIED = 5  # Windows' code for missing rights. For an open file it has others.


class FileOpenError(PermissionError):
    """Windows lets nobody replace a file that a program such as Excel has open."""


def check_writable(folder: Path) -> None:
    """Of a folder that does not exist yet, it tries the nearest that does."""
    nearest = next((path for path in (folder, *folder.absolute().parents) if os.path.lexists(path)), folder)
    if os.path.lexists(nearest) and not nearest.is_dir():
        raise NotADirectoryError(f"{nearest} is not a folder.")
    # Not with tempfile, which on Windows takes "access denied" for a name in use, and tries two billion others.
    probe = nearest / f".heatpact-{os.urandom(8).hex()}.tmp"
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror) from None  # without the probe's name
    probe.unlink()


def check_closed(files: Iterable[Path]) -> None:
    """Raises `FileOpenError`, which names all that are open."""
    if held := [str(file) for file in dict.fromkeys(files) if _is_open(file)]:
        verb, them = ("is", "it") if len(held) == 1 else ("are", "them")
        raise FileOpenError(f"{' and '.join(held)} {verb} open in another program. Close {them} there.")


def _is_open(file: Path) -> bool:
    """Renaming a file to its own name changes nothing, and is refused just when replacing it would be."""
    try:
        if file.is_file():
            file.rename(file)
    except PermissionError as error:
        if getattr(error, "winerror", None) == ACCESS_DENIED:
            raise
        return True
    return False
