"""Each party's NPV in each year of a stress test."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, cast

import numpy as np
from matplotlib.figure import Figure

from heatpact.output.charts.description import money_scale, titled
from heatpact.output.charts.sheet import Place, panel_groups
from heatpact.output.charts.style import small
from heatpact.output.colours import party_colours
from heatpact.studies.run.appraisal.parties import party_columns

if TYPE_CHECKING:
    from heatpact.studies.stress.result import Stress


def npv_by_year(stress: Stress, ax: Place) -> Figure:
    table, summary = stress.table, stress.summary
    parties, contracts = list(summary.index.unique("party")), list(stress.signed)
    columns, colours = party_columns(table), party_colours(parties)
    scale, unit = money_scale(table[list(columns.values())], stress.currency)
    title = titled(stress.name, "gain if every year were like this one, with the sizes held")
    title += "\nThe dashed line is the weighted mean. Each year's weight is in brackets."
    gap = "\n" if len(parties) > 2 else " "  # the panels are narrower then
    height = 1.0 + 0.3 * len(table) / len(contracts)
    with panel_groups(title, len(contracts), len(parties), height, ax, "dashed: the weighted mean") as (sheet, groups):
        for row, name in enumerate(contracts):
            years = table[table["contract"] == name]
            rows = np.arange(len(years))
            for party, panel in zip(parties, groups[row].panels, strict=True):
                npvs, spread = years[columns[party]].to_numpy() / scale, summary.loc[(name, party), :]
                digits = 2 if np.nan_to_num(abs(npvs)).max() < 100 else 0
                bars = panel.barh(rows, np.nan_to_num(npvs), 0.65, color=colours[party])
                labels = [
                    status.replace("_", " ") if np.isnan(npv) else f"{npv:z,.{digits}f}".replace("-", "−")
                    for npv, status in zip(npvs, years["status"], strict=True)
                ]
                panel.bar_label(bars, labels, padding=3, size=small(), bbox={"color": "white", "pad": 0.5}, zorder=3)
                panel.axvline(0, color="black", linewidth=0.8)
                caption = f"{textwrap.fill(name, 28, max_lines=1)}: {party}"
                if not np.isnan(spread["mean"]):
                    panel.axvline(cast(float, spread["mean"]) / scale, color="black", linewidth=1, linestyle="--")
                    caption += f",{gap}chance of a loss {100 * spread['chance_of_loss']:.3g} %"
                panel.set_title(caption)
                panel.use_sticky_edges = False
                panel.margins(x=0.18)
                if not np.nan_to_num(npvs).any():
                    panel.set_xlim(-1, 1)
                panel.set_ylim(len(rows) - 0.5, -0.5)
                panel.set_yticks([])
                sheet.grid(panel, "x")
                panel.set_xlabel(f"NPV ({unit})")
            weights = zip(years["scenario"], years["weight"], strict=True)
            names = [f"{textwrap.fill(year, 30, max_lines=1)} ({100 * weight:.3g} %)" for year, weight in weights]
            for panel in groups[row].with_y_axis:
                panel.set_yticks(rows, names)
    return sheet.figure
