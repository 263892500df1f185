"""HTML for Jupyter, in the theme's own colours. Its styles hold for nothing else on the page."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from markupsafe import Markup

from heatpact.output.pages.templating import render

if TYPE_CHECKING:
    from heatpact.output.pages.page import Section

DOLLAR_OR_MARKUP = re.compile(r"\$|<svg.*?</svg>|<[^>]*>", re.DOTALL)


def in_notebook(sections: Iterable[Section]) -> str:
    return display(Markup().join(section.html for section in sections))


def display(content: Markup) -> str:
    """Jupyter would read the text between two dollar signs as a formula, unless a tag lies between them."""
    parted = DOLLAR_OR_MARKUP.sub(lambda found: "<span>$</span>" if found[0] == "$" else found[0], content)
    return str(render("notebook.html", content=Markup(parted)))
