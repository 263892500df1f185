"""Puts sections together to one report, which keeps what other commands have found for the same case."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from heatpact.output.pages.contents import Entry, contents_of, index_of
from heatpact.output.pages.templating import render, render_blocks

# The places in a report, from its top.
SLOTS = ("answer", "contracts", "range", "study", "built", "systems", "deal", "others", "assumptions", "proof")
OF_THE_CASE = "case"  # the author of the sections that no command has to keep


class Section(NamedTuple):
    command: str
    slot: str  # one of SLOTS
    html: Markup


def render_sections(command: str, template: Path, /, **values: Any) -> Iterator[Section]:
    """A section for each block of the template that is not empty. A block has the name of its slot."""
    for slot, content in render_blocks(template, **values).items():
        if slot not in SLOTS:
            raise ValueError(
                f"{template.name} has a block {slot!r}, which is no slot. Choose from: {', '.join(SLOTS)}."
            )
        if content:
            yield Section(command, slot, Markup('<section class="{}">{}</section>').format(slot, content))


def report_page(
    title: str,
    fingerprint: str,
    sections: Iterable[Section],
    earlier: str,
    version: str,
    has_several_sites: bool = False,
) -> str:
    """The answer of these sections comes first, and then those of the earlier report."""
    shown = list(sections)
    redone = {OF_THE_CASE, *(section.command for section in shown)}
    for entry, html in contents_of(earlier):
        if entry.fingerprint == fingerprint and entry.command not in redone and entry.slot in SLOTS:
            shown.append(Section(entry.command, entry.slot, Markup(html)))
    if any(section.slot == "systems" and section.command != OF_THE_CASE for section in shown):  # with what is built
        shown = [section for section in shown if (section.command, section.slot) != (OF_THE_CASE, "systems")]
    shown.sort(key=_place)
    index = index_of(Entry(section.command, section.slot, fingerprint) for section in shown)
    lines = [_on_one_line(section.html) for section in shown]
    head = {"title": title or "Report", "index": index, "has_several_sites": has_several_sites}
    return str(render("report.html", **head, lines=lines, version=version))


def _place(section: Section) -> tuple[int, bool]:
    """A run's range holds its plans fixed, so it yields to a range that was searched."""
    return SLOTS.index(section.slot), (section.command, section.slot) == ("run", "range")


def _on_one_line(html: Markup) -> Markup:
    return Markup(re.sub(r"[\r\n]\s*", " ", html))
