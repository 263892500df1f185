"""Each party's NPV over one swept value."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from heatpact.output.charts.description import titled
from heatpact.output.charts.sheet import Place, panel_grid
from heatpact.output.colours import COLOURS, OF_SITES
from heatpact.studies.sweep.plots.gains import Gains, label, lines_of, ticks

MARKERS = "os^Dv"


def npv_lines(gains: Gains, varied: int, ax: Place) -> Figure:
    axis = gains.axes[varied]
    x = np.array([axis.cells[index] for index in axis.order] if axis.is_numeric else range(len(axis.values)))
    others = tuple(n for n, other in enumerate(gains.axes) if n != varied)
    has_band = any(len(gains.axes[n].values) > 1 for n in others)
    title = lines_of(titled(gains.name, f"{gains.subject} over {axis.words}"), held := gains.held(varied))
    with panel_grid(title, len(gains.contracts), 1, 2.3 if len(gains.contracts) > 1 else 4, ax, held) as (
        sheet,
        panels,
    ):
        for contract, panel in enumerate(panels[:, 0]):
            entries: list[tuple[Any, str]] = []
            for number, (whose, npvs) in enumerate(gains.npvs.items()):
                width = 1.7 if whose == "site" else 1.0  # so that it shows beneath an equal share of the utility
                look: dict[str, Any] = {"color": gains.colour(whose), "linewidth": 1.5 * width, "marker": "o"}
                if whose not in COLOURS:  # many sites repeat their colours
                    look["marker"] = MARKERS[number // len(OF_SITES) % len(MARKERS)]
                look["markersize"] = (3.5 if axis.is_numeric else 6) * width
                look["linestyle"] = "none" if not axis.is_numeric else "--" if whose == "total" else "-"
                look["zorder"] = 2 if whose == "total" else 3
                entries.append((panel.plot(x, gains.along(whose, contract, varied), **look)[0], gains.named(whose)))
                if has_band and whose != "total":
                    low, high = (ends.reduce(npvs[..., contract], others)[axis.order] for ends in (np.fmin, np.fmax))
                    if axis.is_numeric:
                        panel.fill_between(x, low, high, color=gains.colour(whose), alpha=0.18, linewidth=0)
                    else:
                        panel.vlines(x, low, high, color=gains.colour(whose), alpha=0.18, linewidth=12)
            if has_band:
                entries.append(
                    (panel.fill_between([], [], color="black", alpha=0.15, linewidth=0), "at the other values swept")
                )
            failed = np.isnan([gains.along(whose, contract, varied) for whose in gains.parties]).all(axis=0)
            if failed.any():
                foot = panel.get_ylim()[0] if gains.column else 0.0
                entries.append((panel.plot(x[failed], np.full(failed.sum(), foot), "kx")[0], "no plan"))
            if gains.column is None or np.prod(panel.get_ylim()) < 0:
                panel.axhline(0, color="black", linewidth=0.8)
            sheet.grid(panel, "y")
            if ax is None or len(gains.contracts) > 1:
                panel.set_title(textwrap.fill(gains.contracts[contract], 90, max_lines=1))
            panel.set_ylabel(gains.measure)
            if not axis.is_numeric:
                panel.set_xticks(*ticks(axis, 12))
                panel.set_xlim(-0.5, len(x) - 0.5)
            sheet.legend(panel, entries)
        for panel in sheet.with_x_axis:
            panel.set_xlabel(label(axis))
    return sheet.figure
