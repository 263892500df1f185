"""Each party's NPV over two swept values."""

from __future__ import annotations

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bilevel.arrays import Floats, Mask
from heatpact.output.charts.description import titled
from heatpact.output.charts.sheet import Place, panel_groups
from heatpact.output.charts.style import small
from heatpact.studies.sweep.plots.gains import Gains, label, lines_of, ticks

LOSS = "#444444"
MOST_LABELLED = 12  # cells in either direction


def npv_map(gains: Gains, across: int, up: int, ax: Place) -> Figure:
    x, y = gains.axes[across], gains.axes[up]
    deals = gains.deals if len(gains.parties) > 1 else None
    outline, held = "" if deals is None else "Within the outline, there is a deal.", gains.held(across, up)
    contracts = range(len(gains.contracts))
    is_hatched = any(gains.cut(idle, n, up, across).any() for idle in gains.idle.values() for n in contracts)
    hatching = "Where its panel is hatched, a site trades no heat." if is_hatched else ""
    subject = ". ".join(filter(None, (f"{gains.subject} over two values", outline)))
    title, note = lines_of(titled(gains.name, subject), hatching, held), lines_of(outline, hatching, held)
    with panel_groups(title, len(gains.contracts), len(gains.parties), 3.4, ax, note) as (sheet, groups):
        for contract, name in enumerate(gains.contracts):
            npvs = {whose: gains.along(whose, contract, up, across) for whose in gains.parties}
            for (whose, values), panel in zip(npvs.items(), groups[contract].panels, strict=True):
                most = float(np.nan_to_num(abs(values)).max()) or 1.0
                ends, white, shades = (-most, most), 0.0, [LOSS, "white", gains.colour(whose)]
                low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
                if gains.column and low < high and low * high > 0:  # 0 is far off, and would wash out the differences
                    ends, white, shades = (low, high), low, shades[1:]
                colours = LinearSegmentedColormap.from_list(whose, shades)
                image = panel.imshow(values, colours, vmin=ends[0], vmax=ends[1], origin="lower", aspect="auto")
                sheet.colour_bar(panel, image, gains.measure)
                _label_cells(panel, values, most, abs(values - white) > 0.65 * (ends[1] - white))
                if whose in gains.idle:
                    _hatch(panel, gains.cut(gains.idle[whose], contract, up, across))
                if deals is not None:
                    _outline(panel, gains.cut(deals, contract, up, across))
                panel.set_title(f"{textwrap.fill(name, 36, max_lines=1)}: {whose}")
                positions, labels = ticks(x, 12)
                is_tight = len(labels) * max(map(len, labels)) > 40
                panel.set_xticks(positions, labels, rotation=45 * is_tight, ha="right" if is_tight else "center")
                panel.set_yticks(*ticks(y, 12))
                panel.set_xlabel(label(x, 50))
            for panel in groups[contract].with_y_axis:
                panel.set_ylabel(label(y, 42))
    return sheet.figure


def _label_cells(panel: Axes, npvs: Floats, most: float, is_dark: Mask) -> None:
    if (failed := np.isnan(npvs)).any():
        panel.plot(*np.nonzero(failed)[::-1], "kx", markersize=4)
    if max(npvs.shape) <= MOST_LABELLED:
        digits, size = 2 if most < 1.5 else 1 if most < 100 else 0, small(8 if npvs.shape[1] <= 7 else 6)
        for row, column in np.argwhere(~failed):
            npv = npvs[row, column]
            text, colour = f"{npv:z,.{digits}f}".replace("-", "−"), "white" if is_dark[row, column] else "black"
            panel.text(column, row, text, ha="center", va="center", color=colour, fontsize=size)


def _hatch(panel: Axes, cells: Mask) -> None:
    for row, column in np.argwhere(cells):
        panel.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, fill=False, hatch="//", ec="#bbbbbb", lw=0))


def _outline(panel: Axes, inside: Mask) -> None:
    padded = np.pad(inside, 1)
    uprights = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1]) - 0.5
    levels = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1]) - 0.5
    edges = [[(x, y), (x, y + 1)] for y, x in uprights] + [[(x, y), (x + 1, y)] for y, x in levels]
    outline = LineCollection(edges, colors="black", linewidths=1.8, capstyle="projecting", clip_on=False)
    panel.add_collection(outline, autolim=False)
