"""A party's grids over time: what feeds them is stacked upwards, and what draws from them downwards."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd

from actors.station import STATION
from actors.time.timeline import choices
from heatpact.output.charts.description import Axis, Band, Chart, Panel, Rule
from heatpact.output.charts.time_axis import TimeAxis, held
from heatpact.output.colours import DIRECTIONS
from heatpact.output.words import in_words
from heatpact.studies.run.appraisal.caveats import whose
from heatpact.studies.run.contract_result import ContractResult

# Paul Tol's muted palette, for colour-blind readers. It leaves the parties' colours to the station.
PALETTE = ("#44AA99", "#DDCC77", "#882255", "#88CCEE", "#117733", "#CC6677", "#332288", "#999933", "#AA4499", "#BBBBBB")
HATCHES = (None, "////", "....")
LOOKS: list[dict[str, Any]] = [{"facecolor": colour, "hatch": hatch} for hatch, colour in product(HATCHES, PALETTE)]
Flow = Mapping[Any, Any]  # a row of the table of flows


def dispatch_chart(contract: ContractResult, party: str, grid: str | None = None) -> Chart:
    return stacked_flows(contract.name, contract.flows, contract.dispatch, contract.exchange, party, grid)


def stacked_flows(
    title: str, flows: pd.DataFrame, dispatch: pd.DataFrame, steps: pd.DataFrame, party: str, grid: str | None
) -> Chart:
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
    components = flows["component"][flows["component"] != STATION].unique()
    looks = dict(zip(components, cycle(LOOKS)))
    means = f", means of {time.block}" if time.block else ""
    title = f"{title}: what feeds (+) and draws from (−) {whose(party)} grids{means}"
    by_grid: dict[str, list[Flow]] = {name: [] for name in grids}
    for flow in running[running["grid"].isin(grids)].to_dict("records"):
        by_grid[flow["grid"]].append(flow)
    panels = []
    for name, here in by_grid.items():
        feeding, drawing = ([flow for flow in here if flow["direction"] == way] for way in ("feeds", "draws"))
        stacks = [*reversed(_stack(time, dispatch, feeding, looks, +1)), *_stack(time, dispatch, drawing, looks, -1)]
        # The busier a grid, the taller its panel. That also leaves room for its legend.
        height = max(min(0.4 * len(here), 3.0), 0.2 * len(here), 1.0, 3.0 / len(grids))
        marks = [*stacks, Rule("y"), *time.period_ends]
        panels.append(Panel(Axis("Flow (MW)"), marks, height, f"{in_words(name)}{_loss(feeding, drawing)}"))
    return Chart(title, time.axis, panels, means.removeprefix(", "))


def _loss(feeding: list[Flow], drawing: list[Flow]) -> str:
    """Says why the upper stack is the taller one, if it is."""
    fed, drawn = (sum(flow["mwh"] for flow in flows) for flows in (feeding, drawing))
    return f" ({100 * (1 - drawn / fed):.3g} % of what is fed in is lost)" if fed - drawn > 1e-4 * fed > 0 else ""


def _stack(
    time: TimeAxis, dispatch: pd.DataFrame, flows: list[Flow], looks: Mapping[str, Any], sign: int
) -> list[Band]:
    bands, base = [], np.zeros(len(time.starts) + 1)
    for flow in flows:
        component, quantity = flow["component"], flow["quantity"]
        top = base + sign * held(time.means(dispatch[flow["party"], component, quantity].to_numpy()))
        look = looks.get(component) or {"facecolor": DIRECTIONS.get(quantity, PALETTE[-1]), "hatch": None}
        hatch, colour, label = look["hatch"], look["facecolor"], f"{in_words(component)}: {in_words(quantity)}"
        bands.append(Band(time.block_edges, base, top, 1.0, stepped=True, hatch=hatch, colour=colour, label=label))
        base = top
    return bands
