"""Finds and changes values in a case's mapping. A change gives a copy."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import deepcopy
from typing import Any

from benchmarks.random_cases.drawing.dice import Keys

Path = tuple[Any, ...]


def entries(node: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every key's path and value, at any depth."""
    if isinstance(node, dict):
        for key, value in node.items():
            yield (*path, key), value
            yield from entries(value, (*path, key))
    elif isinstance(node, list) and not is_per_step(node):
        for index, value in enumerate(node):
            yield from entries(value, (*path, index))


def is_per_step(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], float)


def value_at(case: Keys, path: Path) -> Any:
    node: Any = case
    for key in path:
        node = node[key]
    return node


def with_values(case: Keys, changes: dict[Path, Any]) -> Keys:
    changed = deepcopy(case)
    for path, value in changes.items():
        value_at(changed, path[:-1])[path[-1]] = value
    return changed


def without(case: Keys, *paths: Path) -> Keys:
    changed = deepcopy(case)
    for path in sorted(paths, key=len, reverse=True):
        del value_at(changed, path[:-1])[path[-1]]
    return changed


def paths_of(case: Keys, *keys: str) -> list[Path]:
    return [path for path, _ in entries(case) if path[-1] in keys]


def with_steps(case: Keys, change: Callable[[list[float]], list[float]]) -> Keys:
    return with_values(case, {path: change(value) for path, value in entries(case) if is_per_step(value)})
