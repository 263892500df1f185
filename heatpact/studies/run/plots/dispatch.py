"""A party's grids over time: what feeds them is stacked upwards, and what draws from them downwards."""

from __future__ import annotations

from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from actors.station import STATION
from actors.time.timeline import choices
from heatpact.output.charts.style import legend, panels
from heatpact.output.charts.time_axis import TimeAxis, held
from heatpact.output.colours import DIRECTIONS
from heatpact.studies.run.contract_result import ContractResult

# Paul Tol's muted palette, for colour-blind readers. It leaves the parties' colours to the station.
PALETTE = ("#44AA99", "#DDCC77", "#882255", "#88CCEE", "#117733", "#CC6677", "#332288", "#999933", "#AA4499", "#BBBBBB")
LOOKS = [{"facecolor": colour, "hatch": hatch} for hatch, colour in product((None, "////", "...."), PALETTE)]


def stacked_dispatch(contract: ContractResult, party: str, grid: str | None) -> Figure:
    return stacked_flows(contract.name, contract.flows, contract.dispatch, contract.exchange, party, grid)


def stacked_flows(
    title: str, flows: pd.DataFrame, dispatch: pd.DataFrame, steps: pd.DataFrame, party: str, grid: str | None
) -> Figure:
    time = TimeAxis.of(steps)
    if party not in set(flows["party"]):
        raise ValueError(f"The plan has no party {party!r}. {choices(party, flows['party'].unique())}")
    flows = flows[(flows["party"] == party) & (flows["direction"] != "")]
    if grid is not None and grid not in set(flows["grid"]):
        raise ValueError(f"The {party} has no flows on a grid {grid!r}. {choices(grid, flows['grid'].unique())}")
    running = flows[flows["mwh"].abs() > 1e-6]
    busiest_first = list((running if len(running) else flows)["grid"].value_counts().index)
    grids = busiest_first if grid is None else [grid]
    # From all flows and not only those that run, so that a component looks the same under every contract.
    looks = dict(zip(flows["component"][flows["component"] != STATION].unique(), cycle(LOOKS)))
    means = f", means of {time.block}" if time.block else ""
    title = f"{title}: what feeds (+) and draws from (−) the {party}'s grids{means}"
    # The busier a grid, the taller its panel. That also leaves room for its legend.
    counts = [int((running["grid"] == name).sum()) for name in grids]
    heights = [max(min(0.4 * count, 3.0), 0.2 * count, 1.0, 3.0 / len(grids)) for count in counts]
    with panels(title, heights) as (figure, axes):
        for panel, name in zip(axes, grids, strict=True):
            here = running[running["grid"] == name]
            feeding = _stack(panel, time, dispatch, here[here["direction"] == "feeds"], looks, +1)
            drawing = _stack(panel, time, dispatch, here[here["direction"] == "draws"], looks, -1)
            panel.axhline(0, color="black", linewidth=0.8)
            panel.set(title=f"{name}{_loss(here)}", ylabel="Flow (MW)")
            legend(panel, feeding[::-1] + drawing)
        time.label(axes)
    return figure


def _loss(flows: pd.DataFrame) -> str:
    """Says why the upper stack is the taller one, if it is."""
    fed, drawn = (flows["mwh"][flows["direction"] == direction].sum() for direction in ("feeds", "draws"))
    return f" ({100 * (1 - drawn / fed):.3g} % of what is fed in is lost)" if fed - drawn > 1e-4 * fed > 0 else ""


def _stack(
    panel: Axes, time: TimeAxis, dispatch: pd.DataFrame, flows: pd.DataFrame, looks: dict[str, Any], sign: int
) -> list[tuple[Any, str]]:
    entries, base = [], np.zeros(len(time.starts) + 1)
    for party, component, quantity in zip(flows["party"], flows["component"], flows["quantity"], strict=True):
        top = base + sign * held(time.means(dispatch[party, component, quantity].to_numpy()))
        look = looks.get(component) or {"facecolor": DIRECTIONS.get(quantity, PALETTE[-1])}
        area = panel.fill_between(time.block_edges, base, top, step="post", linewidth=0, edgecolor="white", **look)
        entries.append((area, f"{component}: {quantity}"))
        base = top
    return entries
