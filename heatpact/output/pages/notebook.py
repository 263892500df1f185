"""Pieces of HTML. Whatever they are given is shown as text."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from heatpact.output.pages.page import Section

MOST_ROWS = 40
DOLLAR_OR_MARKUP = re.compile(r"\$|<svg.*?</svg>|<[^>]*>", re.DOTALL)


def in_notebook(sections: Iterable[Section]) -> str:
    """The sections as HTML for Jupyter, in the theme's own colours. Its styles hold for nothing else on the page."""
    style = files(__package__).joinpath("notebook.css").read_text(encoding="utf-8")
    body = _without_formulas("".join(section.html for section in sections))
    return f'<div class="heatpact tex2jax_ignore mathjax_ignore"><style>{style}</style>{body}</div>'


def _without_formulas(html: str) -> str:
    """Jupyter would read the text between two dollar signs as a formula, unless a tag lies between them."""
    return DOLLAR_OR_MARKUP.sub(lambda found: "<span>$</span>" if found[0] == "$" else found[0], html)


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
