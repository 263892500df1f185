"""Pieces of HTML. Whatever they are given is shown as text."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from html import escape

MOST_ROWS = 40


def heading(title: str, detail: str = "") -> str:
    return f"<p><strong>{escape(title)}</strong>{escape(detail)}</p>"


def paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines)


def table(titles: Sequence[str], rows: Sequence[Sequence[str]], words: int = 1) -> str:
    """The first `words` columns are set left and the others right. Without rows there is no table."""

    def line(tag: str, cells: Sequence[str]) -> str:
        sides = ["left"] * words + ["right"] * len(cells)
        pairs = zip(sides, cells, strict=False)
        return "<tr>" + "".join(f'<{tag} style="text-align:{s}">{escape(text)}</{tag}>' for s, text in pairs) + "</tr>"

    body = "".join(line("td", row) for row in rows[:MOST_ROWS])
    rest = paragraphs([f"And {len(rows) - MOST_ROWS:,} more."] if len(rows) > MOST_ROWS else [])
    return f"<table><thead>{line('th', titles)}</thead><tbody>{body}</tbody></table>{rest}" if rows else ""


def whole_display(*parts: str) -> str:
    """Jupyter would read the text between two dollar signs as a formula, unless a tag lies between them."""
    return '<div class="tex2jax_ignore mathjax_ignore">' + "".join(parts).replace("$", "<span>$</span>") + "</div>"


def number(value: float | None, digits: int = 0, unit: str = "") -> str:
    return "" if value is None or math.isnan(value) else f"{value:z,.{digits}f}{unit}"


def size(value: float, unit: str) -> str:
    return f"{number(value) if value >= 100 else format(value, '.3g')} {unit}"
