"""The keys that settle what a file leaves open."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
StampsAt = Literal["start", "end", "none"]
Fill = Literal["linear", "previous", "zero"]


@dataclass(frozen=True)
class Keys:
    sheet: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    decimal: DecimalMark | None = None
    missing: tuple[str, ...] | None = None
    date_order: DateOrder | None = None
    stamps: StampsAt | None = None
    timezone: str | None = None
    encoding: str | None = None
    running_total: bool | None = None


def known_encoding(name: str) -> str:
    """Raises `ValueError`, with words that follow the name of a key."""
    try:
        b"a\xe4".decode(name, errors="replace")
    except (LookupError, ValueError):
        raise ValueError(f"is {name!r}, which is no code page. Give one such as cp1250, cp850 or latin2.") from None
    return name
