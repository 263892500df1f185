"""Tells the files of an earlier run, which may be replaced, from the user's own, which may not."""

from __future__ import annotations

import json
import os
import tempfile
import zipfile
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from heatpact.output.folder.atomic_replace import opened
from heatpact.output.folder.names import (
    NPV_PLOT,
    PLOT_FILES,
    REPORT,
    SUMMARY,
    WORKBOOK,
    contract_folders,
    earlier_report,
    folded,
    inside,
    is_result_file,
    planned_files,
)

# How the files of a run begin, in every version so far.
SUMMARY_START = b'{\n  "format": 1,\n  "name": '
TABLE_STARTS = {
    "exchange.csv": b"scenario,year,step,",
    "dispatch.csv": b"scenario,year,step,",
    "flows.csv": b"party,scenario,year,component,quantity,",
    "sizes.csv": b"party,scenario,year,component,size,",
    "books.csv": b"party,scenario,year,kind,item,",
}
FIRST_SHEETS = b'<sheets><sheet name="summary" sheetId="1" r:id="rId1"/><sheet name="notes"'
SUMMARY_KEYS = {"format", "name", "fingerprint", "contracts", "files"}


def check_folder(
    folder: Path, contracts: Iterable[str], plots: bool, workbook: bool, report: bool, inputs: Collection[Path]
) -> None:
    """Raises the OSError that saving these contracts would, and leaves nothing behind. For use before a long solve."""
    check_writable(folder)
    if folder.is_dir():
        with opened(folder):
            check_room(folder, planned_files(contract_folders(contracts).values(), plots, workbook, report), inputs)


def check_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise NotADirectoryError(f"{nearest} is not a folder.")
    tempfile.TemporaryFile(dir=nearest).close()


def check_inputs(folder: Path, names: Iterable[str], inputs: Collection[Path]) -> None:
    """An earlier result that the case reads has become the user's file."""
    for path in (inside(folder, name) for name in names):
        if path.exists() and any(read.exists() and path.samefile(read) for read in inputs):
            raise FileExistsError(f"{path} is in the way: it is an input, and the results would replace or remove it.")


def earlier_files(folder: Path) -> list[str] | None:
    try:
        listed = filter(is_result_file, json.loads((folder / SUMMARY).read_bytes())["files"])
        return [name for name in listed if name != REPORT or earlier_report(folder)]
    except (OSError, ValueError, LookupError, TypeError):
        return None


def check_room(folder: Path, files: list[str], inputs: Collection[Path]) -> None:
    """Nothing of the user's may lie where one of these files belongs."""
    earlier = earlier_files(folder)
    check_inputs(folder, (SUMMARY, *files, *(earlier or ())), inputs)
    replaceable = set(map(folded, _remains(folder, files) if earlier is None else earlier))
    replaceable |= {REPORT} if earlier_report(folder) else set()
    replaceable |= {SUMMARY} if _has_a_runs_summary(folder) else set()
    for name in (SUMMARY, *files):
        path = inside(folder, name)
        if path.parent != folder and os.path.lexists(path.parent):
            if path.parent.is_symlink() or not path.parent.is_dir():
                raise FileExistsError(f"{path.parent} is in the way of a contract's folder.")
            tempfile.TemporaryFile(dir=path.parent).close()
        if path.is_dir() or (os.path.lexists(path) and folded(name) not in replaceable):
            raise FileExistsError(f"{path} is in the way, and is not from the last run.")


def _has_a_runs_summary(folder: Path) -> bool:
    """One that is cut short or lacks keys counts only beside a run's tables."""
    if not (folder / SUMMARY).is_file():
        return False
    text = (folder / SUMMARY).read_bytes()
    try:
        summary = json.loads(text)
    except (ValueError, RecursionError):
        is_damaged = SUMMARY_START.startswith(text[: len(SUMMARY_START)].replace(b"\r", b""))
    else:
        if isinstance(summary, dict) and summary.keys() >= SUMMARY_KEYS:
            return True
        is_damaged = isinstance(summary, dict) and summary.keys() <= {*SUMMARY_KEYS, "warnings"}
    return is_damaged and bool(_contract_folders_in(folder))


def _remains(folder: Path, files: list[str]) -> list[str]:
    """Those of the files that a run has left whose summary is lost."""
    left = _contract_folders_in(folder)
    names = [name for name in files if inside(folder, name).parent in left]
    names += [NPV_PLOT] * any((inner / PLOT_FILES[0]).is_file() for inner in left)
    with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(folder / WORKBOOK) as workbook:
        names += [WORKBOOK] * (bool(left) and FIRST_SHEETS in workbook.read("xl/workbook.xml"))
    return names


def _contract_folders_in(folder: Path) -> list[Path]:
    return [
        inner
        for inner in folder.iterdir()
        if all(_starts_with(inner / name, start) for name, start in TABLE_STARTS.items())
    ]


def _starts_with(path: Path, start: bytes) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(start)) == start
    return False
