"""Builds HTML and SVG. Whatever is not `Markup` already is shown as text."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from markupsafe import Markup as Markup

from heatpact.output.colours import COLOURS

VOID = ("meta", "img", "br")
MOST_ROWS = 200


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


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: max(most - 1, 1)]}…"


def png_address(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def pictures(plots: Mapping[str, bytes]) -> list[Markup]:
    return [tag("figure", tag("img", src=png_address(png), alt=f"The plot {name}")) for name, png in plots.items()]
