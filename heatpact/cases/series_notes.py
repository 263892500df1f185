"""Says how each series of a case was read, and what was done to it."""

from __future__ import annotations

from actors.parameters import counted
from heatpact.cases.case import Case, origin_of
from heatpact.cases.series import CaseSeries
from heatpact.series.timeline.source import Source


def sources_of(case: Case) -> dict[str, Source]:
    """From the columns that the case was built of, without reading a file again."""
    series = CaseSeries(case, origin_of(case).folder, dict(case._columns))
    return dict(series.aligned(case.time.step_hours, tuple(period.steps for period in case.time.periods or ())).sources)


def describe_series(case: Case) -> tuple[list[str], list[str]]:
    """A line for each series that comes from a file or was changed, and a line for each warning."""
    lines, warnings = [], list[str]()
    for name, source in sources_of(case).items():
        column = source.column
        if column.file or source.notes:
            origin = f"{column.file}, column {column.name!r} ({column.notes[0]})" if column.file else "its values"
            pairing = [] if column.times else [f"{counted(len(column.values), 'value')} paired by row"]
            lines.append(f"series.{name}: {'; '.join([origin, *pairing, *source.notes])}")
        warnings += (f"series.{name}: {warning}" for warning in source.warnings)
    return lines, warnings
