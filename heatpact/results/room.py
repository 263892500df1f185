"""Tells the files of an earlier run, which may be replaced, from the user's own, which may not."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from heatpact.results.layout import (
    REPORT,
    SUMMARY,
    contract_folders,
    earlier_report,
    folded,
    inside,
    is_result_file,
    planned_files,
)
from heatpact.results.swap import opened


def check_folder(folder: Path, contracts: Iterable[str], plots: bool, workbook: bool, report: bool) -> None:
    """Raises the OSError that saving these contracts would, and leaves nothing behind. For use before a long solve."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise NotADirectoryError(f"{nearest} is not a folder.")
    tempfile.TemporaryFile(dir=nearest).close()
    if nearest == folder:
        with opened(folder):
            check_room(folder, planned_files(contract_folders(contracts).values(), plots, workbook, report))


def earlier_files(folder: Path) -> list[str] | None:
    try:
        listed = filter(is_result_file, json.loads((folder / SUMMARY).read_bytes())["files"])
        return [name for name in listed if name != REPORT or earlier_report(folder)]
    except (OSError, ValueError, LookupError, TypeError):
        return None


def check_room(folder: Path, files: list[str]) -> None:
    """Nothing of the user's may lie where one of these files belongs."""
    earlier = earlier_files(folder)
    if earlier is None:  # an exchange.csv without a summary is what remains of a run whose summary was lost
        remains = any(name.endswith("/exchange.csv") and inside(folder, name).is_file() for name in files)
        earlier = files if remains else []
    replaceable = {SUMMARY, *map(folded, earlier), *[REPORT] * bool(earlier_report(folder))}
    for name in (SUMMARY, *files):
        path = inside(folder, name)
        if path.parent != folder and os.path.lexists(path.parent):
            if path.parent.is_symlink() or not path.parent.is_dir():
                raise FileExistsError(f"{path.parent} is in the way of a contract's folder.")
            tempfile.TemporaryFile(dir=path.parent).close()
        if path.is_dir() or (os.path.lexists(path) and folded(name) not in replaceable):
            raise FileExistsError(f"{path} is in the way, and is not from the last run.")
