"""The bargaining range over one price, and the map of both."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from heatpact.output.charts.style import COLOURS, DIRECTIONS, legend, money_scale, panel_grid, panels, titled
from heatpact.studies.run.appraisal.caveats import ENDINGS

if TYPE_CHECKING:
    from heatpact.studies.bargaining.result import BargainingRange

AGREEMENT, NO_TRADE = "#009E73", "#F2F2F2"
MARKS = ((">", "site"), ("<", "utility"), ("o", "total"), ("*", "utility"))


def npvs_over_price(result: BargainingRange) -> Figure:
    curve = _within(result.curve, *_window(result))
    scale, unit = money_scale(curve[["site_npv", "utility_npv"]])
    title = titled(result.name, f"contract {result.contract}, {_verdict(result)}")
    with panels(title, [3.4, 1.2]) as (figure, (money, heat)):
        entries: list[tuple[Any, str]] = []
        for party, dash in (("site", "-"), ("utility", "-"), ("total", "--")):
            (line,) = money.plot(curve["price"], curve[f"{party}_npv"] / scale, color=COLOURS[party], linestyle=dash)
            entries.append((line, "both together" if party == "total" else f"the {party}"))
        if (doubt := curve["utility_npv_doubt"]).any():
            least, most = ((curve["utility_npv"] + sign * doubt) / scale for sign in (-1, 1))
            band = money.fill_between(curve["price"], least, most, color=COLOURS["utility"], alpha=0.2, linewidth=0)
            entries.append((band, "doubt between solved prices"))
        line = money.axhline(result.cooperative_npv / scale, color="black", linewidth=0.8, linestyle=":")
        entries.append((line, "cooperative gain"))
        entries += _zones(money, result.zones, "zone of agreement", color=AGREEMENT, alpha=0.15, linewidth=0.5)
        if result.bands:
            look: dict[str, Any] = {"facecolor": "none", "edgecolor": AGREEMENT, "hatch": "//", "alpha": 0.4}
            entries += _zones(money, result.bands["safe_zones"], "works in every case tried", **look)
        for (name, row), (marker, party) in zip(result.figures.iterrows(), MARKS, strict=True):
            if not np.isnan(row["price"]):
                heights = np.array([row["site_npv"], row["utility_npv"]] if party == "total" else [row[f"{party}_npv"]])
                look = {"marker": marker, "color": COLOURS[party], "mec": "black", "ms": 9, "ls": "", "clip_on": False}
                (mark,) = money.plot([row["price"]] * len(heights), heights / scale, zorder=4, **look)
                entries.append((mark, f"{str(name).replace('_', ' ').replace('nash', 'Nash')} {row['price']:.2f}"))
        money.axhline(0, color="black", linewidth=0.8)
        money.set_ylabel(f"NPV ({unit})")
        legend(money, entries)
        heat.fill_between(curve["price"], curve["mwh"] / 1000, color=DIRECTIONS[result.price], alpha=0.5, linewidth=0)
        heat.set(xlim=_window(result), ylim=(0, None), ylabel=f"{result.price.title()} (GWh/a)")
        heat.set_xlabel(f"{result.price.title()} price (EUR/MWh)")
    return figure


def _verdict(result: BargainingRange) -> str:
    if result._ending:
        return f"no answer yet: the search {ENDINGS[result._ending]}"
    if result._elsewhere:
        return f"a deal only without {result.price}"
    verdict = "zone of agreement" if result.has_deal else "no deal" if result.proven else "no deal found"
    return f"{verdict} over the {result.price} price"


def _zones(panel: Axes, zones: Any, label: str, **look: Any) -> list[tuple[Any, str]]:
    return [(panel.axvspan(low, high, **look), label) for low, high in zones][:1]


def _window(result: BargainingRange) -> tuple[float, float]:
    """Far above the zone the NPVs are many times those within it, and would flatten them."""
    curve, prices = result.curve, list(result.figures["price"].dropna())
    if result.price == "export" and prices:
        rising = np.interp(1.5 * result.cooperative_npv, curve["site_npv"], curve["price"])
        prices += [] if result.has_deal else [float(rising)]
    prices += [high for _, high in result.bands["safe_zones"]] if result.bands else []
    last = max(prices, default=result.high)
    return result.low, min(result.low + max(1.25 * (last - result.low), (result.high - result.low) / 30), result.high)


def _within(curve: pd.DataFrame, low: float, high: float) -> pd.DataFrame:
    """The curve up to a price, with a last row right at it."""
    kept = curve[curve["price"] <= high]
    if len(kept) == len(curve):
        return kept
    around = curve.iloc[len(kept) - 1 : len(kept) + 1]
    last = {name: np.interp(high, around["price"], around[name]) for name in curve.columns}
    return pd.concat([kept, pd.DataFrame([last])])


def both_prices(result: BargainingRange, grid: pd.DataFrame) -> Figure:
    tables = {name: grid.pivot(index="import_price", columns="export_price", values=name) for name in grid.columns[2:]}
    export, import_ = tables["site_npv"].columns.to_numpy(), tables["site_npv"].index.to_numpy()
    site, utility, exported, imported = (table.to_numpy() for table in tables.values())
    trades = exported + imported > 0
    doubt = "" if result.map_proven else " (from the plans found, not proven)"
    title = titled(result.name, f"contract {result.contract}, who gains at which prices{doubt}")
    with panel_grid(title, 1, 1, 5.6) as (figure, axes):
        panel = axes[0, 0]
        panel.set_facecolor(NO_TRADE)
        handles: list[Any] = [] if trades.all() else [Patch(facecolor=NO_TRADE, edgecolor="#999999", label="no trade")]
        for shown, amount, label, dark in (
            (trades & (site < 0) & (utility >= 0), -site, "The site loses", COLOURS["site"]),
            (trades & (utility < 0), -utility, "The utility loses", COLOURS["utility"]),
            (trades & (np.minimum(site, utility) >= 0), site + utility, "Both gain, in all", AGREEMENT),
        ):
            if shown.any():
                scale, unit = money_scale(amount[shown])
                shades = LinearSegmentedColormap.from_list(label, [0.75 + 0.25 * np.array(to_rgb(dark)), dark])
                mesh = panel.pcolormesh(
                    export, import_, np.ma.masked_where(~shown, amount) / scale, cmap=shades, vmin=0
                )
                figure.colorbar(mesh, ax=panel, label=f"{label} (NPV in {unit})", aspect=35, pad=0.015)
        for way, heat, dash in (("export", exported, "-"), ("import", imported, "--")):
            if heat.any() and not heat.all():
                panel.contour(export, import_, heat > 0, [0.5], colors="black", linewidths=1, linestyles=dash)
                handles += panel.plot([], [], color="black", linewidth=1, linestyle=dash, label=f"edge of {way}")
        panel.set(xlabel="Export price (EUR/MWh)", ylabel="Import price (EUR/MWh)")
        figure.legend(handles=handles, loc="outside lower center", ncols=5)
    return figure
