"""A report's index of its sections, by which a later command keeps them.

The index is JSON in the page's head. Its entries match the lines of the page's <main>, one section on each. So the page
holds nothing twice, and what a user deletes from a section is gone.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from html import unescape
from typing import NamedTuple

FORMAT = 2
INDEX = re.compile(r'<meta name="heatpact-sections" content="([^"]*)">')
# Format 1 has no index, and these comments around each section. Users' text cannot forge them, since its < is escaped.
FORMAT_1_SECTION = re.compile(r"<!--(\w+) (\w+) (\w+)-->(.*?)<!--end-->", re.DOTALL)


class Entry(NamedTuple):
    command: str
    slot: str
    fingerprint: str  # of the case


def index_of(entries: Iterable[Entry]) -> str:
    return json.dumps({"format": FORMAT, "sections": [entry._asdict() for entry in entries]})


def contents_of(report: str) -> list[tuple[Entry, str]]:
    """Each section's entry and HTML. Nothing if the page is of a later format, or no longer matches its index."""
    if (found := INDEX.search(report)) is None:
        return [(Entry(*keys), html) for *keys, html in FORMAT_1_SECTION.findall(report)]
    main = report.partition("<main>")[2].partition("</main>")[0]
    lines = [line.strip() for line in main.split("\n") if line.strip()]
    try:
        index = json.loads(unescape(found[1]))
        if index["format"] != FORMAT:
            return []
        entries = [Entry(*(str(entry[key]) for key in Entry._fields)) for entry in index["sections"]]
        return list(zip(entries, lines, strict=True))
    except (ValueError, LookupError, TypeError):
        return []
