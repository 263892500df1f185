"""Recognises series whose rows already are the steps of the case, so that nothing has to be moved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from heatpact.series.steps import marks_the_end
from heatpact.series.timeline.source import SeriesSource
from heatpact.series.timeline.track import listed_step
from heatpact.series.times.moments import HOUR
from heatpact.series.times.stated import Times


@dataclass(frozen=True)
class Frame:
    """What a case says about its timeline."""

    step_hours: float | None = None
    period_lengths: tuple[int, ...] = ()
    timezone: str | None = None
    start: Times | None = None
    end: Times | None = None
    needs_calendar: bool = False

    @property
    def period_starts(self) -> list[int]:
        """Where every period is a single step, only the distance between them tells its length."""
        return list(accumulate(self.period_lengths)) if self.step_hours or set(self.period_lengths) != {1} else []

    @property
    def is_open(self) -> bool:
        return not (self.timezone or self.start or self.end)

    def fits(self, step: int) -> bool:
        return not (step and self.step_hours) or bool(np.isclose(self.step_hours, step / HOUR, rtol=1e-3))


def _is_as_written(source: SeriesSource) -> bool:
    return (source.column.is_plain or not source.column.file) and not (source.move_to or source.keys.timezone)


def shared_rows(stamped: Mapping[str, SeriesSource], frame: Frame) -> tuple[tuple[str, ...], float | None] | None:
    """The stamps as they are written and the step in hours, if all series list the same even times in ISO 8601."""
    columns = [source.column for source in stamped.values()]
    first = columns[0].times
    assert first is not None
    if not frame.is_open or (step := listed_step(first, frame.period_starts)) is None or not frame.fits(step):
        return None
    doubts = {}
    for source in stamped.values():
        times = source.column.times
        if not (_is_as_written(source) and times and times.iso_texts is not None):
            return None
        if (times.offsets is None) != (first.offsets is None) or not np.array_equal(times.seconds, first.seconds):
            return None
        at_end, doubts[source] = marks_the_end(source.column, source.keys, times.wall, step, times.offsets)
        if at_end or np.isnan(source.column.values).any():
            return None
    if first.offsets is None and len({column.times.zone for column in columns if column.times} - {None}) > 1:
        return None
    for source, doubt in doubts.items():
        source.warnings += doubt
    assert first.texts is not None
    return first.texts, first.exact_step(step) / HOUR or None


def drop_month_labels(sources: Mapping[str, SeriesSource], frame: Frame) -> None:
    """Rows labelled Jan to Dec are the case's steps as they come, if the case itself says how long those count."""
    lengths = {len(source.column.values) for source in sources.values()}
    is_month_long = 28 * 24 <= (frame.step_hours or 0) <= 31 * 24
    is_weighted = {sum(frame.period_lengths)} == lengths
    if frame.is_open and len(lengths) == 1 and (is_month_long or is_weighted):
        for source in sources.values():
            if source.column.times and source.column.times.are_month_labels and not source.keys.running_total:
                source.column = replace(source.column, times=None)


def drop_idle_counts(sources: Mapping[str, SeriesSource], frame: Frame) -> None:
    """Times in plain numbers, such as month, day and hour, count only where pairing the rows would be wrong."""
    stamped = [(source, source.column.times) for source in sources.values() if source.column.times]
    counts = [source for source, times in stamped if times.is_counted and _is_as_written(source)]
    if not counts or not frame.is_open or frame.needs_calendar:
        return
    if len({len(source.column.values) for source in sources.values()}) > 1:
        return
    steps = [listed_step(times, frame.period_starts) for _, times in stamped]
    written = next((step for (source, _), step in zip(stamped, steps, strict=True) if source not in counts), None)
    expected = round(frame.step_hours * HOUR) if frame.step_hours else written or HOUR
    if any(step not in (0, expected) for step in steps):
        return
    dated = [times for _, times in stamped if times.has_year]
    starts = [{stamps[0] - expected * bool(times.at_end) for stamps in (times.wall, times.seconds)} for times in dated]
    if all(start & starts[0] for start in starts):
        for source in counts:
            source.column = replace(source.column, times=None)
