"""Builds the case that has one period for each group."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from bilevel.arrays import Floats
from heatpact.cases.case import Case, variant_of
from heatpact.cases.differences import restated
from heatpact.cases.paths import children, replaced
from heatpact.cases.writing import content_of
from heatpact.studies.typical.grouping import Group
from heatpact.studies.typical.profiles import lists, windows


def reduced_case(case: Case, groups: Sequence[Group]) -> Case:
    """Each scenario is reduced as a case of its own, and then stated again by how it differs."""
    base = _reduced(case, groups)
    scenarios = {
        name: restated(scenario, base, _reduced(variant_of(case, name), groups))
        for name, scenario in case.scenarios.items()
    }
    return base.with_values({"scenarios": scenarios}) if scenarios else base


def _reduced(case: Case, groups: Sequence[Group]) -> Case:
    def means(values: Floats) -> list[float]:
        return [mean for group in groups for mean in group.mean(values)]

    timeline = case.system.timeline
    content = {
        key: content_of(section) for key, section in children(case).items() if key not in ("series", "scenarios")
    }
    for path, values in lists(case).items():
        content = replaced(content, path, means(values))
    for path, window in windows(case).items():
        if window.periods is not None:
            numbers = [n for n, group in enumerate(groups, 1) if timeline.period[group.start] + 1 in window.periods]
            content = replaced(content, (*path, "periods"), numbers)
    series: dict[str, dict[str, Any]] = {name: {"values": means(values)} for name, values in timeline.series.items()}
    if stamps := timeline.timestamps:
        series[next(iter(series))]["timestamps"] = [
            stamps[step] for group in groups for step in group.steps[group.shown]
        ]
    periods = [{"steps": group.steps.shape[1], "weight": round(float(group.weights.sum()), 12)} for group in groups]
    content["time"] |= {"step_hours": timeline.step_hours, "periods": periods}
    return Case(**content, series=series)
