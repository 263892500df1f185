"""Names the missing values of a series, and fills them in the way that the user has chosen."""

from __future__ import annotations

import numpy as np

from actors.parameters.base import counted
from bilevel.arrays import Floats, Indices, Mask
from heatpact.series.column import Column
from heatpact.series.errors import SeriesError, shown
from heatpact.series.keys import Fill
from heatpact.series.steps import Steps

MOST_LISTED = 5
CURE = "Complete the file, or give `fill: linear`, `fill: previous` or `fill: zero`."


def _runs(is_missing: Mask) -> Indices:
    """The first index of each, and the one after its last."""
    return np.flatnonzero(np.diff(is_missing, prepend=False, append=False)).reshape(-1, 2)


def spans_of(series: Steps | Column, is_missing: Mask | None = None) -> str:
    runs, spans = _runs(np.isnan(series.values) if is_missing is None else is_missing), []
    for first, end in runs[:MOST_LISTED].tolist():
        if isinstance(series, Steps):
            spans.append(f"{series.text(series.edges[first])} to {series.text(series.edges[end])}")
        elif series.rows is not None:
            spans.append(f"row {series.rows[first]}" + f" to {series.rows[end - 1]}" * (end - first > 1))
    return ", ".join(spans) + f" and {counted(len(runs) - MOST_LISTED, 'more gap')}" * (len(runs) > MOST_LISTED)


def gap_error(series: Steps | Column, is_missing: Mask) -> SeriesError:
    column = series.column if isinstance(series, Steps) else series
    first, end = _runs(is_missing)[0]
    indices = series.indices if isinstance(series, Steps) else np.arange(len(is_missing))
    lacking = f"It lacks {counted(int(is_missing.sum()), 'value')}: {spans_of(series, is_missing)}."
    if column.gap_cause:
        return column.error(f"{column.gap_cause} {lacking} {CURE}")
    if (index := int(indices[first])) < 0:
        after = first + int((indices[first:] >= 0).argmax())
        cure = CURE if end - first < 24 else f"{CURE} Typical days or weeks need time.periods."
        return column.error(f"has a gap before the time {column.place(indices[after])}. {lacking} {cure}")
    mark = next((text for start, text in reversed(column.marks) if start <= index), "")
    hint = " If that is a value, give `missing: []`." if mark.startswith("-9") else ""
    return SeriesError(column.file, f"is {shown(mark)} {column.place(index)}. {lacking} {CURE}{hint}", column.name)


def filled(values: Floats, way: Fill) -> Floats:
    """A gap at the start or the end takes the nearest value. Without any value, nothing is filled."""
    is_missing = np.isnan(values)
    if is_missing.all() or not is_missing.any():
        return values
    given = np.flatnonzero(~is_missing)
    if way == "zero":
        return np.where(is_missing, 0.0, values)
    if way == "linear":
        return np.where(is_missing, np.interp(np.arange(len(values)), given, values[given]), values)
    return values[np.maximum.accumulate(np.where(is_missing, given[0], np.arange(len(values))))]
