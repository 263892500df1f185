"""Lays the typical periods of a result on a case, as that is today."""

from __future__ import annotations

import numpy as np
import pandas as pd

from heatpact.cases.case import Case
from heatpact.cases.writing import case_text
from heatpact.studies.typical.grouping import Group
from heatpact.studies.typical.profiles import profiles, window_masks
from heatpact.studies.typical.rebuilding import reduced_case
from heatpact.studies.typical.result import TypicalPeriods
from heatpact.workbench.projects.folders import Project


def why_not_on(today: Case, solved: Case | None) -> str | None:
    """The periods were chosen for these numbers, and so that no season or other window is mixed with another."""
    if solved is None:
        return "It is unknown whether its series are those that these periods were chosen for."
    then, now = profiles(solved), profiles(today)
    if changed := [name for name in then | now if not np.array_equal(then.get(name, ()), now.get(name, ()))]:
        return f"Its series have changed since these periods were chosen: {', '.join(changed)}."
    times = [
        (line.step_hours, line.periods, line.timestamps) for line in (solved.system.timeline, today.system.timeline)
    ]
    if times[0] != times[1]:
        return "Its time steps have changed since these periods were chosen."
    masks = [
        {mask.tobytes() for mask in window_masks(case) if mask.any() and not mask.all()} for case in (solved, today)
    ]
    if not masks[1] <= masks[0]:
        return "It now has seasons or other times that these periods were not chosen for."
    return None


def text_on(project: Project, today: Case, name: str, found: TypicalPeriods) -> str:
    """Of the case file that `today` becomes."""
    reduced = reduced_case(today, _groups(today, found.periods))
    return case_text(reduced, project.folder, "\n".join((f"{name} on typical periods.", *found.notes)))


def _groups(case: Case, periods: pd.DataFrame) -> list[Group]:
    timeline, groups = case.system.timeline, []
    for row in periods.to_dict("records"):
        firsts = np.array(row["members"].split(), dtype=int) - 1
        times = [timeline.timestamps[first] for first in firsts] if timeline.timestamps else []
        shown = times.index(row["time"]) if row.get("time") in times else 0
        groups.append(Group(firsts[:, None] + np.arange(row["steps"]), timeline.weight[firsts], row["kind"], shown))
    return groups
