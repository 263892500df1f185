"""File names that are safe on Linux, macOS and Windows."""

from __future__ import annotations

import itertools
import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

REPORT = "report.html"  # all studies in a folder share it
REPORT_MARK = b'<meta name="generator" content="heatpact">'
DOCX_MARK = b"heatpact"  # the archive's comment, which ends the file. A word processor that saves it drops that.

# What one of the systems forbids in a name, or treats specially.
UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]|^[. ]|[. ]$')
DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
LONGEST = 200  # bytes


def safe_names(names: Iterable[str], reserved: Iterable[str] = ()) -> dict[str, str]:
    """A file name for each of the user's names: itself, unless that is unsafe or clashes on some file system."""
    files = {name: _safe(name) for name in names}
    taken = set(reserved)
    for name in sorted(files, key=lambda name: files[name] != name):  # a safe name has first claim on itself
        numbered = (f"{files[name]}-{number}" for number in itertools.count(2))
        files[name] = next(file for file in itertools.chain([files[name]], numbered) if folded(file) not in taken)
        taken.add(folded(files[name]))
    return files


def is_plain_name(name: object) -> bool:
    """Whether it names a file in a folder, and cannot lead out of it."""
    return isinstance(name, str) and bool(name) and not UNSAFE.search(name)


def earlier_report(folder: Path) -> str | None:
    """Its text, which is empty if there is none. None if a file of the user's has its name."""
    if not os.path.lexists(path := folder / REPORT):
        return ""
    content = path.read_bytes() if path.is_file() and not path.is_symlink() else b""
    return content.decode(errors="replace") if REPORT_MARK in content[:500] else None


def is_edited(docx: Path) -> bool:
    return docx.is_file() and not docx.read_bytes().endswith(DOCX_MARK)


def inside(folder: Path, name: str) -> Path:
    """Names are UTF-8 on disk in any locale."""
    return folder / os.fsdecode(name.encode())


def folders_of(folder: Path, name: str) -> list[Path]:
    """Those within `folder` that lead to a file, from the outermost on."""
    parts = name.split("/")
    return [inside(folder, "/".join(parts[:depth])) for depth in range(1, len(parts))]


def folded(name: str) -> str:
    """Equal for names that some file system takes for the same."""
    return unicodedata.normalize("NFC", name).casefold()


def _safe(name: str) -> str:
    safe = UNSAFE.sub("_", name.encode()[:LONGEST].decode(errors="ignore"))
    return f"_{safe}" if not safe or DEVICE.match(safe) else safe
