"""Chooses the steps of a case from its series, and gives each series a value for every step."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from bilevel.arrays import Floats, Indices
from heatpact.series.errors import MOST_ROWS, SeriesError
from heatpact.series.steps import clock_words
from heatpact.series.timeline.rows import Frame, drop_idle_counts, drop_month_labels, shared_rows
from heatpact.series.timeline.source import SeriesSource
from heatpact.series.timeline.track import Track, in_other_years
from heatpact.series.times.moments import DAY, HOUR, duration
from heatpact.series.times.repairs import calendar_parts
from heatpact.series.times.stated import Times
from heatpact.series.times.zones import Clock, stamp_texts

YEAR = 365 * DAY
LEAST_OVERLAP = 0.9  # of the shortest series. Files in UTC and in local time differ by an hour or two.


@dataclass
class Alignment:
    """A series that cannot be placed has an entry in `errors`, and none in `values`."""

    sources: Mapping[str, SeriesSource]
    frame: Frame
    values: dict[str, Floats] = field(default_factory=dict)
    errors: dict[str, SeriesError] = field(default_factory=dict)
    timestamps: tuple[str, ...] | None = None
    step_hours: float = 1.0
    clock: Clock | None = None
    _tracks: dict[str, Track] = field(default_factory=dict)

    def __post_init__(self) -> None:
        drop_month_labels(self.sources, self.frame)
        drop_idle_counts(self.sources, self.frame)
        stamped = {name: source for name, source in self.sources.items() if source.column.times}
        self.step_hours = self.frame.step_hours or 1.0
        if stamped and (shared := shared_rows(stamped, self.frame)):
            self.timestamps, self.step_hours, stamped = shared[0], shared[1] or self.step_hours, {}
        for name, source in stamped.items():
            with self._blaming(name):
                self._tracks[name] = Track.of(
                    source.column, source.keys, self.frame.timezone, self.frame.period_lengths
                )
        self._choose_clock()
        if self._tracks:
            self._lay()
        for name, source in self.sources.items():
            with self._blaming(name):
                if name not in stamped:
                    self.values[name] = source.by_row(self.step_hours)
                    self._warn_of_twelve_hours(source)
        self.values = {name: self.values[name] for name in self.sources if name in self.values}

    def _warn_of_twelve_hours(self, source: SeriesSource) -> None:
        """Months whose labels are not understood, or that have none."""
        column, is_told = source.column, self.frame.step_hours or self.frame.period_lengths or self.timestamps
        if column.file and len(column.values) == 12 and not column.times and not is_told:
            cure = "If they are months, label them as in 2025-01. If not, give time.step_hours."
            source.warnings.append(f"Its 12 rows have no times, and are taken as 12 hours. {cure}")

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except SeriesError as error:
            self.errors[name] = error
            self._tracks.pop(name, None)

    def _choose_clock(self) -> None:
        """The case's own, or else the first one that is not UTC. A zone knows more than the offsets in a file."""
        dated = {name: track for name, track in self._tracks.items() if track.lead.has_year}
        clocks = {name: track.lead.clock for name, track in dated.items() if track.lead.clock}
        for name, track in dated.items():
            with self._blaming(name):
                if clocks and name not in clocks:
                    cure = "Give its `timezone`, such as Europe/Berlin or UTC, or time.timezone for all."
                    raise track.error(
                        f"has times without a zone, and so cannot be lined up with {next(iter(clocks))!r}. {cure}"
                    )
        self.clock = next((clock for clock in clocks.values() if not clock.is_utc), next(iter(clocks.values()), None))
        if self._tracks and (zone := self.frame.timezone):
            self.clock = Clock.of_zone(zone, next(iter(self._tracks.values())).starts)

    def _step(self) -> int:
        """Quarter-hours beside hours or days give hours."""
        steps = [track.step for track in self._tracks.values() if track.step]
        if given := self.frame.step_hours:
            return next((step for step in steps if self.frame.fits(step)), max(round(given * HOUR), 1))
        step = max(min(steps), min(max(steps), HOUR)) if steps else HOUR
        return DAY if 28 * DAY <= step <= 31 * DAY else step  # months differ in length

    def _moved(self, name: str, instants: Indices, back: bool = False) -> Indices:
        """Between the series' own year and the case's, by one offset: the clocks change on other dates in each."""
        track, move_to = self._tracks[name], self.sources[name].move_to
        offset = self.clock.offsets.min() if self.clock else 0
        if not track.lead.has_year:
            track_offset = track.lead.clock.offsets.min() if track.lead.clock else offset
            if back:
                wall = instants + (track_offset if self.clock else 0)
                return in_other_years(wall, track.year - calendar_parts(wall)[0]) - (
                    track_offset if track.lead.clock else 0
                )
            wall = instants + (track_offset if track.lead.clock else 0)
            return in_other_years(wall, (move_to or track.year) - track.year) - (track_offset if self.clock else 0)
        if move_to is None or move_to == track.year:
            return instants
        return in_other_years(instants + offset, (move_to - track.year) * (-1 if back else 1)) - offset

    def _instant(self, times: Times) -> int:
        if self.clock is None:
            return int(times.wall[0])
        return int(
            (self.clock.around(times.wall).instants(times.wall)[0] if times.offsets is None else times.seconds)[0]
        )

    def _starts(self, dated: list[str], step: int) -> Indices:
        """Of the steps that all series cover, unless the case names its span."""
        spans = {}
        for name in dated:
            first, last = self._moved(
                name, np.array([self._tracks[name].starts.min(), self._tracks[name].ends.max() - 1])
            )
            spans[name] = int(first), int(last) + 1
        latest = max(spans, key=lambda name: spans[name][0])
        earliest = min(spans, key=lambda name: spans[name][1])
        start, end = spans[latest][0], spans[earliest][1]
        shortest = min(last - first for first, last in spans.values())
        if self.frame.start:
            start = self._instant(self.frame.start)
        elif anchor := next((name for name in dated if self._tracks[name].step == step), None):
            start += (spans[anchor][0] - start) % step
        elif DAY % step == 0:
            start += -(start + (int(self.clock.offset_at(np.array([start]))[0]) if self.clock else 0)) % step
        end = self._instant(self.frame.end) if self.frame.end else end
        is_named = bool(self.frame.start or self.frame.end)
        if latest != earliest and not is_named and end - start < LEAST_OVERLAP * shortest:
            other, name = sorted((latest, earliest), key=dated.index)
            year = self.sources[other].move_to or self._tracks[other].year
            cure = f"To take it date by date for that year, give `move_to: {year}`."
            if year == (self.sources[name].move_to or self._tracks[name].year):
                cure = "Export both for the same span, or name one by time.start and time.end."
            with self._blaming(name):
                raise self._tracks[name].error(
                    f"runs {self._tracks[name].span()}, but {other!r} {self._tracks[other].span()}. {cure}"
                )
            return self._starts([other for other in dated if other != name], step)
        if not 1 <= (n_steps := (end - start) // step) <= MOST_ROWS:
            found = f"{max(n_steps, 0):,} steps of {duration(step)} in the case's span"
            raise self._tracks[earliest].error(
                f"runs {self._tracks[earliest].span()}, which leaves {found}. Check the section time."
            )
        if not is_named and n_steps * step < min(max(last - first for first, last in spans.values()), YEAR):
            doubt = f"Its span cuts the case to {n_steps * step / HOUR:,g} h. If that is meant, give time.start."
            firsts, lasts = zip(*spans.values(), strict=True)
            for name in {
                latest if max(firsts) > min(firsts) else earliest,
                earliest if min(lasts) < max(lasts) else latest,
            }:
                self.sources[name].warnings.append(doubt)
        return start + step * np.arange(n_steps)

    def _lay(self) -> None:
        step = self._step()
        self.step_hours = step / HOUR
        self._tracks = {name: track.lasting(step) for name, track in self._tracks.items()}
        dated = [name for name, track in self._tracks.items() if track.lead.has_year or self.sources[name].move_to]
        starts = np.zeros(0, np.int64)
        if typical := next((name for name in self._tracks if self._is_the_periods(name, step)), None):
            starts = self._moved(typical, self._tracks[typical].starts)
        else:
            with self._blaming(next(iter(dated or self._tracks))):
                starts = self._starts(dated or list(self._tracks), step)
        if not starts.size:
            return
        if dated:
            self.timestamps = tuple(stamp_texts(starts, self.clock and self.clock.around(starts)))
        texts = self.timestamps or [text[5:] for text in stamp_texts(starts, None)]
        for name, track in list(self._tracks.items()):
            source, moved = self.sources[name], self._moved(name, starts, back=True)
            source.notes += [
                f"steps of {duration(track.step or step)} {track.span()}",
                f"clock: {clock_words(track.lead)}",
            ]
            source.notes += track.lead.notes
            if not np.array_equal(moved, starts):
                source.notes.append("laid on the case's dates")
            source.warnings += track.lead.warnings if len(track.parts) == 1 else ()
            with self._blaming(name):
                if not (is_covered := track.covers(moved, step)).all():
                    lacking = f"the case's step {is_covered.argmin() + 1}, at {texts[is_covered.argmin()]}"
                    raise track.error(f"runs {track.span()}, and does not cover {lacking}. It has to cover them all.")
                self.values[name] = source.by_time(track, moved, step)
                if len(moved) * step < (track.ends - track.starts).sum():
                    source.notes.append("cut to the case's span")

    def _is_the_periods(self, name: str, step: int) -> bool:
        """Typical days or weeks, which tell the steps by themselves."""
        track = self._tracks[name]
        is_reduced = not self.sources[name].column.file and len(track.starts) == sum(self.frame.period_lengths)
        return (len(track.parts) > 1 or is_reduced) and track.step in (0, step)
