"""How far each swept value alone moves each party's NPV."""

from __future__ import annotations

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bilevel.arrays import Floats
from heatpact.output.charts.description import titled
from heatpact.output.charts.sheet import Place, panel_groups
from heatpact.output.charts.style import small
from heatpact.studies.sweep.axes import Axis
from heatpact.studies.sweep.plots.gains import Gains, label, lines_of, spelt


def tornado(gains: Gains, ax: Place) -> Figure:
    varied = [n for n, axis in enumerate(gains.axes) if len(axis.values) > 1] or [0]
    subject = f"how far each value alone moves the {gains.subject}, from the dashed line"
    title, note = lines_of(titled(gains.name, subject), gains.held()), f"dashed: {gains.held()}"
    with panel_groups(title, len(gains.contracts), len(gains.parties), 0.9 + 0.5 * len(varied), ax, note) as (
        sheet,
        groups,
    ):
        for contract, name in enumerate(gains.contracts):
            npvs = {(whose, n): gains.along(whose, contract, n) for whose in gains.parties for n in varied}
            ranked = sorted(varied, key=lambda n: -sum(_span(npvs[whose, n]) for whose in gains.parties))
            for whose, panel in zip(gains.parties, groups[contract].panels, strict=True):
                for row, n in enumerate(ranked):
                    _bar(panel, row, gains.axes[n], npvs[whose, n], gains.colour(whose))
                if not np.isnan(centre := gains.along(whose, contract)):
                    panel.axvline(float(centre), color="black", linewidth=1, linestyle="--")
                panel.use_sticky_edges = False
                panel.margins(x=0.3 if all(gains.axes[n].is_numeric for n in varied) else 0.7)
                if not any(np.nan_to_num(npvs[whose, n]).any() for n in varied):
                    panel.set_xlim(-1, 1)
                panel.set_ylim(len(ranked) - 0.5, -0.5)
                panel.set_yticks([])
                sheet.grid(panel, "x")
                panel.set_title(f"{textwrap.fill(name, 36, max_lines=1)}: {whose}")
                panel.set_xlabel(gains.measure)
            for panel in groups[contract].with_y_axis:
                panel.set_yticks(range(len(ranked)), [label(gains.axes[n], 46) for n in ranked])
    return sheet.figure


def _span(npvs: Floats) -> float:
    return float(np.nan_to_num(np.fmax.reduce(npvs) - np.fmin.reduce(npvs)))


def _bar(panel: Axes, row: int, axis: Axis, npvs: Floats, colour: str) -> None:
    """From the lowest NPV to the highest. Each end is labelled with the value that leads there."""
    if np.isnan(npvs).all():
        return
    low, high = int(np.nanargmin(npvs)), int(np.nanargmax(npvs))
    ends = [(low, -1, spelt(axis.cells[axis.order[low]])), (high, 1, spelt(axis.cells[axis.order[high]]))]
    if _span(npvs) <= 1e-6 * abs(npvs[high]):
        low, ends = high, [(high, 1, "no change")]
    panel.barh(row, npvs[high] - npvs[low], 0.55, npvs[low], color=colour)
    for end, side, text in ends:
        align = "left" if side > 0 else "right"
        panel.annotate(
            text, (npvs[end], row), (4 * side, 0), textcoords="offset points", ha=align, va="center", size=small()
        )
