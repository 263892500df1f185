"""The names of the files and folders that a run writes."""

from __future__ import annotations

import itertools
import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

SUMMARY, NPV_PLOT, WORKBOOK = "summary.json", "npv.png", "summary.xlsx"
REPORT, TERM_SHEET, MERIT_ORDER = "report.html", "term-sheet.html", "merit_order"
REPORT_MARK = b'<meta name="generator" content="heatpact">'
APPRAISALS = ("cash_flows", "key_figures", "yearly_figures")  # the tables that earlier results lack
TABLES = ("exchange", "dispatch", "flows", "sizes", "books", *APPRAISALS, MERIT_ORDER)
TABLE_FILES = tuple(f"{name}.csv" for name in TABLES)
PLOT_FILES = ("exchange.png", "duration.png", "dispatch_site.png", "dispatch_utility.png", "cash_flows.png")

# What Linux, macOS or Windows forbids in a name, or treats specially.
UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]|^[. ]|[. ]$')
DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
LONGEST = 200  # bytes


def contract_folders(names: Iterable[str]) -> dict[str, str]:
    """A folder for each contract: its name, unless that is unsafe or clashes on some file system."""
    folders = {name: _safe(name) for name in names}
    taken = {SUMMARY, NPV_PLOT, WORKBOOK, REPORT}
    for name in sorted(folders, key=lambda name: folders[name] != name):  # a safe name has first claim on itself
        numbered = (f"{folders[name]}-{number}" for number in itertools.count(2))
        folders[name] = next(f for f in itertools.chain([folders[name]], numbered) if folded(f) not in taken)
        taken.add(folded(folders[name]))
    return folders


def planned_files(folders: Iterable[str], plots: bool, workbook: bool, report: bool) -> list[str]:
    inner = TABLE_FILES + PLOT_FILES * plots + (TERM_SHEET,) * report
    return [f"{folder}/{file}" for folder in folders for file in inner] + [NPV_PLOT] * plots + [WORKBOOK] * workbook


def is_result_file(name: object) -> bool:
    """Whether a run could have written this. An edited summary must not get any other file deleted."""
    folder, slash, file = str(name).partition("/")
    if not slash:
        return name in (NPV_PLOT, WORKBOOK, REPORT)
    return bool(folder) and not UNSAFE.search(folder) and file in (*TABLE_FILES, *PLOT_FILES, TERM_SHEET)


def earlier_report(folder: Path) -> str | None:
    """Its text, which is empty if there is none. None if a file of the user's has its name."""
    if not os.path.lexists(path := folder / REPORT):
        return ""
    content = path.read_bytes() if path.is_file() and not path.is_symlink() else b""
    return content.decode(errors="replace") if REPORT_MARK in content[:500] else None


def inside(folder: Path, name: str) -> Path:
    """Names are UTF-8 on disk in any locale."""
    return folder / os.fsdecode(name.encode())


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _safe(name: str) -> str:
    safe = UNSAFE.sub("_", name.encode()[:LONGEST].decode(errors="ignore"))
    return f"_{safe}" if not safe or DEVICE.match(safe) else safe
