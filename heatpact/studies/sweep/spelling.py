"""Reads the values of a sweep from text such as 10:60:5 or 3e5,4e5."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from actors.parameters.base import LARGEST, SPELT_NUMBER

MOST_POINTS = 100_000
WHOLE = re.compile(r"[+-]?\d{1,18}", re.ASCII)
QUOTED = re.compile(r"""'(?:[^']|'')*'|"(?:[^"\\]|\\.)*\"""")
FORMS = "Write a range such as 10:60:5, or a list such as 3e5,4e5."


def read_values(text: str, are_names: bool = False) -> list[Any]:
    """With `are_names`, 1.50 keeps its spelling. Raises `ValueError`, with words that read on from a path."""
    values: list[Any] = []
    for item in _items(text):
        if not item:
            raise ValueError(f"has {'an empty value' if text.strip() else 'no values'}. {FORMS}")
        if item[0] in "[{'\"" or item in ("null", "~"):
            values.append(_yaml(item))
        elif ":" in item:
            values += _range(item)
        elif SPELT_NUMBER.fullmatch(item) and not are_names:
            values.append(int(item) if WHOLE.fullmatch(item) else float(item))
        else:
            values.append(item)
    return values


def _items(text: str) -> Iterator[str]:
    """Splits at the commas that stand outside of brackets and quotes."""
    start = position = depth = 0
    while position < len(text):
        before = text[start:position].rstrip()
        if (not before or (depth and before[-1] in "[{,:")) and (quoted := QUOTED.match(text, position)):
            position = quoted.end()
            continue
        depth += (text[position] in "[{") - (text[position] in "]}")
        if text[position] == "," and depth <= 0:
            yield text[start:position].strip()
            start, depth = position + 1, 0
        position += 1
    yield text[start:].strip()


def _yaml(item: str) -> Any:
    try:
        return YAML(typ="safe", pure=True).load(item)
    except (YAMLError, ValueError, TypeError, RecursionError):
        raise ValueError(f"has the value {item}, which is not valid YAML. Check its brackets and quotes.") from None


def _range(item: str) -> list[float]:
    """In decimal arithmetic, so that 0:1:0.1 has 0.3 and not 0.30000000000000004."""
    parts = [part.strip() for part in item.split(":")]
    if len(parts) != 3 or not all(SPELT_NUMBER.fullmatch(part) and abs(float(part)) <= LARGEST for part in parts):
        raise ValueError(f"has {item}, which is not FIRST:LAST:STEP. {FORMS} Put text with a colon in quotes.")
    first, last, step = map(Decimal, parts)
    if not float(step) or (last - first) * step < 0:
        raise ValueError(f"has the range {item}, whose step does not lead from {parts[0]} to {parts[1]}. {FORMS}")
    if (steps := (last - first) / step) >= MOST_POINTS:
        raise ValueError(f"has the range {item}, with more than {MOST_POINTS:,} values. Take a longer step.")
    numbers = dict.fromkeys([*(first + index * step for index in range(int(steps) + 1)), last])
    return list(map(int if all(map(WHOLE.fullmatch, parts)) else float, numbers))
