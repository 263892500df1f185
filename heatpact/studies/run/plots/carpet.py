"""The two-way exchange, with a column for each day and a row for each time of day."""

from __future__ import annotations

from calendar import month_abbr

import numpy as np
import pandas as pd

from actors.time.timeline import Timeline
from bilevel.arrays import Floats, Indices
from heatpact.output.charts.description import Axis, Chart, Columns, Panel, Raster, Rule
from heatpact.output.colours import DIRECTIONS
from heatpact.output.numbers import rounded

WAYS = {"export": "from the site (export)", "import": "to the site (import)"}
IDLE = "#f7f7f7"
HALF = {"export": "#e6aa7c", "import": "#7cb4d4"}  # midway between IDLE and each direction's colour
MOST_COLUMNS = 400


def carpet_chart(exchange: pd.DataFrame, timeline: Timeline) -> Chart:
    """Of one year. Steps that make no days are drawn as columns."""
    net = (exchange["export_mw"] - exchange["import_mw"]).to_numpy()
    steps_a_day = _steps_a_day(timeline, len(net))
    if steps_a_day is None:
        return _by_step(net, timeline)
    places, months = _places(timeline, len(net), steps_a_day)
    days = places.max() // steps_a_day + 1
    cells = np.zeros(days * steps_a_day)
    cells[places] = net
    if 2 < len(months) < 30:
        x = Axis("Day of the year", (0, days), months)
    else:
        x = Axis("Day, one period after the other" if len(timeline.periods) > 1 else "Day", (0, days), whole=True)
    raster = Raster(cells.reshape(days, steps_a_day).T, _colour_scale(max(np.abs(net).max(), 1e-9)))
    period_ends = np.cumsum([period.steps for period in timeline.periods])[:-1] / steps_a_day
    hours = Axis("Time of day (h)", (0, 24), {hour: str(hour) for hour in range(0, 25, 6)})
    panel = Panel(hours, [raster, *(Rule("x", end) for end in period_ends)], height=2.1, grid=None)
    return Chart("Heat through the station by day and hour", x, [panel])


def _steps_a_day(timeline: Timeline, steps: int) -> int | None:
    """None unless the steps make two days or more, and each of several periods makes whole days."""
    count = round(24 / timeline.step_hours)
    if count < 2 or abs(24 / timeline.step_hours - count) > 1e-9 or steps < 2 * count:
        return None
    if len(timeline.periods) > 1 and any(period.steps % count for period in timeline.periods):
        return None
    return count


def _places(timeline: Timeline, steps: int, steps_a_day: int) -> tuple[Indices, dict[float, str]]:
    """Each step's cell, and the days on which months begin. By the local clock, so that summer time shifts nothing."""
    if not timeline.timestamps or len(timeline.periods) > 1:
        return np.arange(steps), {}
    clock = np.array([stamp[:16] for stamp in timeline.timestamps], "datetime64[m]")
    first_day = clock[0].astype("datetime64[D]")
    places = np.round((clock - first_day) / np.timedelta64(1, "D") * steps_a_day).astype(int)
    days = first_day + np.arange(places.max() // steps_a_day + 1).astype("m8[D]")
    return places, {index: month_abbr[day.month] for index, day in enumerate(days.tolist()) if day.day == 1}


def _colour_scale(peak: float) -> list[tuple[float, str, str]]:
    return [
        (-peak, DIRECTIONS["import"], f"{rounded(peak, 'MW')} {WAYS['import']}"),
        (-peak / 2, HALF["import"], rounded(peak / 2, "MW")),
        (0.0, IDLE, "none"),
        (peak / 2, HALF["export"], rounded(peak / 2, "MW")),
        (peak, DIRECTIONS["export"], f"{rounded(peak, 'MW')} {WAYS['export']}"),
    ]


def _by_step(net: Floats, timeline: Timeline) -> Chart:
    block = -(-len(net) // MOST_COLUMNS)
    firsts = np.arange(0, len(net), block)
    lengths = np.diff(firsts, append=len(net))
    means = np.add.reduceat(net, firsts) / lengths
    lefts, rights = firsts + 0.55, firsts + lengths + 0.45  # steps count from 1
    columns = [
        Columns(lefts[shown], rights[shown], means[shown], colour=DIRECTIONS[way], label=WAYS[way])
        for way, shown in (("export", means > 0), ("import", means < 0))
    ]
    title = f"Step of {timeline.step_hours:g} h" + (f", as means of {block}" if block > 1 else "")
    panel = Panel(Axis("Net export (MW)"), [*columns, Rule("y")], height=2.1)
    return Chart("Heat through the station by step", Axis(title, (0.5, len(net) + 0.5), whole=True), [panel])
