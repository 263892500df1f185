"""Users' names, cut to the room that a drawing has for them."""

from __future__ import annotations


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: max(most - 1, 1)]}…"
