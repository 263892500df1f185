"""The time zone that a file names: in the title of its times, in a column, or above the table."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from bilevel.arrays import Indices
from heatpact.series.tables.table import SeriesTable
from heatpact.series.times.moments import HOUR
from heatpact.series.times.spelling import OFFSETS, WINTER
from heatpact.series.times.titles import zone_in
from heatpact.series.times.zones import offset_text, zone_named

ABOUT_TIMES = re.compile(r"(?i)time ?_?zone|zeitzone|zeitbasis|zeitangaben|\b(times?|dates?|timestamps?)\b.*\bin\b")
ZONE_TITLE = re.compile(r"(?i)time ?_?zone|zeitzone|^tz$")


def zone_stated(
    table: SeriesTable, columns: list[int], winter_label: int | None, from_title: bool = False
) -> str | None:
    titles = [text for column in columns for text in (table.names[column], *table.labels(column))]
    named = [zone_in(title) for title in titles]
    if not from_title:
        named += [None if winter_label is None else ("WET", "CET", "EET")[winter_label], *_around(table, titles)]
    for name in filter(None, named):
        try:
            zone_named(name)
        except ValueError:
            continue
        return "UTC" if name == "GMT" else name
    return None


def _around(table: SeriesTable, titles: list[str]) -> Iterator[str | None]:
    for names, values in zip(table.preamble, table.preamble[1:], strict=False):
        seconds = dict(zip(names, values, strict=False)).get("utc_offset_seconds", "")
        if re.fullmatch(r"-?\d{1,5}", seconds):  # it holds for all rows, whatever zone stands beside it
            yield f"UTC{offset_text(int(seconds))}" if int(seconds) else "UTC"
    if len(labels := _labels(table)) == 1:
        (label,) = labels
        yield "CET" if label in ("CEST", "MESZ") else zone_in(label)
    for line in table.legend:
        if ABOUT_TIMES.search(line[:300]) or line.partition(" ")[0] in titles:
            yield zone_in(line)


def _labels(table: SeriesTable) -> dict[str, Indices]:
    column = next((column for column, name in enumerate(table.names) if ZONE_TITLE.search(name)), None)
    return {} if column is None else table.body.cells(column).distinct()


def offsets_in_a_column(table: SeriesTable) -> Indices | None:
    """Where it tells winter time from summer time, such as by CET and CEST."""
    labels, hours = _labels(table), OFFSETS | WINTER
    if len(labels) < 2 or not set(labels) <= set(hours):
        return None
    offsets = np.zeros(len(table.body.rows), np.int64)
    for label, rows in labels.items():
        offsets[rows] = hours[label] * HOUR
    return offsets
