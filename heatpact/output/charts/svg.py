"""The shapes of the Sankey diagram and the schematic."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from heatpact.output.pages.markup import Markup, tag

WIDTH = 920.0
INK, FAINT, RULE = "#1d2733", "#5b6673", "#e2e6ea"
LETTER = 6.6  # the usual width of a letter


def svg(label: str, height: float, *content: Any, width: float = WIDTH) -> Markup:
    return tag(
        "svg",
        *content,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width:.0f} {height:.0f}",
        role="img",
        aria_label=label,
        font_size=12,
        font_family="system-ui, sans-serif",
    )


def text(x: float, y: float, words: str, anchor: str = "start", **looks: Any) -> Markup:
    """`y` is the middle of the line."""
    return tag("text", words, x=float(x), y=float(y + 4), text_anchor=anchor, **{"fill": INK} | looks)


def rect(x: float, y: float, to_x: float, to_y: float, fill: str, hint: str = "", **looks: Any) -> Markup:
    left, top, width, height = map(float, (min(x, to_x), min(y, to_y), abs(to_x - x), abs(to_y - y)))
    return tag(
        "rect", tag("title", hint) if hint else None, x=left, y=top, width=width, height=height, fill=fill, **looks
    )


def line(points: Iterable[tuple[float, float]], stroke: str, width: float = 1.0, **looks: Any) -> Markup:
    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return tag("polyline", points=corners, stroke=stroke, stroke_width=float(width), **{"fill": "none"} | looks)
