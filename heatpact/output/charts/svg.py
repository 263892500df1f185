"""Draws in SVG, which stays sharp in print and takes milliseconds: shapes, and charts with two axes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heatpact.output.numbers import number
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


def legend(x: float, y: float, entries: Iterable[tuple[str, str]]) -> list[Markup]:
    """In one line. Each entry is a colour and its meaning."""
    drawn = []
    for colour, words in entries:
        drawn += [rect(x, y - 5, x + 10, y + 5, colour, rx=2), text(x + 15, y, words)]
        x += 34 + LETTER * len(words)
    return drawn


def in_thousands(values: Any, unit: str) -> tuple[float, str]:
    """What to divide these by, and the unit that they then have."""
    largest = np.nan_to_num(np.abs(np.asarray(values, dtype=float))).max(initial=0.0)
    return (1e6, f"million {unit}") if largest >= 1e6 else (1e3, f"thousand {unit}") if largest >= 1e4 else (1.0, unit)


@dataclass(frozen=True)
class Scale:
    """From values to places."""

    low: float
    high: float
    start: float
    end: float
    step: float

    @classmethod
    def of(cls, values: Iterable[float], start: float, end: float, *, whole: bool = False) -> Scale:
        """It ends on round numbers, or with `whole` on the values themselves, with whole steps between."""
        known = [float(value) for value in values if math.isfinite(value)] or [0.0]
        low, high = min(known), max(known)
        high = high if high - low > 1e-9 * max(abs(high), 1.0) else low + max(abs(low), 1.0)
        rough = (high - low) / max(min(abs(end - start) / 55, 8), 3)
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        if whole:
            return cls(low, high, start, end, max(step, 1))
        return cls(math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step, start, end, step)

    def __call__(self, value: float) -> float:
        return float(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start))

    @property
    def ticks(self) -> list[tuple[float, str]]:
        digits = max(-math.floor(math.log10(self.step)), 0)
        counts = range(math.ceil(self.low / self.step - 1e-9), math.floor(self.high / self.step + 1e-9) + 1)
        return [(self(count * self.step), number(count * self.step, digits)) for count in counts]


def x_axis(scale: Scale, top: float, bottom: float, title: str, *, ruled: bool = True) -> list[Markup]:
    rules = [line([(x, top if ruled else bottom), (x, bottom + 4)], RULE) for x, _ in scale.ticks]
    labels = [text(x, bottom + 14, words, "middle", fill=FAINT) for x, words in scale.ticks]
    return [*rules, *labels, text((scale.start + scale.end) / 2, bottom + 33, title, "middle", fill=FAINT)]


def y_axis(scale: Scale, left: float, right: float, title: str) -> list[Markup]:
    rules = [line([(left, y), (right, y)], FAINT if words.strip("0.") == "" else RULE) for y, words in scale.ticks]
    labels = [text(left - 7, y, words, "end", fill=FAINT) for y, words in scale.ticks]
    x, middle = left - 48, (scale.start + scale.end) / 2
    return [
        *rules,
        *labels,
        text(x, middle, title, "middle", fill=FAINT, transform=f"rotate(-90 {x:.0f} {middle:.0f})"),
    ]


@dataclass
class Bars:
    """Horizontal bars, a group for each row, with their values written beside them."""

    title: str  # of the axis
    rows: list[tuple[str, Sequence[tuple[str, float, str]]]] = field(default_factory=list)  # colour, value and hint

    def drawn(self, label: str, meanings: Sequence[tuple[str, str]]) -> Markup:
        left = 30 + LETTER * min(max(len(name) for name, _ in self.rows), 28)
        values = [value for _, bars in self.rows for _, value, _ in bars]
        scale, y, shapes = Scale.of([0, *values], left + 45 * (min(values) < 0), WIDTH - 60), 30.0, []
        for name, bars in self.rows:
            shapes.append(text(left - 10, y + 8 * len(bars), name if len(name) <= 28 else f"{name[:27]}…", "end"))
            for colour, value, hint in bars:
                shapes.append(rect(scale(0), y + 1, scale(value), y + 15, colour, hint))
                side, anchor = (5, "start") if value >= 0 else (-5, "end")
                digits = 0 if max(map(abs, values)) >= 100 else 2
                shapes.append(text(scale(value) + side, y + 8, number(value, digits), anchor, font_size=11))
                y += 16
            y += 12
        zero = line([(scale(0), 24), (scale(0), y - 6)], FAINT)
        return svg(label, y + 38, x_axis(scale, 24, y - 6, self.title), shapes, zero, legend(left, 9, meanings))
