"""Keeps each finished row, and its series, under a key that stands for all its inputs."""

from __future__ import annotations

import hashlib
import io
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from bilevel.arrays import Floats
from heatpact.output.folder.writing import own_folder, write_whole
from heatpact.studies.frame.journal import Journal
from heatpact.studies.run.rows import Row, has_plan
from heatpact.studies.screen.filling import Filling
from heatpact.studies.screen.table import Record
from heatpact.studies.screen.template import Template

Answer = tuple[Row, "Floats | None"]


class ScreenJournal:
    def __init__(
        self, template: Template, folder: Path | None, gap: float, time_limit: float | None, solver: str
    ) -> None:
        self._rows, self._template = Journal(folder, gap, time_limit, solver, "screen"), template
        self._folder = None if folder is None else own_folder(folder, "screen")
        self._of_template = hashlib.sha256(repr(template.content).encode()).hexdigest()
        self._of_file = cache(self._file_digest)

    def key(self, scenario: str, town: Record, *further: object) -> str:
        files: list[str] = []
        with suppress(ValueError):
            files = Filling(self._template, town, scenario).files()
        return self._rows.key_of(self._of_template, scenario, inputs_of(town), list(map(self._of_file, files)), further)

    def earlier(self, key: str) -> Answer | None:
        if self._folder is not None and key in self._rows.earlier:
            with suppress(OSError, ValueError, EOFError):
                return dict(self._rows.earlier[key]), np.load(self._folder / f"{key}.npy")
        return None

    def note(self, key: str, row: Row, series: Floats | None) -> None:
        if self._folder is not None and series is not None and has_plan(row):
            self._folder.mkdir(parents=True, exist_ok=True)
            np.save(content := io.BytesIO(), series)
            write_whole(self._folder / f"{key}.npy", content.getvalue())
            self._rows.note(key, row)

    def _file_digest(self, name: str) -> str:
        with suppress(OSError, ValueError):
            if (path := self._template.origin.folder / name).is_file():
                with path.open("rb") as file:
                    return hashlib.file_digest(file, "sha256").hexdigest()
        return ""


def inputs_of(record: Record) -> str:
    return repr((record.cells, record.headings, record.fault))
