"""Reads a YAML 1.2 file into plain values, and notes the line of every key."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from actors.parameters.base import SPELT_NUMBER, Fault
from bilevel.files.decoding import decode
from heatpact.cases.backslashes import IN_DOUBLE_QUOTES, is_a_bad_escape, is_a_garbled_path
from heatpact.cases.decimal_commas import decimal_comma_faults
from heatpact.cases.entries import OF_A_SITE
from heatpact.cases.errors import HOW_TO_INCLUDE, CaseError, KeyPath, Origin, Problem
from heatpact.cases.limits import (
    MOST_BYTES,
    MOST_COMPONENTS,
    TO_A_FILE,
    TOO_DEEP,
    TOO_MANY_COMPONENTS,
    excess_in,
    excess_under,
)
from heatpact.cases.paths import children, value_at

TAG = "tag:yaml.org,2002:"
MOST_TABS = 20  # lines that are named
# Without a value, these keys stand for an empty section. Any other key without one is a slip.
SECTIONS = {
    *((section,) for section in ("series", "time", "site", "sites", "utility", "stations", "contracts", "scenarios")),
    *((party, section) for party in ("site", "utility") for section in ("grids", "components", "rules")),
}


@dataclass(frozen=True)
class Document:
    content: dict[str, Any]
    origin: Origin
    faults: tuple[Fault, ...]  # those that leave the rest of the file readable


class _SpeltNumber(float):
    """Where a name is expected, a number stands for its own spelling: `grid: 1.50` names the grid 1.50, not 1.5."""

    text: str

    @classmethod
    def of(cls, value: float, text: str) -> _SpeltNumber:
        number = cls(value)
        number.text = text
        return number

    def __str__(self) -> str:
        return self.text


def read_document(file: Path) -> Document:
    return document_of(read_text(file), file)


def document_of(text: str, file: Path) -> Document:
    if excess := excess_in(text):
        raise _error(file, *excess)
    yaml = YAML(typ="safe", pure=True)
    try:
        roots = [root for root in yaml.compose_all(text) if root.value != ""]
    except MarkedYAMLError as error:
        raise _syntax_error(file, text, error) from None
    except RecursionError:
        raise _error(file, None, TOO_DEEP) from None
    except (YAMLError, AssertionError) as error:  # ruamel asserts that it knows a %YAML version
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise _error(file, line, f"is not valid YAML: {str(error).splitlines()[0]}.") from None
    if len(roots) > 1:
        raise _error(file, _line(roots[1]), "is followed by a second one after '---'. Give each case its own file.")
    if not roots or not isinstance(roots[0], MappingNode):
        what = "has no keys such as site: and utility:" if roots else "is empty"
        raise _error(file, 1, f"{what}. 'heatpact init' writes a case to start from.")
    if excess := excess_under(roots[0]):
        raise _error(file, *excess)
    walk = _Walk(file, yaml)
    content = walk.value(roots[0], ())
    actors = (content.get("site"), content.get("utility"), *children(content.get("sites")).values())
    if sum(len(children(value_at(actor, ("components",)))) for actor in actors) > MOST_COMPONENTS:
        raise _error(file, None, TOO_MANY_COMPONENTS)
    faults = (*walk.faults, *decimal_comma_faults(walk.lists, content))
    return Document(content, Origin(file.absolute().parent, str(file), walk.lines), faults)


def _error(file: Path, line: int | None, message: str) -> CaseError:
    return CaseError([Problem((), message, str(file), line)])


def read_text(file: Path) -> str:
    try:
        with file.open("rb") as opened:
            raw = opened.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise _error(file, None, f"cannot be read: {getattr(error, 'strerror', error)}. Check the path.") from None
    if len(raw) > MOST_BYTES:
        raise _error(file, None, f"is larger than {MOST_BYTES // 10**6} MB, which is the most. {TO_A_FILE}")
    return decode(raw).text


def _syntax_error(file: Path, text: str, error: MarkedYAMLError) -> CaseError:
    mark = error.problem_mark or error.context_mark
    if text[mark.index : mark.index + 1] == "\t":
        others = [number for number, line in enumerate(text.split("\n"), 1) if "\t" in line.partition("#")[0]]
        tabbed = dict.fromkeys((mark.line + 1, *others[:MOST_TABS]))
        return CaseError(Problem((), "has a tab on this line. Use spaces.", str(file), line) for line in tabbed)
    if is_a_bad_escape(error):
        return _error(file, mark.line + 1, IN_DOUBLE_QUOTES)
    lines = text.split("\n")
    for line in (mark.line, mark.line - 1):  # after a key, it shows only on the next line
        if "\xa0" in "".join(lines[line : line + 1]):
            return _error(file, line + 1, "has a no-break space on this line. Use ordinary spaces.")
    cause = " ".join(filter(None, (error.context, error.problem)))
    start = error.context_mark or mark
    since = f" from line {start.line + 1} on" if start.line != mark.line else ""
    return _error(file, mark.line + 1, f"is not valid YAML: {cause}. Check the indents, brackets and quotes{since}.")


@dataclass
class _Walk:
    file: Path
    yaml: YAML
    lines: dict[KeyPath, int] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    lists: dict[KeyPath, list[Node]] = field(default_factory=dict)

    def value(self, node: Node, path: KeyPath) -> Any:
        if not str(node.tag).startswith(TAG):
            cure = HOW_TO_INCLUDE if node.tag == "!include" else "Remove it."
            raise _error(self.file, _line(node), f"has the tag {node.tag}, which means nothing here. {cure}")
        if isinstance(node, MappingNode):
            return self._mapping(node, path)
        if isinstance(node, SequenceNode):
            return self._sequence(node, path)
        if is_a_garbled_path(node, path):
            raise _error(self.file, _line(node), IN_DOUBLE_QUOTES)
        is_bare = isinstance(node, ScalarNode) and not node.style
        if is_bare and node.tag == f"{TAG}str" and SPELT_NUMBER.fullmatch(node.value):
            return _SpeltNumber.of(float(node.value), node.value)  # ruamel takes .5e3 for text
        if node.tag not in (f"{TAG}int", f"{TAG}float", f"{TAG}null"):
            return self._text(node)  # dates and `true` among them: in a case they are names
        try:
            value = self.yaml.constructor.construct_object(node)
            is_plain = value is None or str(value) == node.value
            return value if is_plain else _SpeltNumber.of(value, node.value)
        except (ValueError, LookupError, OverflowError):
            return node.value

    def _text(self, node: Node) -> str:
        """JSON writes an emoji as two escapes, which YAML leaves apart."""
        try:
            return str(node.value).encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeDecodeError:
            raise _error(self.file, _line(node), "has a \\u escape that is only half a character. Remove it.") from None

    def _mapping(self, node: MappingNode, path: KeyPath) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        stated: dict[str, Any] = {}
        first_lines: dict[str, int] = {}
        for key_node, value_node in node.value:
            if not isinstance(key_node, ScalarNode):
                raise _error(self.file, _line(key_node), "has a list or mapping where a key belongs. Check the braces.")
            if key_node.tag == f"{TAG}merge":
                merged = self._merged(value_node, path) | merged
                continue
            # A key is its text, so that a grid may be called `no` or `1.50`.
            key = self._text(key_node)
            here = (*path, key)
            self.lines[here] = _line(key_node)
            if key in first_lines:
                self.faults.append(Fault(here, f"is given twice, first on line {first_lines[key]}. Keep only one."))
            first_lines.setdefault(key, _line(key_node))
            is_null = value_node.tag == f"{TAG}null"
            if _is_a_section(here) and (is_null or value_node.value == []):
                stated[key] = {}
            elif here == ("name",) and is_null:
                stated[key] = ""
            elif not is_null or value_node.value:
                stated[key] = self.value(value_node, here)
            elif node.flow_style and re.fullmatch(r"\d+( ?%| \S+)?", key):
                self.faults.append(Fault(path, f"has a decimal comma before {key}. Write numbers as 0.5 and 1000."))
            else:
                stated[key] = None
                cure = "Put a space after the colon." if ":" in key else "Give it a value, or leave the key out."
                self.faults.append(Fault(here, f"has no value. {cure}"))
        return merged | stated

    def _merged(self, node: Node, path: KeyPath) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for part in node.value if isinstance(node, SequenceNode) else [node]:
            if not isinstance(part, MappingNode):
                raise _error(self.file, _line(part), "has '<<' before something that is no mapping. Remove it.")
            merged = self.value(part, path) | merged
        return merged

    def _sequence(self, node: SequenceNode, path: KeyPath) -> list[Any]:
        self.lists[path] = node.value
        for index, item in enumerate(node.value):
            if not isinstance(item, ScalarNode):
                self.lines[*path, index] = _line(item)
        return [self.value(item, (*path, index)) for index, item in enumerate(node.value)]


def _is_a_section(path: KeyPath) -> bool:
    if path[0] == "sites" and len(path) == 3:
        return path[2] in OF_A_SITE
    return path in SECTIONS


def _line(node: Node) -> int:
    return int(node.start_mark.line) + 1
