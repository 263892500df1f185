"""Finds the keys of a case file that are indented one level off, by trying them in the places next to theirs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from actors.parameters.base import Fault
from heatpact.cases.cures import A_TYPO
from heatpact.cases.entries import without_entry
from heatpact.cases.errors import KeyPath
from heatpact.cases.messages import UNKNOWN_KEY, first_guess, missing_sections, validation_faults
from heatpact.cases.paths import replaced, value_at
from heatpact.cases.sections import Sections

MOST_TRIED = 8  # keys, as each takes a few validations


def put_in_place(content: Mapping[str, Any], faults: list[Fault]) -> tuple[Mapping[str, Any], list[Fault], list[Fault]]:
    """The content with such keys moved, a fault for each of them, and the faults that are then left."""
    moves, tried = [], set[KeyPath]()
    while len(tried) < MOST_TRIED and (key := next((k for k in _suspects(content, faults) if k not in tried), None)):
        tried.add(key)
        for holder, way in _places(content, key):
            left = _faults_of(moved := _moved(content, key, holder))
            if len(left) < len(faults) and not any(f.path[: len(holder) + 1] == (*holder, key[-1]) for f in left):
                where = f"under {'.'.join(map(str, holder))}" if holder else "at the top of the case"
                moves.append(Fault(key, f"is out of place. It belongs {where}: indent it one level {way}."))
                content, faults = moved, left
                break
    return content, moves, faults


def _suspects(content: Mapping[str, Any], faults: list[Fault]) -> Iterator[KeyPath]:
    """Among named entries, a key passes for a name, and the faults lie within it."""
    for fault in faults:
        for key in () if _is_explained(fault) else (fault.path, fault.path[:-1]):
            if key and isinstance(holder := value_at(content, key[:-1]), Mapping) and key[-1] in holder:
                yield key


def _is_explained(fault: Fault) -> bool:
    """As a typo, or as a key of quite another section."""
    if not fault.message.startswith(UNKNOWN_KEY):
        return False
    is_a_typo = get_close_matches(str(fault.path[-1]), [first_guess(fault.message) or ""], 1, A_TYPO)
    return bool(is_a_typo) or " belongs " in fault.message


def _places(content: Mapping[str, Any], key: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    """Within the key on the line before, and beside the key that holds it."""
    keys = list(value_at(content, key[:-1]))
    before = [((*key[:-1], name), "more") for name in keys[: keys.index(key[-1])][-1:]]
    if value_at(content, key) is None:  # a heading on its own, which cannot be too far out
        before = []
    for holder, way in (*before, *([(key[:-2], "less")] if len(key) > 1 else [])):
        if isinstance(there := value_at(content, holder), Mapping) and key[-1] not in there:
            yield holder, way


def _moved(content: Mapping[str, Any], key: KeyPath, holder: KeyPath) -> Any:
    """A heading that alone is indented too far has no value, and what belongs under it stands beside it."""
    value, beside = value_at(content, key), list(value_at(content, key[:-1]).items())
    if value in (None, {}) and len(holder) < len(key) - 1:
        value = dict(beside[[name for name, _ in beside].index(key[-1]) + 1 :]) or value
        for name in value or ():
            content = without_entry(content, (*key[:-1], name))
    return replaced(without_entry(content, key), (*holder, key[-1]), value)


def _faults_of(content: Mapping[str, Any]) -> list[Fault]:
    missing = list(missing_sections(content))
    try:
        Sections.model_validate(content)
    except ValidationError as error:
        return validation_faults(error, missing)
    return missing
