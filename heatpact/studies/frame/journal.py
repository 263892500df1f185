"""Checkpoints: notes each finished row on disk, under a key that stands for all its inputs."""

from __future__ import annotations

import hashlib
import io
import json
import os
import uuid
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np

import heatpact
from heatpact.cases.case import Case, fingerprint_of
from heatpact.output.folder.atomic_replace import write_whole
from heatpact.output.folder.manifest import Manifest, hidden_folder
from heatpact.output.folder.overwrite_check import check_folder
from heatpact.studies.frame import PACKAGES
from heatpact.studies.frame.options import Options
from heatpact.studies.frame.rows import SERIES, Row, has_plan

SOLVER_PACKAGES = {"highs": "highspy", "gurobi": "gurobipy"}
ROWS = "rows.jsonl"


class Journal:
    """One line of JSON for each row. Lines are only ever added, so a kill can spoil none but the last.

    Without a folder, nothing is noted.
    """

    def __init__(self, study: str, folder: str | os.PathLike[str] | None, options: Options) -> None:
        time_limit = None if options.time_limit is None else float(options.time_limit)
        self._settings = (float(options.gap), time_limit, options.solver, _program(options.solver))
        self._this_study = uuid.uuid4().hex
        self._folder: Path | None = None
        self._earlier: dict[str, Row] = {}
        if folder is not None:
            check_folder(Path(folder), Manifest(study))
            self._folder = Path(folder, hidden_folder(study))
            self._earlier = _noted_rows(self._folder / ROWS)

    @property
    def is_empty(self) -> bool:
        return not self._earlier

    def key(self, *inputs: object) -> str:
        return _digest(inputs, self._settings)

    def case_key(self, case: Case, contract: str, is_a_party: bool = False) -> str:
        """The other contracts do not count. So a contract that a sweep leaves alone is solved once."""
        # A fingerprint has only the name of a user's function, whose code may have changed since.
        parts = (case.site, case.utility, *case.sites.values(), *case.contracts.values())
        is_extended = any(part.extensions for part in parts)
        subject = (_fingerprint(case), contract) if is_a_party else _fingerprint(case, contract)
        return self.key(subject, self._this_study if is_extended else "")

    def earlier(self, key: str) -> Row | None:
        """The row that an earlier study has noted for these inputs."""
        row = self._earlier.get(key)
        if row is None or self._folder is None or SERIES not in row:
            return row
        with suppress(OSError, ValueError, EOFError):  # then it is solved again
            return row | {SERIES: np.load(self._folder / f"{key}.npy")}
        return None

    def note(self, key: str, row: Row) -> None:
        if self._folder is None or not has_plan(row) or row["status"] == "interrupted":
            return
        self._folder.mkdir(parents=True, exist_ok=True)
        if SERIES in row:
            np.save(content := io.BytesIO(), row[SERIES])
            write_whole(self._folder / f"{key}.npy", content.getvalue())
            row = row | {SERIES: None}
        with (self._folder / ROWS).open("ab") as file:
            file.write(b"\n" + json.dumps({"key": key, "row": row, "check": _digest(key, row)}).encode())


def _noted_rows(file: Path) -> dict[str, Row]:
    rows = {}
    for line in file.read_bytes().splitlines() if file.is_file() else ():
        with suppress(ValueError, TypeError, LookupError):  # a line that was cut short
            noted = json.loads(line)
            if noted["check"] == _digest(noted["key"], noted["row"]):
                rows[noted["key"]] = noted["row"]
    return rows


def system_key(case: Case) -> str:
    return _fingerprint(case)


def _fingerprint(case: Case, *contracts: str) -> str:
    # Any contract may name a year, which then has steps of its own for all of them.
    return _digest(fingerprint_of(case, contracts), repr(case.system.timeline.stages))


@cache
def _program(solver: str) -> str:
    """The source counts beside the version, because an install from git changes without a new one."""
    root = Path(heatpact.__file__).parents[1]
    source = hashlib.sha256()
    for file in sorted(file for package in PACKAGES for file in (root / package).rglob("*.py")):
        source.update(file.read_bytes())
    try:
        return _digest(heatpact.__version__, source.hexdigest(), version(SOLVER_PACKAGES[solver]))
    except PackageNotFoundError:  # only the workers need it
        return _digest(heatpact.__version__, source.hexdigest())


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
