"""Outages and other windows that the steps of a case miss, or count for far more or fewer hours than they last."""

from __future__ import annotations

import math
from collections.abc import Iterator

from actors.parameters.base import Fault
from actors.time.timeline import HOURS_A_YEAR, Timeline
from actors.time.window import BY_CALENDAR, Window, hours_in_a_whole_year
from heatpact.cases.errors import KeyPath
from heatpact.cases.sections import Sections
from heatpact.cases.series import parts_of

# Typical periods may stand for a window's dates by other days, and then keep its hours to within this share.
SAME_HOURS = 0.02
# A sample is never exact. It is badly off from this factor on, if that makes at least a day a year.
BADLY_OFF, LEAST_HOURS_OFF = 1.5, 24.0


def missampled_windows(sections: Sections, timeline: Timeline) -> Iterator[Fault]:
    for path, window in parts_of(sections):
        if isinstance(window, Window) and (message := _misfit(window, timeline, _is_downtime(path))):
            yield Fault(path, f"({_conditions(window)}) {message}")


def _is_downtime(path: KeyPath) -> bool:
    return path[-1] == "excused" or path[-2] == "outages"


def _misfit(window: Window, timeline: Timeline, is_downtime: bool) -> str | None:
    counted = float(timeline.hours @ window.steps(timeline)) / len(timeline.stages)
    actual = hours_in_a_whole_year(window, timeline)
    if not actual:
        return None if counted else "covers none of the case's steps, so it has no effect. Check when it applies."
    cure = "Give it a period of its own with that many hours, or run the whole year."
    if not counted:
        return f"covers none of the case's steps, so its {actual:,g} h a year are left out. {cure}"
    if math.isclose(counted, actual, rel_tol=SAME_HOURS):
        return None
    hours = f"counts for {counted:,.0f} h a year, but lasts {actual:,g} h"
    if missed := [dates for dates in window.dates or () if not Window(dates=(dates,)).steps(timeline).any()]:
        return f"covers no step on {', '.join(missed)}. It {hours}. {cure}"
    # Steps that make no year have a warning of their own, which every season and time of day would only repeat.
    is_a_year = math.isclose(timeline.hours.sum() / len(timeline.stages), HOURS_A_YEAR, rel_tol=SAME_HOURS)
    is_telling = is_a_year or is_downtime or window.dates is not None
    is_badly_off = max(counted / actual, actual / counted) > BADLY_OFF and abs(counted - actual) >= LEAST_HOURS_OFF
    return f"{hours}, because of the weights of its steps. {cure}" if is_telling and is_badly_off else None


def _conditions(window: Window) -> str:
    """As the case has them, such as `dates 07-15 to 07-28; from_hour 6`."""
    words = []
    for key in (*BY_CALENDAR, "periods", "at_most"):
        if isinstance(value := getattr(window, key), tuple):
            words.append(f"{key} {', '.join(map(str, value))}")
        elif value is not None:
            words.append(f"{key} {value:g}")
    if window.where is not None:
        words.append(f"where {window.where if isinstance(window.where, str) else 'as given'}")
    return "; ".join(words)
