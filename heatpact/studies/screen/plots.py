"""The map and the rankings of a screening. Each gives None where there is nothing to show."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heatpact.output.charts.description import money_scale, titled
from heatpact.output.charts.sheet import Place, panel_grid
from heatpact.output.charts.style import Sheet, small
from heatpact.output.colours import COLOURS
from heatpact.output.words import label_of

TOP, NEUTRAL = 10, "#5B6770"
Measure = tuple[str, str]  # a column in words, and its unit


def _bars(
    sheet: Sheet, panel: Axes, names: Sequence[str], values: pd.Series, title: str, label: str, colour: str
) -> None:
    panel.barh(range(len(names)), values, color=colour)
    panel.set_yticks(range(len(names)), [textwrap.shorten(name, 44, placeholder="…") for name in names])
    panel.set(title=title, xlabel=label, ylim=(len(names) - 0.4, -0.6))
    sheet.grid(panel, "x")


def towns_ranking(name: str, towns: pd.DataFrame, of: str, measure: Measure, span: str, ax: Place) -> Figure | None:
    if (ranked := towns.dropna(subset=of).sort_values(of)).empty:
        return None
    label = label_of(*measure)
    with panel_grid(titled(name, f"the towns, ranked by {measure[0]}"), 1, 3, 3.4, ax) as (sheet, axes):
        curve, lowest, highest = axes[0]
        curve.stairs(
            ranked[of], np.append(0, ranked["heat_mwh"].cumsum()) / 1e3, baseline=None, color=COLOURS["utility"]
        )
        curve.set(title="All towns", xlabel=f"Heat, summed (GWh{span})", ylabel=label)
        sheet.grid(curve, "both")
        for panel, shown, title in ((lowest, ranked.head(TOP), "Lowest"), (highest, ranked[::-1].head(TOP), "Highest")):
            _bars(sheet, panel, list(shown["name"]), shown[of], title, label, COLOURS["utility"])
        limits = [*lowest.get_xlim(), *highest.get_xlim()]
        for panel in (lowest, highest):
            panel.set_xlim(min(limits), max(limits))
    return sheet.figure


def nodes_ranking(name: str, nodes: pd.DataFrame, span: str, ax: Place) -> Figure | None:
    if len(nodes) < 2:
        return None
    below_the_top = nodes.iloc[1:]
    shown = {
        "net_mwh": ("Largest net energy: made less drawn", f"Net energy (MWh{span})"),
        "highest_surplus_mw": ("Highest surplus", "Power (MW)"),
    }
    shown["highest_deficit_mw"] = ("Highest deficit", "Power (MW)")
    with panel_grid(titled(name, "power at the nodes of the grid"), 1, 3, 3.4, ax) as (sheet, axes):
        for panel, (column, words) in zip(axes[0], shown.items(), strict=True):
            if column in below_the_top:
                top = below_the_top.loc[below_the_top[column].abs().nlargest(TOP).index]
                _bars(sheet, panel, list(top["node"]), top[column], *words, NEUTRAL)
                panel.locator_params(axis="x", nbins=4)
            else:
                panel.set_visible(False)
    return sheet.figure


def pairs_ranking(name: str, pairs: pd.DataFrame, currency: str, caveat: str, ax: Place) -> Figure | None:
    if (top := pairs[pairs["chosen"]].head(2 * TOP)).empty:
        return None
    scale, unit = money_scale(top["total_npv"], currency)
    title = titled(name, "which sources should talk to which networks")
    with panel_grid(title, 1, 2, 2.0 + 0.25 * len(top), ax) as (sheet, axes):
        (gains, prices), rows = axes[0], range(len(top))
        names = [f"{source} to {town}" for source, town in zip(top["source_name"], top["town_name"], strict=True)]
        _bars(sheet, gains, names, top["total_npv"] / scale, "Joint gain", f"NPV ({unit})", NEUTRAL)
        prices.hlines(rows, top["floor_price"], top["ceiling_price"], color="#cdeadf", linewidth=7)
        (floors,) = prices.plot(top["floor_price"], rows, "o", color=COLOURS["site"])
        (ceilings,) = prices.plot(top["ceiling_price"], rows, "s", color=COLOURS["utility"])
        prices.set(title="Prices at which both gain, at fixed volumes", yticks=[], ylim=gains.get_ylim())
        prices.set_xlabel(f"Price ({currency}/MWh)")
        below = {"xycoords": prices.xaxis.label, "textcoords": "offset points", "ha": "center", "va": "top"}
        prices.annotate(textwrap.fill(caveat, 64), (0.5, 0), (0, -4), fontsize=small(), **below)
        sheet.grid(prices, "x")
        for panel in sheet.with_y_axis(0)[1:]:
            panel.set_yticks(rows, [label.get_text() for label in gains.get_yticklabels()])
        sheet.legend_below(prices, [(floors, "the site needs"), (ceilings, "the utility can pay")])
    return sheet.figure


def region_map(
    name: str,
    towns: pd.DataFrame,
    of: str,
    measure: Measure,
    pairs: pd.DataFrame,
    ends: dict[str, tuple[float, float]],
    ax: Place,
) -> Figure | None:
    """`ends` are the places of the sources, by their ids."""
    if (placed := towns.dropna(subset=["latitude", "longitude"])).empty:
        return None
    shown, blank = placed.dropna(subset=of).sort_values("heat_mwh", ascending=False), placed[placed[of].isna()]
    with panel_grid(titled(name, "the towns, sized by their heat"), 1, 1, 7.0, ax, "towns sized by their heat") as (
        sheet,
        axes,
    ):
        panel, marks = axes[0, 0], {}
        if len(shown):
            sizes = (
                12 + 300 * np.sqrt(shown["heat_mwh"] / (shown["heat_mwh"].max() or 1)) / max(len(shown) / 100, 1) ** 0.4
            )
            dots = panel.scatter(
                shown["longitude"],
                shown["latitude"],
                sizes,
                shown[of],
                cmap="cividis",
                edgecolor="white",
                linewidth=0.4,
            )
            sheet.colour_bar(panel, dots, label_of(*measure), shrink=0.6)
        if len(blank):
            marks["town without this figure"] = panel.plot(blank["longitude"], blank["latitude"], "x", color="#999999")
        at = placed.drop_duplicates("town").set_index("town")
        for pair in pairs[pairs["chosen"]].to_dict("records"):
            (north, east), town = ends[pair["source"]], at.loc[pair["town"]]
            marks["pipe of a chosen pair"] = panel.plot(
                [east, town["longitude"]], [north, town["latitude"]], color=COLOURS["site"], linewidth=2
            )
        if ends:
            norths, easts = np.transpose(list(ends.values()))
            marks["source of waste heat"] = panel.plot(
                easts, norths, "^", color=COLOURS["site"], markeredgecolor="white"
            )
        for town in shown.head(TOP // 2).to_dict("records"):
            panel.annotate(town["name"][:30], (town["longitude"], town["latitude"]), (9, 6), textcoords="offset points")
        panel.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)")
        panel.set_aspect(1 / max(np.cos(np.radians(placed["latitude"].mean())), 0.05), adjustable="datalim")
        sheet.legend_below(panel, [(lines[0], label) for label, lines in marks.items()])
    return sheet.figure
