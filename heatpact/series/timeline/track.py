"""A series as intervals of time, from which the steps of any timeline take their means."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from bilevel.arrays import Floats, Indices, Mask
from heatpact.series.column import Column
from heatpact.series.errors import SeriesError
from heatpact.series.gaps import filled, gap_error
from heatpact.series.keys import Fill, Keys
from heatpact.series.steps import Steps, steps_of
from heatpact.series.times.moments import DAY, HOUR, MINUTE, days_of
from heatpact.series.times.repairs import calendar_parts
from heatpact.series.times.stated import Times

LATEST_READING = 11 * MINUTE  # satellites give an hour's weather some minutes past it


def listed_step(times: Times, period_starts: Sequence[int]) -> int | None:
    """The step, if the rows as they come are even within each period. 0 where no period has two."""
    later = np.ones(len(times.wall), bool)
    later[[0, *(start for start in period_starts if start < len(later))]] = False
    steps = np.diff(times.seconds)[later[1:]]
    if not steps.size:
        return 0
    return int(steps[0]) if steps[0] > 0 and np.ptp(steps) <= (1 if steps[0] % MINUTE else 0) else None


def in_other_years(instants: Indices, years: Indices | int) -> Indices:
    """The same date and time so many years later. 29 February becomes the 28th where there is none."""
    year, month, day = calendar_parts(instants)
    days, is_date = days_of(year + years, month, day)
    return (days - ~is_date) * DAY + instants % DAY


@dataclass(frozen=True, eq=False)
class Track:
    parts: tuple[Steps, ...]  # one, or one for each typical period
    starts: Indices
    ends: Indices

    @classmethod
    def of(cls, column: Column, keys: Keys, zone: str | None, period_lengths: Sequence[int]) -> Track:
        """Raises `SeriesError`."""
        assert column.times is not None
        cuts = np.cumsum([0, *period_lengths]).tolist()
        is_typical = cuts[-1] == len(column.values) and listed_step(column.times, []) is None
        if is_typical and listed_step(column.times, cuts) is not None and len(cuts) > 2:
            parts = [steps_of(column.cut(first, end), keys, zone) for first, end in pairwise(cuts)]
        else:
            parts = [steps_of(column, keys, zone)]
        for part in parts:
            if part.clock and not part.is_zone_known:
                index = part.indices[
                    np.searchsorted(part.edges, part.clock.changes[part.clock.changes > part.edges[0]][:1])
                ]
                cure = f"Give its zone, such as `timezone: {part.clock.name}`, or write UTC offsets."
                raise part.column.time_error(max(int(index.max(initial=0)), 0), f"where the clock changes. {cure}")
        starts, ends = (np.concatenate([part.edges[side] for part in parts]) for side in (slice(-1), slice(1, None)))
        late = starts[0] % HOUR if parts[0].step == HOUR and starts[0] % HOUR <= LATEST_READING else 0
        return cls(tuple(parts), starts - late, ends - late)

    @property
    def lead(self) -> Steps:
        return self.parts[0]

    @cached_property
    def step(self) -> int:
        return max(part.step for part in self.parts)

    @property
    def year(self) -> int:
        """In which it begins, on whatever clock."""
        first = self.starts.min(keepdims=True)
        return int(calendar_parts(first + min(DAY, (self.ends.max() - first[0]) // 2))[0][0])

    @property
    def hours(self) -> Floats:
        return (self.ends - self.starts) / HOUR

    def lasting(self, step: int) -> Track:
        """A lone stamp does not tell how long its step is."""
        return replace(self, ends=np.where(self.ends > self.starts, self.ends, self.starts + step))

    def covers(self, starts: Indices, step: int) -> Mask:
        return np.asarray(~np.isnan(self.means(np.zeros(len(self.starts)), starts, step)))

    def complete(self, starts: Indices, step: int, fill: Fill | None) -> tuple[Floats, int]:
        """Its values, and how many were filled. Only a gap that touches these steps counts. Raises `SeriesError`."""
        ordered, values, n_filled, first = np.sort(starts), [], 0, 0
        for part in self.parts:
            in_part = slice(first, first := first + len(part.values))
            is_used = np.searchsorted(ordered, self.ends[in_part]) > np.searchsorted(
                ordered + step, self.starts[in_part], "right"
            )
            values.append(filled(part.values, fill) if fill else part.values)
            if (is_lacking := np.isnan(values[-1]) & is_used).any():
                raise gap_error(part, is_lacking)
            n_filled += int((np.isnan(part.values) & is_used).sum())
        return np.concatenate(values), n_filled

    def means(self, values: Floats, starts: Indices, step: int) -> Floats:
        """Over the steps that begin at these instants. NaN where it does not cover one."""
        if np.array_equal(starts, self.starts) and (self.ends - self.starts == step).all():
            return values
        order = np.argsort(self.starts, kind="stable")
        edges = np.sort(np.concatenate([self.starts, self.ends, starts, starts + step]), kind="stable")
        edges = edges[np.diff(edges, append=edges[-1] + 1) > 0]
        within = order[np.maximum(np.searchsorted(self.starts[order], edges, "right") - 1, 0)]
        pieces = np.where((self.starts[within] <= edges) & (edges < self.ends[within]), values[within], np.nan)
        firsts, lasts = np.searchsorted(edges, starts), np.searchsorted(edges, starts + step)
        shares = np.diff(edges, append=edges[-1]) / step
        return np.add.reduceat(pieces * shares, np.column_stack([firsts, lasts]).ravel())[::2]

    def error(self, cause: str) -> SeriesError:
        return self.lead.column.error(cause)

    def span(self) -> str:
        return f"from {self.lead.text(self.starts.min())} to {self.parts[-1].text(self.ends.max())}"
