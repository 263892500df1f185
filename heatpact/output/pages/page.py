"""Puts sections together to one page. A report keeps what other commands have found for the same case."""

from __future__ import annotations

import re
from collections.abc import Iterable
from importlib.resources import files
from typing import Any, NamedTuple

from heatpact import __version__
from heatpact.output.folder.names import REPORT_MARK
from heatpact.output.pages.markup import Markup, joined, tag

ORDER = ("answer", "contracts", "range", "study", "built", "systems", "deal", "others", "assumptions", "proof")
OF_THE_CASE = "case"  # the author of the sections that no command has to keep
# Users' text cannot forge these comments, since its < is escaped.
KEPT = re.compile(r"<!--(\w+) (\w+) (\w+)-->(.*?)<!--end-->", re.DOTALL)
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


class Section(NamedTuple):
    command: str
    slot: str  # one of ORDER
    html: Markup


def section(command: str, slot: str, title: str, *content: Any) -> Section:
    return Section(command, slot, tag("section", tag("h2", title) if title else None, *content, class_=slot))


def report_page(title: str, fingerprint: str, sections: Iterable[Section], earlier: str = "") -> str:
    """The answer of these sections comes first, and then those of the earlier report."""
    own = list(sections)
    redone = {OF_THE_CASE, *(part.command for part in own)}
    kept = (found for found in KEPT.findall(earlier) if found[2] == fingerprint and found[1] in ORDER)
    own += (Section(command, slot, Markup(html)) for command, slot, _, html in kept if command not in redone)
    if any(part.slot == "systems" and part.command != OF_THE_CASE for part in own):  # which shows what is built too
        own = [part for part in own if (part.command, part.slot) != (OF_THE_CASE, "systems")]
    ordered = sorted(own, key=lambda part: (ORDER.index(part.slot), part.slot == "range" and part.command == "run"))
    body = (Markup(f"<!--{part.command} {part.slot} {fingerprint}-->{part.html}<!--end-->\n") for part in ordered)
    caution = "It holds both parties' costs and limits. Hand over the term sheet instead."
    return page(title or "Report", "Private briefing", caution, body)


def page(title: str, kind: str, remark: str, body: Iterable[Any]) -> str:
    head = [
        tag("meta", charset="utf-8"),
        Markup(REPORT_MARK.decode()),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=POLICY),
        tag("title", f"{kind}: {title}"),
        tag("style", Markup(files(__package__).joinpath("style.css").read_text(encoding="utf-8"))),
    ]
    header = tag("header", tag("p", tag("b", kind), " · ", remark, class_="kind"), tag("h1", title))
    footer = tag("footer", f"Made with heatpact {__version__}. Money is real and before tax.")
    return "<!doctype html>\n" + str(
        tag("html", tag("head", head), tag("body", header, joined(body), footer), lang="en")
    )
