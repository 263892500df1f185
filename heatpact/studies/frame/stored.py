"""A study's files, as its result reads them back."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from heatpact.cases.case import load
from heatpact.cases.document import read_text
from heatpact.cases.writing import case_text
from heatpact.output.tables import read_csv


@dataclass(frozen=True)
class Stored:
    folder: Path
    summary: Mapping[str, Any]  # empty for the studies that the first release stored without one

    def has(self, file: str) -> bool:
        return (self.folder / file).is_file()

    def table(self, file: str, types: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Columns of users' names need the type `str`, since a contract may be called 2030."""
        return read_csv(self.folder / file, types or {})


def comment_of(case_file: Path) -> list[str]:
    """The lines of the comment that a case file begins with."""
    lines = itertools.takewhile(lambda line: line.startswith("#"), read_text(case_file).splitlines())
    return [line.removeprefix("#").strip() for line in lines]


def moved_case(case_file: Path, folder: Path) -> bytes:
    """A stored case file, for another folder: the paths of its series lead to the same files."""
    if case_file.parent.resolve() == folder.resolve():
        return case_file.read_bytes()
    return case_text(load(case_file), folder, "\n".join(comment_of(case_file))).encode()
