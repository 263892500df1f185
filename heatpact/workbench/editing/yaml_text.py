"""Changes one value in the text of a case. Every other letter stays, and with it the comments and the layout."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from actors.parameters.base import SPELT_NUMBER
from heatpact.cases.document import SECTIONS, document_of
from heatpact.cases.errors import CaseError, KeyPath
from heatpact.cases.paths import children, replaced, value_at
from heatpact.cases.writing import flow_text
from heatpact.workbench.projects.folders import RefusalError

ALIAS = re.compile(r"\s*:[ \t]*(\*[^\s,\]}]+)")
BY_HAND = "This part of the file is written in a way that the forms cannot change. Change it on the page Text."
FILE, MOST_ALIASES = Path("case.yaml"), 30
Collection = MappingNode | SequenceNode


def typed_value(text: str) -> Any:
    """What someone means by the text in a field: a number, a list or a mapping in brackets, or else that text."""
    if not (SPELT_NUMBER.fullmatch(text := text.strip()) or text.startswith(("[", "{"))):
        return text
    try:
        document = document_of(f"value: {text}\n", FILE)
    except CaseError:
        raise RefusalError(f"{text[:80]} cannot be read. Write a list as [1, 2.5, 3].") from None
    if document.faults:
        raise RefusalError(f"That {document.faults[0].message}")
    return document.content["value"]


def with_value(text: str, path: KeyPath, value: Any) -> str:
    """None takes the key out."""
    content = _content(text)
    if value is not None:
        return _settled(text, path, replaced(content, path, value), _Editor.put)
    owner = value_at(content, path[:-1])
    if path[-1] not in children(owner):
        return text
    left = {key: value for key, value in children(owner).items() if key != path[-1]}
    wanted = replaced(content, path[:-1], list(left.values()) if isinstance(owner, list) else left)
    return _settled(text, path, wanted, _Editor.remove)


def with_name(text: str, path: KeyPath, name: str) -> str:
    owner = children(value_at(content := _content(text), path[:-1]))
    if name in owner or path[-1] not in owner:
        raise RefusalError(f"There is one called {name!r} already." if name in owner else BY_HAND)
    wanted = replaced(content, path[:-1], {name if key == path[-1] else key: value for key, value in owner.items()})
    return _settled(text, path, wanted, lambda editor, place: editor.rename(place, name))


def _content(text: str) -> dict[str, Any]:
    return document_of(text, FILE).content


def _settled(text: str, path: KeyPath, wanted: dict[str, Any], edit: Callable[[_Editor, KeyPath], str]) -> str:
    """A form changes one thing only. So whatever has followed it through an alias gets its own value back."""
    text = edit(_Editor(text, wanted), path)
    with suppress(CaseError):
        for _ in range(MOST_ALIASES):
            if (astray := next(_differences(_content(text), wanted, ()), None)) is None:
                return text
            editor = _Editor(text, wanted)
            text = editor.remove(astray) if value_at(wanted, astray) is None else editor.put(astray)
    raise RefusalError(BY_HAND)


def _differences(found: Any, wanted: Any, path: KeyPath) -> Iterator[KeyPath]:
    if isinstance(found, Mapping) and isinstance(wanted, Mapping):
        for key in {**found, **wanted}:
            yield from _differences(found.get(key), wanted.get(key), (*path, key))
    elif isinstance(found, list) and isinstance(wanted, list) and len(found) == len(wanted):
        yield from (path for pair in zip(found, wanted, strict=True) if any(_differences(*pair, path)))
    elif found != (str(wanted).lower() if isinstance(wanted, bool) else wanted) and found == found:  # NaN is as it was
        yield path


@dataclass(frozen=True)
class _Entry:
    key: str | int
    start: int  # of its key, or of its dash
    after_key: int
    end: int
    node: Node | None  # None for an alias


class _Editor:
    def __init__(self, text: str, wanted: dict[str, Any]) -> None:
        self._text, self._wanted = text, wanted
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._root = next(root for root in YAML(typ="safe", pure=True).compose_all(text) if root.value != "")

    def put(self, path: KeyPath) -> str:
        owner, entry, reached = self._find(path)
        return self._replace(owner, entry, reached) if entry else self._append(owner, reached)

    def remove(self, path: KeyPath) -> str:
        owner, entry, reached = self._find(path)
        if entry is None and reached == path:  # it comes from a merge, so its owner is spelt out
            return self.put(path[:-1])
        if entry is None or reached != path:
            return self.put(reached)
        if len(entries := self._entries(owner)) == 1:
            return self.put(path[:-1]) if path[:-1] else self._text
        if not owner.flow_style:
            return self._spliced(self._line_start(entry.start), self._line_end(entry.end) + len(self._newline), "")
        if entry == entries[0]:
            return self._spliced(entry.start, entries[1].start, "")
        return self._spliced(entries[entries.index(entry) - 1].end, entry.end, "")

    def rename(self, path: KeyPath, name: str) -> str:
        _, entry, reached = self._find(path)
        if entry is None or reached != path:
            raise RefusalError(BY_HAND)
        return self._spliced(entry.start, entry.after_key, flow_text(name))

    def _find(self, path: KeyPath) -> tuple[Collection, _Entry | None, KeyPath]:
        """The deepest place on the path that the text spells out, with the collection that holds it."""
        owner: Any = self._root
        for depth, key in enumerate(path, 1):
            entry = next((found for found in self._entries(owner) if found.key == key), None)
            if entry is None or depth == len(path) or not (entry.node and self._entries(entry.node)):
                return owner, entry, path[:depth]
            owner = entry.node
        raise RefusalError(BY_HAND)

    def _entries(self, node: Node) -> list[_Entry]:
        entries = []
        for number, item in enumerate(node.value) if isinstance(node, Collection) else ():
            if isinstance(node, SequenceNode):
                at = item.start_mark.index
                if at < node.start_mark.index:  # an alias, whose place the parser does not tell
                    return []
                start = at if node.flow_style else self._text.rfind("-", 0, at)
                entries.append(_Entry(number, start, at, self._end(item), item))
                continue
            key, value = item
            start, after = key.start_mark.index, key.end_mark.index
            if alias := ALIAS.match(self._text, after):
                entries.append(_Entry(key.value, start, after, alias.end(), None))
            else:
                is_empty = isinstance(value, ScalarNode) and value.value == "" and not value.style
                end = after + self._text.startswith(":", after) if is_empty else self._end(value)
                entries.append(_Entry(key.value, start, after, end, value))
        return entries

    def _end(self, node: Node) -> int:
        """A block's own mark lies beyond the comments that follow it."""
        if isinstance(node, Collection) and not node.flow_style and (entries := self._entries(node)):
            return entries[-1].end
        return len(self._text[: node.end_mark.index].rstrip())

    def _replace(self, owner: Collection, entry: _Entry, path: KeyPath) -> str:
        if isinstance(owner, SequenceNode):
            return self._spliced(entry.after_key, entry.end, flow_text(value_at(self._wanted, path)))
        anchor = f" &{entry.node.anchor}" if entry.node and entry.node.anchor else ""
        indent = None if owner.flow_style else entry.start - self._line_start(entry.start)
        return self._spliced(entry.after_key, entry.end, f":{anchor}{self._written(path, indent)}")

    def _append(self, owner: Collection, path: KeyPath) -> str:
        entries = self._entries(owner)
        indent = None if owner.flow_style else entries[0].start - self._line_start(entries[0].start)
        if isinstance(owner, SequenceNode):
            added = "- " * (not owner.flow_style) + flow_text(value_at(self._wanted, path))
        else:
            added = f"{flow_text(path[-1])}:{self._written(path, indent)}"
        if indent is None:
            return self._spliced(entries[-1].end, entries[-1].end, f", {added}")
        at = self._line_end(entries[-1].end)
        return self._spliced(at, at, f"{self._newline}{' ' * indent}{added}")

    def _written(self, path: KeyPath, indent: int | None) -> str:
        """What follows the colon. The sections get a line for each entry."""
        value = value_at(self._wanted, path)
        if indent is None or path not in SECTIONS or not (value and isinstance(value, Mapping)):
            return f" {flow_text(value)}"
        begin = self._newline + " " * (indent + 2)
        return "".join(f"{begin}{flow_text(key)}:{self._written((*path, key), indent + 2)}" for key in value)

    def _line_start(self, index: int) -> int:
        return self._text.rfind("\n", 0, index) + 1

    def _line_end(self, index: int) -> int:
        return end if (end := self._text.find(self._newline, index)) >= 0 else len(self._text)

    def _spliced(self, start: int, end: int, text: str) -> str:
        return self._text[:start] + text + self._text[end:]
