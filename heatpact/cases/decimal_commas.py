"""YAML reads [1,5, 2,5] as four numbers. That may be meant, or be two numbers with decimal commas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from ruamel.yaml.nodes import Node

from actors.parameters.base import Fault
from heatpact.cases.errors import KeyPath
from heatpact.cases.paths import children, value_at


def decimal_comma_faults(lists: Mapping[KeyPath, list[Node]], content: Mapping[str, Any]) -> Iterator[Fault]:
    """A doubtful list is taken as it stands if the periods, or a list beyond doubt, have just as many steps."""
    doubtful = {path: number for path, items in lists.items() if (number := _doubtful_number(items))}
    lengths = {len(items) for path, items in lists.items() if path not in doubtful and path[:1] != ("time",)}
    steps = [children(period).get("steps") for period in children(value_at(content, ("time", "periods"))).values()]
    if steps:
        lengths = {int(sum(count for count in steps if isinstance(count, int | float) and abs(count) < 1e12))}
    for path, number in doubtful.items():
        if len(lists[path]) not in lengths:
            yield Fault(path, f"holds {number}. Write a decimal point, or a space after every comma.")


def _doubtful_number(items: list[Node]) -> str | None:
    """Commas both with and without a space give the slip away, unless three numbers are joined without one."""
    pairs = list(pairwise(items))
    tight = [right.start_mark.index - left.end_mark.index == 1 for left, right in pairs]
    spaced = any(b.start_mark.line == a.end_mark.line and b.start_mark.index - a.end_mark.index > 1 for a, b in pairs)
    if not spaced or any(map(all, pairwise(tight))):
        return None
    joined = (pair for pair, is_tight in zip(pairs, tight, strict=True) if is_tight)
    return next((f"{a.value},{b.value}" for a, b in joined if all(str(n.tag).endswith(":int") for n in (a, b))), None)
