"""Draws a chart with matplotlib: as a figure, and from that as SVG for a page."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from functools import singledispatch
from itertools import groupby
from typing import Any
from urllib.parse import quote, unquote

import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox, offset_copy

from heatpact.output.charts.description import (
    Axis,
    Band,
    Bars,
    Chart,
    Columns,
    Line,
    Mark,
    Panel,
    Points,
    Raster,
    Rule,
    Spans,
    Text,
)
from heatpact.output.charts.sheet import Place, panels
from heatpact.output.charts.style import X_TICKS, Entries, RoundTicks, Sheet, any_script, small
from heatpact.output.numbers import exact

MARKERS = {"dot": "o", "ring": "o", "cross": "x", "star": "*", "left": "<", "right": ">", "bar": "|"}
THIN = 0.005  # of the x axis: a column that a white outline would hide
# The offset in points, and the horizontal and vertical alignment.
SIDES = {
    "left": (-4, 0, "right", "center"),
    "right": (4, 0, "left", "center"),
    "above": (0, 2, "center", "bottom"),
    "upright": (0, 4, "center", "bottom"),
}
# Text stays text, and the same chart gives the same bytes.
FOR_PAGES: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "heatpact",
    "svg.image_inline": True,
    "font.sans-serif": ["DejaVu Sans"],
}
# Matplotlib writes no tooltips, but it writes links. So a hint travels as a link, which then becomes a tooltip.
HINT_LINK = re.compile(r'<a xlink:href="hint:([^"]*)"[^>]*>(.*?)</a>', re.DOTALL)


def figure_of(chart: Chart, ax: Place = None) -> Figure:
    """A new figure, which the caller may change, or the one that `ax` is in."""
    with panels(chart.title, [panel.height for panel in chart.panels], ax, chart.note) as (sheet, column):
        for axes, panel in zip(column, chart.panels, strict=True):
            _draw_panel(sheet, axes, panel, chart.x)
        for axes in sheet.with_x_axis:
            axes.set_xlabel(chart.x.title)
            _set_ticks(axes.xaxis, chart.x)
    return sheet.figure


def as_svg(figure: Figure) -> Markup:
    """A chart's figure as an element for an HTML page, without its title."""
    document = io.StringIO()
    with mpl.rc_context(FOR_PAGES), any_script():
        (title,) = figure.texts
        width, height = figure.get_size_inches()
        upper = figure.axes[0]
        headroom = 0.28 if upper.get_title("left") else 0.15  # inches
        below_the_title = Bbox([[0, 0.15], [width, height * upper.get_position().y1 + headroom]])
        title.set_visible(False)
        try:
            figure.savefig(document, format="svg", bbox_inches=below_the_title)
        finally:
            title.set_visible(True)
    return _as_element(document.getvalue(), " ".join(title.get_text().split()))


def _as_element(document: str, label: str) -> Markup:
    """Without what would act on the rest of a page: the document's style sheet, and ids that every chart has."""
    (view_box,) = re.findall(r'<svg [^>]*viewBox="([^"]*)"', document)
    content = document[document.index('<g id="figure_1">') : document.rindex("</svg>")]
    content = re.sub(r'<g id="[^"]*"', "<g", content)
    content = re.sub(r"\n\s*", " ", content).replace("'DejaVu Sans', sans-serif", "system-ui, sans-serif")
    content = HINT_LINK.sub(
        lambda link: Markup("<g><title>{}</title>{}</g>").format(unquote(link[1]), Markup(link[2])), content
    )
    element = Markup(
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        'viewBox="{}" role="img" aria-label="{}" stroke-linejoin="round">{}</svg>'
    )
    return element.format(view_box, label, Markup(content))


def _links(hints: Sequence[str]) -> list[str]:
    return [f"hint:{quote(hint)}" for hint in hints]


def _draw_panel(sheet: Sheet, axes: Axes, panel: Panel, x: Axis) -> None:
    sheet.grid(axes, panel.grid)
    if x.limits is not None:
        axes.set_xlim(x.limits)
    if panel.y.limits is not None:
        axes.set_ylim(panel.y.limits)
    entries = [entry for mark in panel.marks for entry in _draw(mark, axes)]
    if panel.y.with_zero:
        axes.update_datalim([(0, 0)], updatex=False)
    axes.autoscale_view()
    if panel.title:
        axes.set_title(panel.title)
    axes.set_ylabel(panel.y.title)
    _set_ticks(axes.yaxis, panel.y)
    by_label = groupby((entry for entry in entries if entry[1]), key=lambda entry: entry[1])
    sheet.legend(axes, [(tuple(handle for handle, _ in alike), label) for label, alike in by_label])


def _set_ticks(drawn: DrawnAxis, axis: Axis) -> None:
    if axis.ticks is not None:
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        return
    if axis.whole:
        drawn.set_major_locator(RoundTicks(X_TICKS, whole=True))
    if np.abs(drawn.get_view_interval()).max() >= 1e4:
        drawn.set_major_formatter(lambda value, _: exact(round(value, 6)))


@singledispatch
def _draw(mark: Mark, axes: Axes) -> Entries:
    raise TypeError(f"Matplotlib has no way to draw a {type(mark).__name__}.")


@_draw.register
def _line(mark: Line, axes: Axes) -> Entries:
    (line,) = axes.plot(mark.x, mark.y, color=mark.colour, linestyle=mark.dash, linewidth=mark.width)
    line.set_drawstyle("steps-post" if mark.stepped else "default")
    return [(line, mark.label)]


@_draw.register
def _points(mark: Points, axes: Axes) -> Entries:
    look: dict[str, Any] = {"color": mark.colour, "marker": MARKERS[mark.symbol], "markersize": mark.size}
    look |= {"linestyle": "none", "clip_on": False, "zorder": 4}
    if mark.symbol == "ring":
        look["fillstyle"] = "none"
    elif mark.symbol == "bar":
        look["markeredgewidth"] = 2.5
    elif mark.symbol != "cross":
        look["markeredgecolor"] = "black"
    if mark.hints:
        points = zip(mark.x, mark.y, _links(mark.hints), strict=True)
        lines = [axes.plot(x, y, url=link, **look)[0] for x, y, link in points]
    else:
        lines = axes.plot(mark.x, mark.y, **look)
    return [(lines[0], mark.label)]


@_draw.register
def _bars(mark: Bars, axes: Axes) -> Entries:
    bars = axes.barh(mark.rows, mark.lengths, mark.thickness, left=mark.starts, color=mark.colour)
    for bar, link in zip(bars, _links(mark.hints), strict=False):
        bar.set_url(link)
    return [(bars if len(bars) else Patch(color=mark.colour), mark.label)]


@_draw.register
def _columns(mark: Columns, axes: Axes) -> Entries:
    """One collection draws many times faster than a patch for each column."""
    outlines = [
        [(left, 0), (left, height), (right, height), (right, 0)]
        for left, right, height in zip(mark.lefts, mark.rights, mark.heights, strict=True)
    ]
    columns = PolyCollection(outlines, facecolor=mark.colour, linewidth=0)
    if mark.parted:
        is_wide = np.subtract(mark.rights, mark.lefts) > THIN * np.ptp(axes.get_xlim())
        columns.set(linewidth=0.7, edgecolor=["white" if wide else mark.colour for wide in is_wide])
    if mark.hints:
        columns.set_urls(_links(mark.hints))
    axes.add_collection(columns)
    return [(columns if outlines else Patch(color=mark.colour), mark.label)]


@_draw.register
def _band(mark: Band, axes: Axes) -> Entries:
    look: dict[str, Any] = {"facecolor": mark.colour, "alpha": mark.opacity, "hatch": mark.hatch, "edgecolor": "white"}
    area = axes.fill_between(mark.x, mark.low, mark.high, step="post" if mark.stepped else None, linewidth=0, **look)
    area.sticky_edges.y.append(0)
    return [(area, mark.label)]


@_draw.register
def _spans(mark: Spans, axes: Axes) -> Entries:
    look: dict[str, Any] = {"color": mark.colour, "alpha": 0.15, "linewidth": 0.5}
    if mark.hatched:
        look = {"facecolor": "none", "edgecolor": mark.colour, "hatch": "//", "alpha": 0.4}
    spans = [axes.axvspan(low, high, **look) for low, high in mark.ranges]
    return [(spans[0], mark.label)] if spans else []


@_draw.register
def _rule(mark: Rule, axes: Axes) -> Entries:
    across = axes.axvline if mark.axis == "x" else axes.axhline
    return [(across(mark.value, color=mark.colour, linewidth=0.8, linestyle=mark.dash), mark.label)]


@_draw.register
def _text(mark: Text, axes: Axes) -> Entries:
    right, up, horizontal, vertical = SIDES[mark.side]
    shifted = offset_copy(axes.transData, axes.get_figure(), right, up, units="points")  # type: ignore[arg-type]
    text = axes.text(
        mark.x, mark.y, mark.words, transform=shifted, ha=horizontal, va=vertical, fontsize=small(), color=mark.colour
    )
    if mark.side == "upright":  # it may lie on a column
        text.set(rotation=90, bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1})
    return []


@_draw.register
def _raster(mark: Raster, axes: Axes) -> Entries:
    low, high = mark.scale[0][0], mark.scale[-1][0]
    stops = [((value - low) / (high - low), colour) for value, colour, _ in mark.scale]
    colours = LinearSegmentedColormap.from_list("scale", stops, N=255)  # an odd number has a middle
    extent = (*axes.get_xlim(), *axes.get_ylim())
    look: dict[str, Any] = {
        "origin": "lower",
        "aspect": "auto",
        "interpolation": "nearest",
        "interpolation_stage": "rgba",
    }
    axes.imshow(mark.values, colours, vmin=low, vmax=high, extent=extent, **look)
    return [(Patch(facecolor=colour, edgecolor="#cccccc"), label) for _, colour, label in reversed(mark.scale)]
