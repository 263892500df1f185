"""Notes each finished row on disk, under a key that stands for all its inputs."""

from __future__ import annotations

import hashlib
import json
import uuid
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import heatpact
from actors.system import PARTIES
from heatpact.cases.case import Case, fingerprint_of
from heatpact.output.folder.writing import own_folder
from heatpact.studies.run.rows import Row, has_plan

PACKAGES = ("heatpact", "contracts", "actors", "bilevel")
SOLVER_PACKAGES = {"highs": "highspy", "gurobi": "gurobipy"}


class Journal:
    """One line of JSON for each row. Lines are only ever added, so a kill can spoil none but the last."""

    def __init__(
        self, folder: Path | None, gap: float, time_limit: float | None, solver: str, study: str = "sweep"
    ) -> None:
        self._file = None if folder is None else own_folder(folder, study) / "rows.jsonl"
        self._settings = (float(gap), None if time_limit is None else float(time_limit), solver, _program(solver))
        self._this_sweep = uuid.uuid4().hex
        self.earlier: dict[str, Row] = {}
        if self._file is not None and self._file.is_file():
            for line in self._file.read_bytes().splitlines():
                with suppress(ValueError, TypeError, LookupError):
                    noted = json.loads(line)
                    if noted["check"] == _digest(noted["key"], noted["row"]):
                        self.earlier[noted["key"]] = noted["row"]

    def key(self, case: Case, contract: str, is_a_party: bool = False) -> str:
        """The other contracts do not count. So a contract that a sweep leaves alone is solved once."""
        # A fingerprint has only the name of a user's function, whose code may have changed since.
        is_extended = any(case.system.actor(party).extensions for party in PARTIES)
        subject = (_fingerprint(case), contract) if is_a_party else _fingerprint(case, contract)
        return _digest(subject, self._settings, self._this_sweep if is_extended else "")

    def key_of(self, *inputs: object) -> str:
        return _digest(inputs, self._settings)

    def note(self, key: str, row: Row) -> None:
        if self._file is not None and has_plan(row) and row["status"] != "interrupted":
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open("ab") as file:
                file.write(b"\n" + json.dumps({"key": key, "row": row, "check": _digest(key, row)}).encode())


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
