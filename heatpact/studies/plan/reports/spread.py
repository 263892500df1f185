"""The mean and the range of a series, for each support year."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from actors.time.timeline import Timeline
from bilevel.arrays import Floats
from heatpact.studies.run.tables import without_noise

MEASURES = ["mean", "deviation", "min", "max"]


def by_year(values: Floats, weights: Floats, timeline: Timeline) -> Iterator[tuple[int, list[float]]]:
    """Only the steps with a weight count, and a year without any is left out."""
    for index, stage in enumerate(timeline.stages):
        if (counts := (timeline.stage == index) & (weights > 0)).any():
            counted, weight = values[counts], weights[counts]
            mean = np.average(counted, weights=weight)
            deviation = np.sqrt(np.average((counted - mean) ** 2, weights=weight))
            yield stage.first_year, without_noise([mean, deviation, counted.min(), counted.max()]).tolist()
