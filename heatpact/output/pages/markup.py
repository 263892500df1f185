"""Builds HTML and SVG. Whatever is not `Markup` already is shown as text."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from html import escape
from typing import Any

from heatpact.output.colours import COLOURS

VOID = ("meta", "img", "br")
MOST_ROWS = 200


class Markup(str):
    pass


def joined(parts: Iterable[Any]) -> Markup:
    """Lists within are flattened, and None is left out."""

    def one(part: Any) -> str:
        if isinstance(part, str):
            return part if isinstance(part, Markup) else escape(part.encode(errors="replace").decode())
        return "" if part is None else joined(part)

    return Markup("".join(map(one, parts)))


def tag(name: str, /, *content: Any, **attributes: Any) -> Markup:
    """In an attribute's name, _ stands for - and is dropped at the end, as in class_."""
    shown = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{f"{value:.1f}" if isinstance(value, float) else escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{shown}>" + ("" if name in VOID else f"{joined(content)}</{name}>"))


def table(titles: Sequence[Any], rows: Iterable[Sequence[Any]], words: int = 1) -> Markup:
    """The first `words` columns are set left and the others right. Without rows there is no table."""

    def line(kind: str, cells: Sequence[Any]) -> Markup:
        return tag("tr", (tag(kind, cell, class_=None if n < words else "n") for n, cell in enumerate(cells)))

    listed = list(rows)
    head = tag("thead", line("th", titles)) if any(titles) else None
    body = tag("table", head, tag("tbody", (line("td", row) for row in listed[:MOST_ROWS])))
    rest = note(f"And {len(listed) - MOST_ROWS:,} more, in the files beside this page.") if listed[MOST_ROWS:] else None
    return joined([tag("div", body, class_="wide"), rest] if listed else [])


def note(*content: Any) -> Markup:
    return tag("p", *content, class_="note")


def bullets(items: Iterable[Any], kind: str | None = None) -> Markup:
    listed = [tag("li", item) for item in items]
    return tag("ul", listed, class_=kind) if listed else Markup()


def figure(title: str, drawing: Markup, *caption: Any) -> Markup:
    return tag("figure", tag("h3", title), drawing, tag("figcaption", *caption) if caption else None)


def party(name: str, text: str | None = None) -> Markup:
    """A party's name behind a dot of its colour."""
    dot = tag("i", class_="dot", style=f"background:{COLOURS[name]}")
    return tag("span", dot, name.capitalize() if text is None else text, class_="party")


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def number(value: float | None, digits: int = 0, unit: str = "") -> str:
    return "–" if value is None or is_missing(value) else f"{value:z,.{digits}f}{unit}".replace("-", "−")


def rounded(value: float | None, unit: str = "") -> str:
    """To three digits, or to whole numbers from 100 on."""
    if value is None or is_missing(value) or not math.isfinite(value):
        return "–"
    text = number(value) if abs(value) >= 100 else f"{value if abs(value) > 1e-7 else 0:z.3g}".replace("-", "−")
    return f"{text} {unit}".rstrip()


def exact(value: float, unit: str = "", least_digits: int = 0) -> str:
    """With every decimal that was given, but without the noise of a change of units."""
    decimals = -int(Decimal(f"{value:.12g}").as_tuple().exponent) if math.isfinite(value) else 0
    return f"{number(value, max(decimals, least_digits))} {unit}".rstrip()


def percent(share: float | None, digits: int = 1) -> str:
    return number(None if share is None else 100 * share, digits, "\u00a0%")


def money(euros: float) -> str:
    """As one would say it."""
    return f"{number(euros / 1e6, 2)} million EUR" if abs(euros) >= 1e6 else f"{number(euros)} EUR"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: max(most - 1, 1)]}…"
