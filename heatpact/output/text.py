"""Users' names, cut to the room that a drawing has for them."""

from __future__ import annotations

PAGE_WIDTH = 920.0  # of a drawing on a page, in the units of its SVG
LETTER = 6.6  # the usual width of a letter there


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: max(most - 1, 1)]}…"
