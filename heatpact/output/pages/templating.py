"""Fills jinja2 templates. Whatever is not `Markup` is shown as text, and a name that is not given is an error.

Every template can call the macros of templates/macros.html, and use the number formats as filters.
"""

from __future__ import annotations

import base64
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from heatpact.output import numbers
from heatpact.output.colours import COLOURS, DIRECTIONS, INK
from heatpact.output.pages.table import PartyLabel
from heatpact.output.text import shortened

if TYPE_CHECKING:
    from jinja2 import Environment

SHARED = Path(__file__).with_name("templates")


def template_of(module_file: str) -> Path:
    """A module's template lies beside it and has its name: views.py has views.html."""
    return Path(module_file).with_suffix(".html")


def render(template: Path | str, /, **values: Any) -> Markup:
    """A bare name is that of a shared template."""
    return _encodable(_environment().get_template(str(template)).render(values))


def render_blocks(template: Path, /, **values: Any) -> dict[str, Markup]:
    """Each block by its name. What stands outside the blocks is not run."""
    loaded = _environment().get_template(str(template))
    return {name: _encodable("".join(block(loaded.new_context(values)))) for name, block in loaded.blocks.items()}


@cache
def _environment() -> Environment:
    import jinja2  # not before a page is made: loading a case should not wait for it

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (SHARED / name).read_text(encoding="utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    formats = (numbers.number, numbers.rounded, numbers.percent, numbers.money, shortened, png_address)
    environment.filters.update({function.__name__: function for function in formats})
    environment.tests["party_label"] = lambda cell: isinstance(cell, PartyLabel)
    environment.globals.update(COLOURS=COLOURS, DIRECTIONS=DIRECTIONS, INK=INK)
    shared = vars(environment.get_template("macros.html").module)
    environment.globals.update({name: macro for name, macro in shared.items() if not name.startswith("_")})
    return environment


def png_address(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _encodable(html: str) -> Markup:
    """The name of a file can hold bytes that are no text."""
    return Markup(html.strip().encode(errors="replace").decode())
