"""Finds and replaces values in a case by their path."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from actors.parameters.base import Estimate, Fault
from heatpact.cases.cures import key_cure
from heatpact.cases.errors import KeyPath, Origin

KINDS = ("type", "model")  # the keys that say what a mapping is
OF_ONE_SITE = ("site", "station", "stations")


class _Opened(dict[Any, Any]):
    """A model as a mapping of its stated keys. Its defaults must not pass for choices, but paths still reach them."""

    def __init__(self, everything: dict[Any, Any], stated: set[Any]) -> None:
        super().__init__({key: value for key, value in everything.items() if key in stated})
        self.everything = everything


def children(node: Any) -> dict[Any, Any]:
    """What a model, a mapping, a list or a rough value holds, by the keys of the case format."""
    if isinstance(node, Estimate):
        return {key: getattr(node, key) for key in Estimate.KEYS}
    if isinstance(node, BaseModel):
        return {field.alias or name: getattr(node, name) for name, field in type(node).model_fields.items()}
    if isinstance(node, _Opened):
        return dict(node.everything)
    if isinstance(node, Mapping):
        return dict(node)
    return dict(enumerate(node)) if isinstance(node, list | tuple) else {}


def stated_keys(model: BaseModel) -> set[str]:
    """Those that were given, even at their defaults."""
    return {field.alias or name for name, field in type(model).model_fields.items() if name in model.model_fields_set}


def walk(node: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Everything in a node, and the node itself, each with its path. Of a list's numbers, only the rough ones."""
    yield path, node
    for key, child in children(node).items():
        if type(child) is not float and not isinstance(node, Estimate):
            yield from walk(child, (*path, key))


def value_at(node: Any, path: KeyPath) -> Any:
    for key in path:
        node = children(node).get(key)
    return node


def replaced(node: Any, path: KeyPath, value: Any) -> Any:
    """A copy with one value changed. The models along the path become mappings, and so are validated again."""
    if not path:
        return value
    held = children(node)
    held[path[0]] = replaced(held.get(path[0]), path[1:], value)
    if isinstance(node, BaseModel | _Opened):
        return _Opened(held, {path[0], *KINDS, *(node if isinstance(node, _Opened) else stated_keys(node))})
    return list(held.values()) if isinstance(node, list | tuple) else held


def resolve(node: Any, path: str | KeyPath) -> KeyPath:
    """The one existing key that a path names. Names may contain dots, so every way to split it is tried."""
    check_form(node, path)
    ends = reached(node, path)
    found = [keys for keys, rest in ends if not rest]
    if len(found) == 1 and found[0]:
        return found[0]
    if found:
        fault = Fault(tuple(ends[0][1]), f"does not name one key. Give it as a tuple: {' or '.join(map(repr, found))}.")
    else:
        keys, rest = min(ends, key=lambda candidate: len(candidate[1]))
        known = [str(key) for key in children(value_at(node, keys))]
        cure = key_cure((*keys, rest[0]), known) if known else f"Set {'.'.join(map(str, keys))} as a whole."
        fault = Fault((*keys, rest[0]), f"is not in the case. {cure}")
    raise Origin().error([fault])


def check_form(node: Any, path: str | KeyPath) -> None:
    """Raises `CaseError` for a path into `site` where the case has `sites`, or the other way round."""
    parts, sections = _parts(path), children(node)
    if len(parts) < 2:
        return
    if (sites := children(sections.get("sites"))) and parts[0] in OF_ONE_SITE:
        within = parts[1:] if parts[0] == "site" else parts
        likely = min(sites, key=lambda name: min(len(rest) for _, rest in reached(sites[name], ".".join(within))))
        cure = f"which has sites. Name one of them, as in sites.{likely}.{'.'.join(within)}."
    elif not sites and parts[0] == "sites" and len(parts) > 2:
        within = parts[2:] if parts[2] in OF_ONE_SITE else ["site", *parts[2:]]
        cure = f"which has no sites. For its only site, write {'.'.join(within)}."
    else:
        return
    raise Origin().error([Fault(tuple(parts), f"is not in the case, {cure}")])


def _parts(path: str | KeyPath) -> list[str]:
    return path.split(".") if isinstance(path, str) else [str(part) for part in path]


def reached(node: Any, path: str | KeyPath) -> list[tuple[KeyPath, list[str]]]:
    """Every existing key on the way that a path may describe, from the node itself on, and what is left of the path."""
    return list(_descend(node, (), _parts(path), join=isinstance(path, str)))


def _descend(node: Any, keys: KeyPath, rest: list[str], join: bool) -> Iterator[tuple[KeyPath, list[str]]]:
    yield keys, rest
    held = {str(key): (key, child) for key, child in children(node).items()} if rest else {}
    for length in range(1, (len(rest) if join else 1) + 1):
        if (name := ".".join(rest[:length])) in held:
            key, child = held[name]
            yield from _descend(child, (*keys, key), rest[length:], join)
