"""A project as one zip file, and back."""

from __future__ import annotations

import io
import os
import re
import shutil
import stat
import sys
import time
import unicodedata
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from heatpact.output.folder.lock import LOCK
from heatpact.output.folder.names import DEVICE, UNSAFE, inside
from heatpact.workbench.projects.folders import CASES, TRASH, Project, RefusalError

MOST_UNPACKED, MOST_FILES = 10**9, 50_000  # bytes
BY_HAND = "Unzip it by hand into the folder that is served, where it is a project too."
IS_ENCRYPTED, IS_UTF_8 = 0x1, 0x800  # flags of an entry
Parts = tuple[str, ...]


def archive(project: Project) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped:
        for folder, inner, names in os.walk(project.folder):
            inner[:] = filter(_belongs, inner)
            for path in (Path(folder, name) for name in filter(_belongs, names)):
                with suppress(FileNotFoundError):  # a running solve has moved it meanwhile
                    if project.holds(path) and path.is_file():
                        zipped.write(path, os.fsencode(project.name_of(path)).decode(errors="replace"))
    return content.getvalue()


def _belongs(name: str) -> bool:
    """Of what is hidden, only that which results keep."""
    if name.startswith("."):
        return name.startswith(".heatpact-") and name not in (TRASH, LOCK)
    return name != "__MACOSX"


def unpack(content: bytes, folder: Path) -> None:
    """Into an empty folder, which the caller removes if this is refused."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as zipped:
            for parts, entry in _entries(zipped.infolist()):
                _write(zipped, entry, inside(folder, "/".join(parts)))
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError, OverflowError):
        raise RefusalError("That is no zip file, or it is damaged. Export the project again.") from None


def _entries(listed: Sequence[zipfile.ZipInfo]) -> list[tuple[Parts, zipfile.ZipInfo]]:
    """The project's files, without any folders that were put on top of them."""
    if len(listed) > MOST_FILES or sum(entry.file_size for entry in listed) > MOST_UNPACKED:
        raise RefusalError(
            f"The zip file holds more than {MOST_UNPACKED // 10**9} GB or {MOST_FILES:,} files. {BY_HAND}"
        )
    files = [(_parts(entry), entry) for entry in listed if not entry.filename.endswith(("/", "\\"))]
    files = [(parts, entry) for parts, entry in files if parts and all(map(_belongs, parts))]
    while len({parts[0] for parts, _ in files}) == 1 and all(len(parts) > 1 for parts, _ in files):
        files = [(parts[1:], entry) for parts, entry in files]
    if not any(len(parts) == 1 and parts[0].endswith(CASES) and not UNSAFE.search(parts[0]) for parts, _ in files):
        raise RefusalError("The zip file has no case file (.yaml) at its top. Zip the folder of one project.")
    return files


def _parts(entry: zipfile.ZipInfo) -> Parts:
    name = entry.filename.replace("\\", "/")
    if not entry.flag_bits & IS_UTF_8:
        with suppress(UnicodeError):  # a Mac writes UTF-8 without saying so, and takes umlauts apart
            name = unicodedata.normalize("NFC", name.encode("cp437").decode())
    parts = tuple(part for part in name.split("/") if part not in ("", "."))
    if ".." in parts or re.match("/|[A-Za-z]:/", name) or stat.S_ISLNK(entry.external_attr >> 16):
        raise RefusalError(f"The zip file has {name[:80]!r}, which is a link or leads out of the project. Remove it.")
    if sys.platform == "win32" and any(UNSAFE.search(part.lstrip(".")) or DEVICE.match(part) for part in parts):
        raise RefusalError(f"The zip file has {name[:80]!r}, which is no file name on Windows. Rename it.")
    return parts


def _write(zipped: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> None:
    # Only these two methods are unpacked piece by piece, and so cannot fill the memory.
    if entry.flag_bits & IS_ENCRYPTED or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise RefusalError(f"The zip file has a password, or is packed in an unusual way. {BY_HAND}")
    if entry.header_offset < 0:
        raise zipfile.BadZipFile
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with zipped.open(entry) as source, path.open("xb") as target:
            shutil.copyfileobj(source, target)
    except (FileExistsError, NotADirectoryError):
        raise RefusalError(
            f"The zip file has two entries in the place of {entry.filename[:80]!r}. Rename one."
        ) from None
    changed = time.mktime((*entry.date_time, 0, 0, -1))  # results are listed with their dates
    os.utime(path, (changed, changed))
