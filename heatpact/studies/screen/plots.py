"""The map and the rankings of a screening. Each gives None where there is nothing to show."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heatpact.output.charts.description import money_scale, titled
from heatpact.output.charts.style import panel_grid
from heatpact.output.colours import COLOURS

TOP, NEUTRAL = 10, "#5B6770"
TITLES = {
    "heat_cost": "cost of heat, EUR/MWh",
    "yearly_cost": "cost, EUR/a",
    "present_cost": "present cost, EUR",
    "made_per_drawn": "power made per power drawn",
    "burdens.co2": "CO2, t/a",
}


def _title(column: str, span: str) -> str:
    words = column.replace("_", " ")
    ending = {"mwh": "MWh/a", "mw": "MW"}.get(column.rpartition("_")[2])
    return (TITLES.get(column) or (f"{words.rpartition(' ')[0]}, {ending}" if ending else words)).replace("/a", span)


def _bars(panel: Axes, names: Sequence[str], values: pd.Series, title: str, unit: str, colour: str) -> None:
    panel.barh(range(len(names)), values, color=colour)
    panel.set_yticks(range(len(names)), [textwrap.shorten(name, 44, placeholder="…") for name in names])
    panel.set(title=title, xlabel=unit, ylim=(len(names) - 0.4, -0.6))
    panel.grid(axis="x")


def towns_ranking(name: str, towns: pd.DataFrame, of: str, span: str) -> Figure | None:
    if (ranked := towns.dropna(subset=of).sort_values(of)).empty:
        return None
    with panel_grid(titled(name, f"the towns by their {_title(of, span)}"), 1, 3, 3.4) as (figure, axes):
        curve, lowest, highest = axes[0]
        curve.stairs(
            ranked[of], np.append(0, ranked["heat_mwh"].cumsum()) / 1e3, baseline=None, color=COLOURS["utility"]
        )
        curve.set(title="All towns", xlabel=f"heat, summed, GWh{span}", ylabel=_title(of, span))
        curve.grid()
        for panel, shown, title in ((lowest, ranked.head(TOP), "Lowest"), (highest, ranked[::-1].head(TOP), "Highest")):
            _bars(panel, list(shown["name"]), shown[of], title, _title(of, span), COLOURS["utility"])
        lowest.sharex(highest)
        highest.autoscale(axis="x")
    return figure


def nodes_ranking(name: str, nodes: pd.DataFrame, span: str) -> Figure | None:
    if len(nodes) < 2:
        return None
    below_the_top = nodes.iloc[1:]
    shown = {
        "net_mwh": ("Largest net energy: made less drawn", f"MWh{span}"),
        "highest_surplus_mw": ("Highest surplus", "MW"),
    }
    shown["highest_deficit_mw"] = ("Highest deficit", "MW")
    with panel_grid(titled(name, "power at the nodes of the grid"), 1, 3, 3.4) as (figure, axes):
        for panel, (column, words) in zip(axes[0], shown.items(), strict=True):
            if column in below_the_top:
                top = below_the_top.loc[below_the_top[column].abs().nlargest(TOP).index]
                _bars(panel, list(top["node"]), top[column], *words, NEUTRAL)
                panel.locator_params(axis="x", nbins=4)
            else:
                panel.set_visible(False)
    return figure


def pairs_ranking(name: str, pairs: pd.DataFrame) -> Figure | None:
    if (top := pairs[pairs["chosen"]].head(2 * TOP)).empty:
        return None
    scale, unit = money_scale(top["total_npv"])
    with panel_grid(titled(name, "which sources should talk to which networks"), 1, 2, 1.2 + 0.25 * len(top)) as drawn:
        (gains, prices), rows = drawn[1][0], range(len(top))
        names = [f"{source} to {town}" for source, town in zip(top["source_name"], top["town_name"], strict=True)]
        _bars(gains, names, top["total_npv"] / scale, "Joint NPV", unit, NEUTRAL)
        prices.hlines(rows, top["floor_price"], top["ceiling_price"], color="#cdeadf", linewidth=7)
        prices.plot(top["floor_price"], rows, "o", color=COLOURS["site"], label="the site needs")
        prices.plot(top["ceiling_price"], rows, "s", color=COLOURS["utility"], label="the utility can pay")
        prices.set(title="Prices at which both gain", xlabel="EUR/MWh", yticks=[], ylim=gains.get_ylim())
        prices.grid(axis="x")
        drawn[0].legend(loc="outside lower right", ncols=2)
    return drawn[0]


def region_map(
    name: str, towns: pd.DataFrame, of: str, span: str, pairs: pd.DataFrame, ends: dict[str, tuple[float, float]]
) -> Figure | None:
    """`ends` are the places of the sources, by their ids."""
    if (placed := towns.dropna(subset=["latitude", "longitude"])).empty:
        return None
    shown, blank = placed.dropna(subset=of).sort_values("heat_mwh", ascending=False), placed[placed[of].isna()]
    with panel_grid(titled(name, "the towns, sized by their heat"), 1, 1, 7.0) as (figure, axes):
        panel = axes[0, 0]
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
            figure.colorbar(dots, label=_title(of, span), shrink=0.6)
        if len(blank):
            panel.plot(blank["longitude"], blank["latitude"], "x", color="#999999", label="town without this figure")
        at = placed.drop_duplicates("town").set_index("town")
        for number, pair in enumerate(pairs[pairs["chosen"]].to_dict("records")):
            (north, east), town = ends[pair["source"]], at.loc[pair["town"]]
            label = "_" if number else "pipe of a chosen pair"
            panel.plot(
                [east, town["longitude"]], [north, town["latitude"]], color=COLOURS["site"], linewidth=2, label=label
            )
        if ends:
            norths, easts = np.transpose(list(ends.values()))
            panel.plot(easts, norths, "^", color=COLOURS["site"], markeredgecolor="white", label="source of waste heat")
        for town in shown.head(TOP // 2).to_dict("records"):
            panel.annotate(town["name"][:30], (town["longitude"], town["latitude"]), (9, 6), textcoords="offset points")
        panel.set(xlabel="longitude, degrees east", ylabel="latitude, degrees north")
        panel.set_aspect(1 / max(np.cos(np.radians(placed["latitude"].mean())), 0.05), adjustable="datalim")
        if ends or len(blank):
            figure.legend(loc="outside lower center", ncols=3)
    return figure
