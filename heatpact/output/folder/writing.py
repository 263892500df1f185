"""Writes a study's files into a folder that it may share with a run, other studies and the user.

Each study notes what it has written in `.heatpact-STUDY/files.json`, and replaces or deletes nothing else.
A file is written aside and then renamed, so it is always whole, however the process ends.
"""

from __future__ import annotations

import io
import json
import math
import os
import warnings
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heatpact.output.folder.atomic_replace import opened
from heatpact.output.folder.names import UNSAFE, folded, inside
from heatpact.output.folder.overwrite_check import check_inputs, check_writable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

LIST = "files.json"


def own_folder(folder: Path, study: str) -> Path:
    """Where a study keeps what is not meant for the user."""
    return folder / f".heatpact-{study}"


def check_files(folder: Path, study: str, names: Iterable[str], inputs: Collection[Path] = ()) -> None:
    """Raises the OSError that writing these files would, and leaves nothing behind. For use before a long solve."""
    check_writable(folder)
    if (own := own_folder(folder, study)).is_symlink() or own.is_file():
        raise FileExistsError(f"{own} is in the way.")
    check_inputs(folder, listed_files(folder, study), inputs)
    replaceable = set(map(folded, listed_files(folder, study)))
    for name in names:
        path = inside(folder, name)
        if path.is_dir() or (os.path.lexists(path) and folded(name) not in replaceable):
            raise FileExistsError(f"{path} is in the way, and is not from 'heatpact {study}'.")


def write_files(folder: Path, study: str, files: Mapping[str, bytes]) -> None:
    """Replaces the study's earlier files by these. The names are plain file names, without folders."""
    own = own_folder(folder, study)
    check_files(folder, study, files)
    own.mkdir(parents=True, exist_ok=True)
    with opened(folder):
        earlier = listed_files(folder, study)
        drafts = {name: own / f"{number}.draft" for number, name in enumerate(files)}
        try:
            for name, content in files.items():  # all before any is moved, so that a full disk replaces nothing
                _write(drafts[name], content)
            write_whole(own / LIST, as_json(sorted({*earlier, *files})))
            for name in set(earlier) - set(files):
                if not inside(folder, name).is_dir():
                    inside(folder, name).unlink(missing_ok=True)
            for name, draft in drafts.items():
                draft.replace(inside(folder, name))
            write_whole(own / LIST, as_json(sorted(files)))
        finally:
            for draft in own.glob("*.draft"):
                draft.unlink()


def write_whole(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        _write(draft, content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def as_csv(table: pd.DataFrame) -> bytes:
    """Without the index. Numbers keep every digit, a gap is empty, and no text can be taken for a formula."""
    rows: list[Iterable[Any]] = [
        table.columns,
        *table.astype(object).where(table.notna(), None).itertuples(index=False, name=None),
    ]
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows).encode()


def as_json(content: Any, indent: int | None = 2) -> bytes:
    """Takes numpy's numbers too. NaN and infinity become null."""
    return (json.dumps(_plain(content), indent=indent, ensure_ascii=False, allow_nan=False) + "\n").encode()


def as_png(figure: Figure) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a name in a script that the font lacks
        figure.savefig(image, format="png", pil_kwargs={"compress_level": 2})
    return image.getvalue()


def listed_files(folder: Path, study: str) -> list[str]:
    try:
        names = json.loads((own_folder(folder, study) / LIST).read_bytes())
        return [name for name in names if isinstance(name, str) and name and not UNSAFE.search(name)]
    except (OSError, ValueError, TypeError):
        return []


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _cell(value: Any) -> str:
    from heatpact.output.tables import text_cell

    if value is None:
        return ""
    if isinstance(value, Integral):
        return str(value)
    return repr(float(value)) if isinstance(value, Real) else text_cell(str(value))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
