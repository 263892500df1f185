"""Changes one value in the text of a case. Every other letter stays, and with it the comments and the layout."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from actors.parameters.base import SPELT_NUMBER
from heatpact.cases.document import SECTIONS, document_of
from heatpact.cases.entries import OF_A_SITE
from heatpact.cases.errors import CaseError, KeyPath
from heatpact.cases.paths import children, replaced, value_at
from heatpact.cases.writing import flow_text
from heatpact.workbench.projects.folders import RefusalError

ALIAS = re.compile(r"\s*:[ \t]*(\*[^\s,\]}]+)")
BY_HAND = "This part of the file is written in a way that the forms cannot change. Change it on the page Text."
THOUSANDS_POINT = re.compile(r"-?[1-9]\d{0,2}\.\d\d0(?= |$)")  # as in 12.500, where a decimal would need no last 0
QUOTED = re.compile(r'"(.+)"')
FILE, MOST_ALIASES = Path("case.yaml"), 30
Collection = MappingNode | SequenceNode


def typed_value(text: str) -> Any:
    """What someone means by the text in a field: a number, a list or a mapping in brackets, or else that text.

    In double quotes, anything is text.
    """
    if quoted := QUOTED.fullmatch(text := text.strip()):
        return quoted[1]
    if doubt := THOUSANDS_POINT.match(text):
        number = doubt[0]
        raise RefusalError(f"{number} can be read in two ways. Write {number.replace('.', '')} or {float(number):g}.")
    if not (SPELT_NUMBER.fullmatch(text) or text.startswith(("[", "{"))):
        return text
    try:
        document = document_of(f"value: {text}\n", FILE)
    except CaseError:
        raise RefusalError(f"{text[:80]} cannot be read. Write a list as [1, 2.5, 3].") from None
    if document.faults:
        raise RefusalError(f"That {document.faults[0].message}")
    return document.content["value"]


class Rewording(NamedTuple):
    """Another text for the key at the end of a path, or for the value there."""

    path: KeyPath
    is_key: bool
    text: str


def with_value(text: str, path: KeyPath, value: Any) -> str:
    """None takes the key out."""
    content = content_in(text)
    if value is not None:
        wanted = replaced(content, path, value)
        return settled(Editor(text, wanted).put(path), wanted)
    owner = value_at(content, path[:-1])
    if path[-1] not in children(owner):
        return text
    left = {key: value for key, value in children(owner).items() if key != path[-1]}
    wanted = replaced(content, path[:-1], list(left.values()) if isinstance(owner, list) else left)
    return settled(Editor(text, wanted).remove(path), wanted)


def with_name(text: str, path: KeyPath, name: str) -> str:
    """Only the key itself, and nothing that refers to it."""
    if path[-1] not in children(value_at(content_in(text), path[:-1])):
        raise RefusalError(BY_HAND)
    return with_rewordings(text, [Rewording(path, True, name)])


def with_entry_earlier(text: str, path: KeyPath) -> str:
    """It changes places with the one before it."""
    content = content_in(text)
    return settled(Editor(text, content).move_up(path), content)


def with_rewordings(text: str, rewordings: Sequence[Rewording]) -> str:
    """All at once, so that what is shared through an anchor stays shared."""
    wanted = reworded(content_in(text), rewordings)
    return settled(Editor(text, wanted).reword(rewordings), wanted)


def reworded(content: dict[str, Any], rewordings: Sequence[Rewording]) -> dict[str, Any]:
    """The deepest go first, while their paths still hold."""
    for path, is_key, new in sorted(rewordings, key=lambda each: (-len(each.path), each.is_key)):
        if not is_key:
            content = replaced(content, path, new)
            continue
        owner = children(value_at(content, path[:-1]))
        if new in owner:
            raise RefusalError(f"There is one called {new!r} already.")
        content = replaced(content, path[:-1], {new if key == path[-1] else key: held for key, held in owner.items()})
    return content


def content_in(text: str) -> dict[str, Any]:
    return document_of(text, FILE).content


def settled(text: str, wanted: dict[str, Any]) -> str:
    """A form changes only what it says. So whatever has followed that through an alias gets its own value back."""
    with suppress(CaseError):
        for _ in range(MOST_ALIASES):
            if (astray := next(_differences(content_in(text), wanted, ()), None)) is None:
                return text
            editor = Editor(text, wanted)
            text = editor.remove(astray) if value_at(wanted, astray) is None else editor.put(astray)
    raise RefusalError(BY_HAND)


def _has_a_line_each(path: KeyPath) -> bool:
    """Whether the entries of a new mapping at this path are written below each other."""
    if path[0] == "sites":
        return len(path) < 3 or (len(path) == 3 and path[2] in OF_A_SITE)
    return path in SECTIONS or (path[0] == "scenarios" and len(path) < 4)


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


class Editor:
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

    def reword(self, rewordings: Sequence[Rewording]) -> str:
        """Those that the text spells out. The others stand behind an alias."""
        spans = {}
        for path, is_key, new in rewordings:
            _, entry, reached = self._find(path)
            if entry and reached == path and is_key:
                spans[entry.start, entry.after_key] = flow_text(new)
            elif entry and reached == path and isinstance(node := entry.node, ScalarNode):
                anchor = f"&{node.anchor} " if node.anchor else ""
                spans[node.start_mark.index, entry.end] = anchor + flow_text(new)
        text = self._text
        for (start, end), new in sorted(spans.items(), reverse=True):
            text = text[:start] + new + text[end:]
        return text

    def nest(self, paths: Sequence[KeyPath], headings: Sequence[str], unwrapped: KeyPath = ()) -> str:
        """Moves entries of one mapping below new headings, with their comments. `unwrapped` gives only its entries."""
        found = [self._find(path) for path in paths]
        if any(entry is None or reached != path for (_, entry, reached), path in zip(found, paths, strict=True)):
            raise RefusalError(BY_HAND)
        owner, entries = found[0][0], sorted((entry for _, entry, _ in found if entry), key=lambda entry: entry.start)
        if owner.flow_style:
            return self._text  # it holds no comments, so it is simply written anew
        margin = " " * (entries[0].start - self._line_start(entries[0].start))
        lines = [f"{margin}{'  ' * depth}{flow_text(key)}:" for depth, key in enumerate(headings)]
        spans = [(self._comments_start(entry), self._line_end(entry.end)) for entry in entries]
        for entry, (start, end) in zip(entries, spans, strict=True):
            is_unwrapped = (*paths[0][:-1], entry.key) == unwrapped
            own = self._inner_lines(entry, start, end) if is_unwrapped else self._lines(start, end, len(margin))
            lines += [line and margin + "  " * len(headings) + line for line in own]
        text = self._text
        for start, end in reversed(spans[1:]):
            text = text[:start] + text[end + len(self._newline) :]
        return text[: spans[0][0]] + self._newline.join(lines) + text[spans[0][1] :]

    def move_up(self, path: KeyPath) -> str:
        """Both entries take their comments along."""
        owner, entry, reached = self._find(path)
        entries = self._entries(owner)
        if entry is None or reached != path or entry == entries[0]:
            raise RefusalError(BY_HAND)
        first, second = (
            slice(each.start, each.end)
            if owner.flow_style
            else slice(self._comments_start(each), self._line_end(each.end))
            for each in (entries[entries.index(entry) - 1], entry)
        )
        between = self._text[first.stop : second.start]
        return self._spliced(first.start, second.stop, self._text[second] + between + self._text[first])

    def _comments_start(self, entry: _Entry) -> int:
        """Of the lines of comment right above it. Those at the top of the file are about the whole."""
        own = start = self._line_start(entry.start)
        while start and self._text[(above := self._line_start(start - 1)) : start].lstrip().startswith("#"):
            start = above
        return start or own

    def _lines(self, start: int, end: int, indent: int) -> list[str]:
        return [re.sub(f"^ {{0,{indent}}}", "", line) for line in self._text[start:end].split(self._newline)]

    def _inner_lines(self, entry: _Entry, start: int, end: int) -> list[str]:
        """Those of a mapping's own entries, and the comments around its key."""
        inner = self._entries(entry.node) if entry.node else []
        above = self._lines(start, self._line_start(entry.start), 0)[:-1]
        if not inner or getattr(entry.node, "flow_style", False):
            comment = self._text[entry.end : end].strip()
            return [*above, *filter(None, [comment]), *(self._text[each.start : each.end] for each in inner)]
        first_end = self._line_end(entry.start)
        _, mark, comment = self._text[entry.after_key : first_end].partition("#")
        indent = inner[0].start - self._line_start(inner[0].start)
        return [*above, *filter(None, [mark + comment]), *self._lines(first_end + len(self._newline), end, indent)]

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
            added = ("" if owner.flow_style else "- ") + flow_text(value_at(self._wanted, path))
        else:
            added = f"{flow_text(path[-1])}:{self._written(path, indent)}"
        if indent is None:
            return self._spliced(entries[-1].end, entries[-1].end, f", {added}")
        at = self._line_end(entries[-1].end)
        return self._spliced(at, at, f"{self._newline}{' ' * indent}{added}")

    def _written(self, path: KeyPath, indent: int | None) -> str:
        """What follows the colon. The sections get a line for each entry."""
        value = value_at(self._wanted, path)
        if indent is None or not _has_a_line_each(path) or not (value and isinstance(value, Mapping)):
            return f" {flow_text(value)}"
        begin = self._newline + " " * (indent + 2)
        return "".join(f"{begin}{flow_text(key)}:{self._written((*path, key), indent + 2)}" for key in value)

    def _line_start(self, index: int) -> int:
        return self._text.rfind("\n", 0, index) + 1

    def _line_end(self, index: int) -> int:
        return end if (end := self._text.find(self._newline, index)) >= 0 else len(self._text)

    def _spliced(self, start: int, end: int, text: str) -> str:
        return self._text[:start] + text + self._text[end:]
