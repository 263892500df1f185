"""The heat through the station and its prices: over time, and sorted into duration curves."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bilevel.arrays import Floats
from heatpact.output.charts.style import legend, panels
from heatpact.output.charts.time_axis import TimeAxis, held
from heatpact.output.colours import DIRECTIONS
from heatpact.studies.run.contract_result import ContractResult

LABELS = {"export": "export, site to utility", "import": "import, utility to site"}
DASHES = {"export": "-", "import": "--"}  # the two often overlap


def exchange_over_time(contract: ContractResult) -> Figure:
    exchange = contract.exchange
    time = TimeAxis.of(exchange)
    prices = " and prices" if _is_priced(contract) else ""
    blocks = f", mean and range of each {time.block}" if time.block else ""
    with panels(f"{contract.name}: exchange{prices}{blocks}", _heights(contract)) as (figure, axes):
        entries: list[tuple[Any, str]] = []
        for (direction, colour), sign in zip(DIRECTIONS.items(), (1, -1), strict=True):
            heat = sign * exchange[f"{direction}_mw"].to_numpy()
            if time.block:
                area = _draw_range(axes[0], time, heat, colour)
                (line,) = axes[0].step(time.block_edges, held(time.means(heat)), where="post", color=colour, lw=1)
                entries.append(((area, line), LABELS[direction]))
            else:
                area = axes[0].fill_between(time.edges, held(heat), step="post", color=colour, linewidth=0)
                entries.append((area, LABELS[direction]))
        axes[0].axhline(0, color="black", linewidth=0.8)
        axes[0].set_ylabel("Net export (MW)")
        legend(axes[0], entries)
        for panel in axes[1:]:
            entries = []
            for label, price, colour, dash in _curves(exchange, "price"):
                if time.block:
                    _draw_range(panel, time, price, colour)
                means = held(time.means(price))
                (line,) = panel.step(time.block_edges, means, where="post", color=colour, linestyle=dash, lw=1.2)
                entries.append((line, label))
            _finish(panel, "Price (EUR/MWh)", entries)
        time.label(axes)
    return figure


def duration_curves(contract: ContractResult) -> Figure:
    exchange = contract.exchange
    hours = exchange["hours"].to_numpy()
    with panels(f"{contract.name}: duration curves", _heights(contract)) as (figure, axes):
        for panel, suffix, label in zip(axes, ("mw", "price"), ("Heat (MW)", "Price (EUR/MWh)"), strict=False):
            entries = []
            for name, values, colour, dash in _curves(exchange, suffix):
                order = np.argsort(-values)
                edges = np.append(0.0, np.cumsum(hours[order]))
                (line,) = panel.step(edges, held(values[order]), where="post", color=colour, ls=dash)
                entries.append((line, name))
            _finish(panel, label, entries)
        axes[-1].set_xlim(0, hours.sum())
        axes[-1].set_xlabel("Time at or above the value (h a year)")
    return figure


def _curves(exchange: pd.DataFrame, suffix: str) -> list[tuple[str, Floats, str, str]]:
    """The label, values, colour and dashes of each direction's "mw" or "price". Equal prices are one curve."""
    values = {way: exchange[f"{way}_{suffix}"].to_numpy() for way in DIRECTIONS}
    if suffix == "price" and np.allclose(values["export"], values["import"]):
        return [("export and import price", values["export"], "#333333", "-")]
    labels = LABELS if suffix == "mw" else {way: f"{way} price" for way in DIRECTIONS}
    return [(labels[way], values[way], colour, DASHES[way]) for way, colour in DIRECTIONS.items()]


def _is_priced(contract: ContractResult) -> bool:
    """Cooperating parties settle by a yearly transfer."""
    return contract.model != "cooperative"


def _heights(contract: ContractResult) -> list[float]:
    return [2.6, 2.0] if _is_priced(contract) else [3.0]


def _draw_range(panel: Axes, time: TimeAxis, values: Any, colour: str) -> Any:
    low, high = (held(extreme.reduceat(values, time.starts)) for extreme in (np.minimum, np.maximum))
    return panel.fill_between(time.block_edges, low, high, step="post", color=colour, alpha=0.22, linewidth=0)


def _finish(panel: Axes, label: str, entries: list[tuple[Any, str]]) -> None:
    panel.update_datalim([(0, 0)], updatex=False)
    panel.autoscale_view()
    panel.set_ylabel(label)
    legend(panel, entries)
