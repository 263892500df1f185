"""Windows paths in double quotes, where YAML takes each backslash for the start of an escape."""

from __future__ import annotations

import re

from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.nodes import Node

from heatpact.cases.errors import KeyPath

IN_DOUBLE_QUOTES = (
    "has a backslash in double quotes, where YAML reads \\t as a tab, \\n as a new line, and so on. "
    "Write a path in single quotes, as 'C:\\data\\heat.csv', or with forward slashes."
)
# Those that YAML accepts, but for what programs write on purpose: the codes of characters, the slash,
# a no-break space as \_, and the space after a folded line.
SILENT_ESCAPE = re.compile(r"\\[0abtnvfreNLP]")


def is_a_bad_escape(error: MarkedYAMLError) -> bool:
    return "double-quoted" in (error.context or "") and "escape" in (error.problem or "")


def is_a_garbled_path(node: Node, path: KeyPath) -> bool:
    """As "C:\\temp\\new.csv", which is valid YAML."""
    if getattr(node, "style", None) != '"' or not path:
        return False
    if path[0] != "include" and str(path[-1]).rpartition(".")[2] != "file":
        return False
    written = node.start_mark.buffer[node.start_mark.pointer : node.end_mark.pointer]
    return bool(SILENT_ESCAPE.search(written.replace("\\\\", "")))
