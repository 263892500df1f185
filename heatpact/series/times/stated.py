"""The times of a series' rows, as its file states them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from bilevel.arrays import Indices
from heatpact.series.errors import SeriesError, shown
from heatpact.series.tables.cells import cleaned
from heatpact.series.times.moments import MINUTE, iso
from heatpact.series.times.zones import offset_text

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([Tt ]|$)")
ANY_YEAR, ANY_LEAP_YEAR = 2001, 2004  # stand in where a typical year has none of its own


@dataclass(frozen=True, eq=False)
class Times:
    """In the order of the rows. `wall` is what the clock shows, in seconds since 1970."""

    wall: Indices
    offsets: Indices | None = None
    lengths: Indices | None = None  # of the intervals, where their ends are stated too
    title: str = ""
    zone: str | None = None  # which the file names
    at_end: bool | None = None  # whether a stamp is the end of its interval, where the file tells
    has_year: bool = True
    is_counted: bool = False  # in plain numbers, such as 2025013114 or columns for month, day and hour
    are_month_labels: bool = False  # such as Jan, or 1 under the title month
    iso_texts: Any = None  # of stamps that are written in ISO 8601

    @cached_property
    def texts(self) -> tuple[str, ...] | None:
        if self.iso_texts is None or isinstance(self.iso_texts, tuple):
            return self.iso_texts
        texts = b"\n".join(self.iso_texts.tolist()).decode()
        return tuple(map(cleaned if '"' in texts else str.strip, texts.split("\n")))

    @property
    def seconds(self) -> Indices:
        """In UTC where the stamps have offsets."""
        return self.wall if self.offsets is None else self.wall - self.offsets

    def exact_step(self, step: int) -> float:
        """With the fractions of a second that ISO stamps may have."""
        if step % MINUTE and self.texts:
            first, second = map(datetime.fromisoformat, self.texts[:2])
            return exact if abs((exact := round((second - first).total_seconds(), 3)) - step) <= 1 else step
        return step

    def text(self, row: int) -> str:
        text = iso(self.wall[row], "s").removesuffix(":00")[0 if self.has_year else 5 :]
        return text if self.offsets is None else text + offset_text(self.offsets[row])


def times_of(texts: Sequence[str]) -> Times:
    """Of the `timestamps` in a case. Raises `SeriesError`."""
    moments = [_moment(index, text) for index, text in enumerate(texts)]
    offsets = [moment.utcoffset() for moment in moments]
    if (
        other := next((i for i, offset in enumerate(offsets) if (offset is None) != (offsets[0] is None)), None)
    ) is not None:
        cause = f"is {texts[other]}, unlike {texts[0]}. Give every stamp a UTC offset, or none."
        raise SeriesError("", f"has a timestamp in step {other + 1} that {cause}")
    wall = np.array([round(moment.replace(tzinfo=UTC).timestamp()) for moment in moments])
    seconds = np.array([int((offset or timedelta()).total_seconds()) for offset in offsets])
    return Times(wall, None if offsets[0] is None else seconds, at_end=False, iso_texts=tuple(texts))


def iso_moment(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text) if ISO_DATE.match(text) else None
    except ValueError:
        return None


def _moment(index: int, text: str) -> datetime:
    if moment := iso_moment(text):
        return moment
    cure = "Write times in ISO 8601, such as 2025-01-31T14:00+01:00, or remove them and give time.step_hours."
    raise SeriesError("", f"has a timestamp in step {index + 1} that is {shown(text)}. {cure}")
