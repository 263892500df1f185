"""Copies a case, letter for letter and with every file that it reads, to where a job solves it."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from heatpact.cases.case import Case, origin_of
from heatpact.cases.document import read_text
from heatpact.cases.errors import KeyPath
from heatpact.cases.inputs import input_files
from heatpact.output.folder.names import inside
from heatpact.workbench.editing.yaml_text import with_value
from heatpact.workbench.projects.named_files import references_in

FROZEN = "as-solved"  # within a job's folder. It is laid out like the project.


@dataclass(frozen=True)
class Frozen:
    case: str  # the name of the case file
    files: Mapping[str, bytes]  # by their names within the project

    @property
    def digests(self) -> dict[str, str]:
        return {name: digest_of(content) for name, content in self.files.items()}


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def name_within(root: Path, file: Path) -> str:
    plain = Path(os.path.normpath(file))
    return (plain if plain.is_relative_to(root) else file.resolve()).relative_to(root).as_posix()


def frozen(case: Case, root: Path, further: Iterable[Path] = ()) -> Frozen:
    """`root` holds all that the case reads, and the `further` files that its settings name."""
    files = {name_within(root, file): file.read_bytes() for file in (*input_files(case), *further)}
    for file in origin_of(case).files:
        if (direct := _without_detours(text := read_text(file), file, root)) != text:
            files[name_within(root, file)] = direct.encode()
    return Frozen(name_within(root, origin_of(case).files[0]), files)


def _without_detours(text: str, file: Path, root: Path) -> str:
    """A path that is absolute, or leaves the project and comes back, would miss the copy."""
    folder = Path(name_within(root, file)).parent
    for reference in references_in(file, text):
        if Path(reference.written).is_absolute() or os.path.normpath(folder / reference.written).startswith(".."):
            with suppress(ValueError):  # it is no file of the case's
                direct = os.path.relpath(root / name_within(root, reference.target), root / folder)
                text = with_value(text, reference.path, Path(direct).as_posix())
    return text


def with_change(copy: Frozen, case: Case, root: Path, path: KeyPath, value: Any) -> Frozen:
    """With one value changed, in whichever file holds it."""
    origin = origin_of(case)
    while path[:1] in origin.included:
        origin = origin.included[path[:1]]
    file = origin.files[0]
    text = with_value(_without_detours(read_text(file), file, root), path, value)
    return replace(copy, files={**copy.files, name_within(root, file): text.encode()})


def write(copy: Frozen, folder: Path) -> None:
    for name, content in copy.files.items():
        (target := inside(folder / FROZEN, name)).parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
