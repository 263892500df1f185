"""The list of the files that a study has written into a folder. It replaces or deletes no others."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from heatpact.output.folder.names import inside, is_plain_name
from heatpact.output.json_text import as_json


@dataclass(frozen=True)
class Manifest:
    study: str

    @property
    def file(self) -> str:
        return f"{hidden_folder(self.study)}/files.json"

    def listed(self, folder: Path) -> list[str]:
        """The files of the last save. An edited list must not get anything outside the folder deleted."""
        try:
            return list(filter(is_plain_name, json.loads(inside(folder, self.file).read_bytes())))
        except (OSError, ValueError, TypeError):
            return []

    def replaceable(self, folder: Path, names: Sequence[str]) -> list[str]:
        """The files that a save of these names may overwrite."""
        return [self.file, *self.listed(folder)]

    def content(self, names: Sequence[str]) -> bytes:
        return as_json(sorted(names))


def hidden_folder(study: str) -> str:
    """Where a study keeps what is not meant for the user."""
    return f".heatpact-{study}"
