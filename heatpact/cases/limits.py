"""How large a case file may be. YAML is slow to parse, so most limits are checked on the bare text beforehand."""

from __future__ import annotations

import itertools
import re

from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

MOST_BYTES = 32_000_000
MOST_STEPS = 1_000_000
MOST_SITES = 500
MOST_COMPONENTS = 2_000
MOST_COMPONENT_STEPS = 100_000_000
MOST_VALUES = 2_000_000  # aliases can make a few lines stand for billions of values
MOST_KEYS = 100_000
MOST_ALIASES = 5_000
DEEPEST = 30

TO_A_FILE = "Put long series into a CSV file."
# What each limit counts in the text, as literals that can be counted at the speed of memory.
COUNTED = (
    ((": ", ":\n", ":\r", '":'), MOST_KEYS, "keys", "Split the case."),
    (("type:", 'type":', "type':"), MOST_COMPONENTS, None, ""),
    ((",", "- "), MOST_VALUES, "values", TO_A_FILE),
    ((" *", "[*", ",*"), MOST_ALIASES, "aliases", "Write fewer."),
)
TOO_MANY_COMPONENTS = f"has more than {MOST_COMPONENTS:,} components, which is the most. Merge those that are alike."
TOO_DEEP = f"is nested more than {DEEPEST} levels deep, which is the most. Flatten it."
COMMENT = re.compile(r"#(?<![^\s]#)[^\n]*")
BRACKET = re.compile(r"[][{}]")


def excess_in(text: str) -> tuple[int | None, str] | None:
    """The line, if it has one, and the words for the first limit that the text is past."""
    if text.count("#") <= MOST_KEYS:
        text = COMMENT.sub("", text)
    for marks, most, noun, cure in COUNTED:
        if sum(map(text.count, marks)) > most:
            return None, f"has more than {most:,} {noun}, which is the most. {cure}" if noun else TOO_MANY_COMPONENTS
    depth, opened = 0, 0
    for found in itertools.islice(BRACKET.finditer(text), 4 * MOST_KEYS):
        if found[0] in "[{":
            depth, opened = depth + 1, found.end()
        elif depth and found.start() - opened > MOST_STEPS and text.count(",", opened, found.start()) >= MOST_STEPS:
            return text.count("\n", 0, opened) + 1, f"has a list of more than {MOST_STEPS:,} values, which is the most."
        else:
            depth, opened = max(depth - 1, 0), found.end()
        if depth > 10 * DEEPEST:  # brackets in names count too, so this is left generous
            return text.count("\n", 0, opened) + 1, TOO_DEEP
    return None


def excess_under(root: Node) -> tuple[int | None, str] | None:
    """The same for what the aliases expand to, without expanding them."""
    known: dict[int, tuple[int, int, int]] = {}

    def measure(node: Node, depth: int) -> tuple[int, int, int]:
        """The values, the keys and the levels in a node."""
        if not isinstance(node, MappingNode | SequenceNode):
            return 1, 0, 0
        if depth > DEEPEST:
            raise RecursionError(int(node.start_mark.line) + 1)
        if id(node) not in known:
            is_mapping = isinstance(node, MappingNode)
            inner = [measure(child[1] if is_mapping else child, depth + 1) for child in node.value] or [(0, 0, 0)]
            values, keys, levels = zip(*inner, strict=True)
            known[id(node)] = 1 + sum(values), len(inner) * is_mapping + sum(keys), 1 + max(levels)
        return known[id(node)]

    try:
        values, keys, levels = measure(root, 0)
    except RecursionError as error:
        return error.args[0], TOO_DEEP
    if values > MOST_VALUES or keys > MOST_KEYS:
        return None, f"has aliases that repeat to more than {MOST_VALUES:,} values or {MOST_KEYS:,} keys. Write fewer."
    return (None, TOO_DEEP) if levels > DEEPEST + 1 else None
