"""Partial validation: checks the sound parts of a case that has faults, so that all are reported at once."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from actors.parameters.base import Fault
from actors.system import PARTIES
from heatpact.cases.assembly import Assembly, Columns
from heatpact.cases.entries import without_entry
from heatpact.cases.errors import KeyPath
from heatpact.cases.sections import Sections

# Take the place of required sections. Nothing is reported about them.
PLACEHOLDERS: dict[Any, Any] = {
    "economics": {"years": 1, "interest": 0},
}


def validate_partially(content: Mapping[str, Any], faults: list[Fault], folder: Path, columns: Columns) -> list[Fault]:
    left_out = {_part(fault.path) for fault in faults if fault.path}
    left_out |= {(key,) for key in (*PLACEHOLDERS, *PARTIES) if key not in content}
    if any(part[0] not in Sections.model_fields for part in left_out):
        left_out |= {(key,) for key in ("series", "time") if key not in content}  # it may be one of these, misspelt
    for part in sorted(left_out, key=len, reverse=True):
        content = without_entry(content, part)
    try:
        assembly = Assembly(Sections.model_validate(PLACEHOLDERS | dict(content)), folder, dict(columns), left_out)
    except ValidationError:
        return []
    assembly.system()
    return assembly.faults


def _part(path: KeyPath) -> KeyPath:
    """The smallest part around a fault that the rest of the case can be checked without."""
    if path[0] in PARTIES and path[1:2] in (("grids",), ("components",), ("rules",)) and len(path) > 2:
        return path[:3]
    if path[0] == "sites":
        if path[2:3] == ("station",):
            return path[:3]
        return path[:4] if len(path) > 3 and path[2] in ("grids", "components", "rules", "stations") else path[:2]
    return path[:2] if path[0] in ("series", "stations", "contracts", "scenarios") else path[:1]
