"""How a plan runs its plants: sorted, in sample weeks, by day and by month."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heatpact.output.charts.description import titled
from heatpact.output.charts.style import legend, panel_grid, panels
from heatpact.studies.run.plots.dispatch import PALETTE

if TYPE_CHECKING:
    from heatpact.studies.plan.result import SupplyPlan


def _named(plan: SupplyPlan, table: pd.DataFrame, quantity: str) -> list[tuple[str, pd.Series, str]]:
    """Each component's column of this quantity, with a colour that is the same in all these plots."""
    colours = dict(zip(plan.tables["running"]["component"], cycle(PALETTE)))
    names = [str(column).removesuffix(f".{quantity}") for column in table if str(column).endswith(f".{quantity}")]
    return [(name, table[f"{name}.{quantity}"], colours.get(name, "#555555")) for name in names]


def _lines(panel: Axes, x: Any, named: list[tuple[str, pd.Series, str]], label: str) -> list[tuple[Any, str]]:
    panel.set_ylabel(label)
    return [
        (panel.plot(x, values, color=colour, drawstyle="steps-mid", linewidth=1.3)[0], name)
        for name, values, colour in named
    ]


def duration(plan: SupplyPlan) -> Figure:
    table = plan.tables["duration"]
    with panels(titled(plan.name, "duration curves of the heat, each sorted by itself"), [3.6]) as (figure, (panel,)):
        named = [("load with losses", table["load"], "black"), *_named(plan, table, "heat")]
        legend(panel, _lines(panel, table["hours"], named, "Heat (MW)"))
        panel.set(xlabel="Hours a year", xlim=(0, table["hours"].iloc[-1]), ylim=(0, None))
    return figure


def sample_weeks(plan: SupplyPlan) -> Figure:
    weeks = list(plan.tables["sample_weeks"].groupby("week", sort=False))
    title = titled(plan.name, "the weeks with the most and the least load")
    has_price, has_level = "price" in weeks[0][1], bool(_named(plan, weeks[0][1], "level"))
    with panel_grid(title, 1 + has_price + has_level, len(weeks), 1.9) as (figure, grid):
        for column, (week, table) in zip(grid.T, weeks, strict=True):
            x, rows, base = table["hour"].to_numpy(), iter(column), np.zeros(len(table))
            if has_price:
                _lines(next(rows), x, [("price", table["price"], "black")], "Price (EUR/MWh)")
            panel, entries = next(rows), []
            for name, values, colour in _named(plan, table, "heat"):
                top = base + values.to_numpy()
                entries.append((panel.fill_between(x, base, top, step="mid", color=colour, linewidth=0), name))
                base = top
            entries += _lines(panel, x, [("load with losses", table["load"], "black")], "Heat (MW)")
            levels = _lines(next(rows), x, _named(plan, table, "level"), "Level (MWh)") if has_level else []
            column[0].set_title(f"Week {week}")
            column[-1].set_xlabel("Time (h)")
        legend(panel, entries)
        legend(column[-1], levels)
        for row in grid:
            limits = np.array([panel.get_ylim() for panel in row])
            for panel in row:
                panel.set_ylim(limits.min(), limits.max())
                panel.grid(axis="y")
    return figure


def days(plan: SupplyPlan) -> Figure:
    daily, weekly = plan.tables["days"], plan.tables["weeks"]
    middles, prices = np.linspace(0.5, len(daily) + 0.5, 2 * len(weekly) + 1)[1::2], _named(plan, weekly, "mean_price")
    rows = [
        (daily["day"], _named(plan, daily, "starts"), "Starts a day"),
        (daily["day"], _named(plan, daily, "running_hours"), "Hours a day"),
        (middles, _named(plan, weekly, "longest_standstill"), "Longest rest (h)"),
        *([(middles, [*prices, ("market", weekly["price"], "black")], "Price (EUR/MWh)")] if prices else []),
    ]
    with panels(titled(plan.name, "runs by day, and rests and prices by week"), [1.4] * len(rows)) as (figure, axes):
        for panel, (x, named, label) in zip(axes, rows, strict=True):
            legend(panel, _lines(panel, x, named, label))
        axes[-1].set(xlabel="Day", xlim=(0.5, len(daily) + 0.5))
    return figure


def months(plan: SupplyPlan) -> Figure:
    table = plan.tables["months"]
    spans, base, entries = table.iloc[:, 0], np.zeros(len(table)), []
    with panels(titled(plan.name, f"heat by {spans.name} and plant"), [3.4]) as (figure, (panel,)):
        for name, values, colour in _named(plan, table, "heat"):
            entries.append((panel.bar(spans, values, bottom=base, color=colour), name))
            base = base + values.to_numpy()
        panel.set(xlabel=str(spans.name).title(), ylabel="Heat (MWh)", xticks=spans[:: 1 + len(spans) // 25])
        legend(panel, entries[::-1])
    return figure
