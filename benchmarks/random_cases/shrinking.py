"""Makes a failing case small enough to read, by dropping whatever its finding does not need."""

from __future__ import annotations

import time

from benchmarks.random_cases.drawing.dice import Keys
from benchmarks.random_cases.editing import Path, entries, without
from benchmarks.random_cases.trial import RUN, Finding, examine

# The checks themselves need these.
KEPT = ("format", "time", "contracts", "components", "grids", "type", "model", "years", "by_year", "unit_size")


def shrunk(case: Keys, finding: Finding, seed: int, seconds: float) -> tuple[Keys, Finding]:
    """Whole components and clauses go first, then their keys."""
    deadline, checks = time.monotonic() + seconds, [] if finding.check == RUN else [finding.check]
    needed: set[Path] = set()
    while time.monotonic() < deadline and (paths := [path for path in _removable(case) if path not in needed]):
        path = min(paths, key=lambda path: (len(path) + 2 * ("grids" in path), path[0] != "contracts"))
        smaller = without(case, path)
        found = examine(smaller, checks, seed).findings
        if alike := [other for other in found if (other.check, other.kind) == (finding.check, finding.kind)]:
            case, finding = smaller, alike[0]
        else:
            needed.add(path)
    return case, finding


def _removable(case: Keys) -> list[Path]:
    return [path for path, _ in entries(case) if path[-1] not in KEPT and path[0] != "time"]
