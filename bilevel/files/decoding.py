"""Bytes to text, for every file that a user supplies: instances, cases, series and tables."""

from __future__ import annotations

import codecs
import json
from typing import NamedTuple

from charset_normalizer import from_bytes

# Any bytes are valid in it, so it stands for "not Unicode".
SINGLE_BYTES = "latin_1"


class Decoded(NamedTuple):
    text: str  # without a byte-order mark
    encoding: str  # as Python names it


def decode(data: bytes, code_page: str = "cp1252") -> Decoded:
    """As UTF-8, UTF-16 or UTF-32 if the bytes are valid in it, and else in the code page.

    The first bytes say which of the three it can be, as they do for JSON. No sample is judged by its looks
    (`chunk_size=0`): to the detector, a table of numbers is as likely Chinese in UTF-16 as German in Windows-1252.
    """
    data = data.removeprefix(codecs.BOM_UTF8)
    candidates = [_unicode_form(data), SINGLE_BYTES]
    match = from_bytes(data, cp_isolation=candidates, steps=1, chunk_size=0, preemptive_behaviour=False)[0]
    if match.encoding == SINGLE_BYTES:
        return Decoded(data.decode(code_page, errors="replace"), code_page)
    return Decoded(str(match), match.encoding)


def _unicode_form(data: bytes) -> str:
    """JSON's rule needs a mark or a Latin letter to begin with. A file that begins with € has one at its line's end."""
    line_end = data.find(b"\n", 0, -2) // 2 * 2  # of a line that has another after it
    forms = (json.detect_encoding(data), json.detect_encoding(data[line_end : line_end + 2]))
    return next((form for form in forms if form.startswith(("utf-16", "utf-32"))), "utf-8")
