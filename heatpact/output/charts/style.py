"""The lettering and layout of the figures that heatpact makes itself."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from statistics import fmean
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, MaxNLocator

WIDTH, GAP, BOTTOM = 10.0, 0.36, 0.65  # inches: of a figure, between its panels, and below them
X_TICKS, Y_TICKS = 8, 6  # the most intervals on an axis
MOST_LETTERS, MOST_TICK_LETTERS, LEAST_LETTERS = 102, 45, 20  # of a name in a legend, on an axis, and in any title
Entries = list[tuple[Any, str]]  # of a legend: each handle with its label

UNHINTED: dict[Any, Any] = {"text.hinting": "no_hinting"}  # fitting letters to the pixels is a tenth of all drawing
STYLE: dict[Any, Any] = {
    **UNHINTED,
    "text.parse_math": False,  # names are text, whatever dollar signs they hold
    "text.usetex": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titley": 1.0,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E5E5E5",
    "legend.frameon": False,
}
RULED: dict[Any, Any] = {"axes.grid": True, "axes.grid.axis": "y", "ytick.left": False}


@contextmanager
def any_script() -> Iterator[None]:
    """A name may have letters that the font lacks, such as an emoji. A PNG shows a box, and a page other fonts."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support .* natively")
        yield


class NotebookFigure(Figure):
    """Shows itself in Jupyter without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with any_script():
            self.savefig(image, format="png")
        return image.getvalue()


class RoundTicks(MaxNLocator):
    """Only those in view. Matplotlib's own adds one beyond each end, and making ticks is a third of a figure's time."""

    def __init__(self, most: int, *, whole: bool = False) -> None:
        super().__init__(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 3)

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ticks, slack = np.asarray(super().tick_values(vmin, vmax)), 1e-9 * abs(vmax - vmin)
        in_view = ticks[(ticks >= min(vmin, vmax) - slack) & (ticks <= max(vmin, vmax) + slack)]
        return in_view if len(in_view) else ticks


@dataclass
class Sheet:
    """A plot's panels, and the parts of it that depend on whose figure this is."""

    figure: Figure
    panels: Any  # a 2-D array of Axes

    def legend(self, panel: Axes, entries: Entries) -> None:
        if entries:
            wrapped = [(handle, textwrap.fill(shortened(label), 36)) for handle, label in entries]
            legend_of(panel, wrapped, loc="upper left", bbox_to_anchor=(1, 1), labelspacing=0.3)

    def legend_below(self, panel: Axes, entries: Entries) -> None:
        """For a panel that has no room on its right."""
        if entries:
            self.figure.legend(*zip(*entries, strict=True), loc="outside lower center", ncols=len(entries))

    def grid(self, panel: Axes, axis: Literal["x", "y", "both"] | None) -> None:
        if axis != "y":
            panel.grid(visible=False)
        if axis is not None:
            panel.grid(visible=True, axis=axis)

    def colour_bar(self, panel: Axes, colours: ScalarMappable, label: str, **look: Any) -> Axes:
        return panel.figure.colorbar(colours, ax=panel, label=label, **look).ax

    @property
    def with_x_axis(self) -> list[Axes]:
        """Those of panels above one another that label their x axis."""
        return [self.panels[-1, 0]]

    def with_y_axis(self, row: int) -> list[Axes]:
        """Those of panels side by side that label their y axis."""
        return [self.panels[row, 0]]


def legend_of(panel: Axes, entries: Entries, **look: Any) -> Legend:
    shown = panel.legend([handle for handle, _ in entries], ["?"] * len(entries), **look)
    for text, (_, label) in zip(shown.get_texts(), entries, strict=True):
        text.set_text(label)  # given directly, a label that starts with _ would be dropped
    return shown


def small(points: float = 8) -> float:
    """A size of letters in a figure of ours, scaled to the size that is in force."""
    return float(points * mpl.rcParams["font.size"] / STYLE["font.size"])


@contextmanager
def own_stack(title: str, heights: Sequence[float]) -> Iterator[Sheet]:
    """Panels above one another on one x axis, with legends on their right. Their heights are in inches."""
    with mpl.rc_context(STYLE | RULED):
        heading = _heading([title], 100, 12)
        top = 0.5 + 0.22 * heading.count("\n") + GAP / 2
        tall = top + sum(heights) + (len(heights) - 1) * GAP + BOTTOM
        figure = NotebookFigure(figsize=(WIDTH, tall), dpi=110)
        FigureCanvasAgg(figure)  # keeps one renderer, and with it the sizes of all texts once measured
        figure.suptitle(heading, x=0.01, y=1 - 0.1 / tall, horizontalalignment="left", fontsize=12)
        spacing = {"top": 1 - top / tall, "bottom": BOTTOM / tall, "hspace": GAP / fmean(heights)}
        column = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights, gridspec_kw=spacing)
        axes = list(column[:, 0])
        axes[-1].xaxis.set_major_locator(RoundTicks(X_TICKS))
        for panel in axes:
            panel.yaxis.set_major_locator(RoundTicks(Y_TICKS))
        yield Sheet(figure, column)
        _shorten_ticks(axes)
        _fit_margins(figure, axes)
        for panel in axes:
            _shorten_title(panel, figure.bbox.x1 - panel.bbox.x0)


def _fit_margins(figure: Figure, axes: list[Axes]) -> None:
    """Makes room for the labels and legends. Matplotlib's layout engines do too, but take as long as all the rest."""
    ticks = _widest(label for panel in axes for label in panel.get_yticklabels()) / figure.dpi + 0.15
    left = ticks + (0.3 if any(panel.get_ylabel() for panel in axes) else 0.05)
    right = _widest(shown for panel in axes if (shown := panel.get_legend())) / figure.dpi + 0.2
    figure.subplots_adjust(left=left / WIDTH, right=1 - right / WIDTH)
    for panel in axes:
        panel.yaxis.set_label_coords(-ticks / (WIDTH - left - right), 0.5)
    for panel in axes[:-1]:
        panel.xaxis.set_visible(False)


def _heading(lines: Sequence[str], letters: int, points: float) -> str:
    """In lines of so many letters, or of fewer where they are wide."""
    font = FontProperties(size=points)
    while True:
        wrapped = [part for line in lines for part in textwrap.wrap(line, letters)]
        long = (part for part in wrapped if len(part) * points > WIDTH * 72)  # a letter is rarely wider than high
        widths = (text_to_path.get_text_width_height_descent(part, font, ismath=False)[0] for part in long)
        if max(widths, default=0.0) <= 0.98 * WIDTH * 72:
            return "\n".join(wrapped)
        letters -= 5


def shortened(words: str, letters: int = MOST_LETTERS) -> str:
    """The end stays, as it tells what of a thing is meant."""
    if len(words) <= letters:
        return words
    return f"{words[: letters * 2 // 3].rstrip()}…{words[-(letters // 3) :].lstrip()}"


def _shorten_title(panel: Axes, width: float) -> None:
    words = panel.get_title("left")
    if len(words) <= LEAST_LETTERS:
        return
    longest = max(map(len, words.splitlines()))
    for letters in range(longest, LEAST_LETTERS, -3):
        title = panel.set_title("\n".join(shortened(line, letters) for line in words.splitlines()), loc="left")
        if title.get_window_extent().width <= width:
            return


def _shorten_ticks(axes: Sequence[Axes]) -> None:
    for axis in (panel.yaxis for panel in axes if isinstance(panel.yaxis.get_major_locator(), FixedLocator)):
        labels = [label.get_text().split("\n") for label in axis.get_ticklabels()]
        if any(len(line) > MOST_TICK_LETTERS for label in labels for line in label):
            short = ["\n".join(shortened(line, MOST_TICK_LETTERS) for line in label) for label in labels]
            axis.set_ticks(axis.get_majorticklocs(), short)


def _widest(artists: Iterable[Artist]) -> float:
    return max((artist.get_window_extent().width for artist in artists), default=0.0)


@contextmanager
def own_grid(title: str, rows: int, columns: int, height: float) -> Iterator[Sheet]:
    """Panels with axes of their own, as a 2-D array. Each row is `height` inches tall."""
    with mpl.rc_context(STYLE):
        heading = _heading(title.splitlines(), 110, 11)
        tall = min(0.7 + 0.22 * heading.count("\n") + rows * height, 200)
        figure = NotebookFigure(figsize=(WIDTH, tall), dpi=110, layout="constrained")
        FigureCanvasAgg(figure)
        figure.suptitle(heading, x=0.01, horizontalalignment="left", fontsize=11)
        yield Sheet(figure, figure.subplots(rows, columns, squeeze=False))
        for panel in figure.axes:  # ticks are made on first use, with the settings that hold then
            panel.get_xticklabels()
            panel.get_yticklabels()
        _shorten_ticks(figure.axes)
        for panel in figure.axes:
            _shorten_title(panel, 0.85 * figure.bbox.width / columns)
