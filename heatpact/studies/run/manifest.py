"""Which files in a folder are an earlier run's. Its summary.json lists them."""

from __future__ import annotations

import json
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from heatpact.output.folder.manifest import Manifest
from heatpact.output.folder.names import REPORT, earlier_report, folders_of, inside, is_edited
from heatpact.output.json_text import as_json
from heatpact.studies.run.file_names import NPV_PLOT, PLOT_FILES, SUMMARY, TERM_SHEET_DOCX, WORKBOOK, is_result_file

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


@dataclass(frozen=True)
class RunManifest(Manifest):
    study: str = "run"
    summary: Mapping[str, Any] = field(default_factory=dict)  # all other keys of summary.json

    @property
    def file(self) -> str:
        return SUMMARY

    def listed(self, folder: Path) -> list[str]:
        return _listed(folder) or []

    def replaceable(self, folder: Path, names: Sequence[str]) -> list[str]:
        files = _listed(folder)
        if files is None:
            files = _remains(folder, names)
        if earlier_report(folder):
            files.append(REPORT)
        if _has_a_runs_summary(folder):
            files.append(SUMMARY)
        return files

    def content(self, names: Sequence[str]) -> bytes:
        return as_json({**self.summary, "files": sorted(names, key=lambda name: name.split("/"))})


def _listed(folder: Path) -> list[str] | None:
    """None without a summary that can be read."""
    try:
        listed = filter(is_result_file, json.loads((folder / SUMMARY).read_bytes())["files"])
        return [name for name in listed if not _is_the_users(folder, name)]
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _is_the_users(folder: Path, name: str) -> bool:
    """A term sheet that has been edited must not be lost."""
    if name == REPORT:
        return not earlier_report(folder)
    return name.endswith(TERM_SHEET_DOCX) and is_edited(inside(folder, name))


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


def _remains(folder: Path, files: Sequence[str]) -> list[str]:
    """Those of the files that a run has left whose summary is lost."""
    left = _contract_folders_in(folder)
    names = [name for name in files if set(folders_of(folder, name)) & set(left) and not _is_the_users(folder, name)]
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
