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
