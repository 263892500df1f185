"""Where a plot is drawn: on a figure of its own, or in the Axes that a user gives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from heatpact.output.charts.guest import guest_sheet
from heatpact.output.charts.style import Sheet, any_script, own_grid, own_stack

# One Axes for the whole plot, or one for each panel. None stands for a new figure, or for a panel that is left out.
Place: TypeAlias = Axes | Sequence[Axes | None] | NDArray[np.object_] | None
MOST_ABREAST = 3


@contextmanager
def panels(
    title: str, heights: Sequence[float], ax: Place = None, note: str = ""
) -> Iterator[tuple[Sheet, list[Axes]]]:
    """Panels above one another on one x axis. Their heights are in inches.

    A user's Axes get no `title`. They get the `note`: what of the title a reader cannot do without.
    """
    paper = own_stack(title, heights) if ax is None else guest_sheet(ax, heights, 1, note, is_stack=True)
    with any_script(), paper as sheet:
        yield sheet, list(sheet.panels[:, 0])


@contextmanager
def panel_grid(
    title: str, rows: int, columns: int, height: float, ax: Place = None, note: str = ""
) -> Iterator[tuple[Sheet, Any]]:
    """Panels with axes of their own, as a 2-D array. Each row is `height` inches tall."""
    heights = [height] * rows
    paper = own_grid(title, rows, columns, height) if ax is None else guest_sheet(ax, heights, columns, note)
    with any_script(), paper as sheet:
        yield sheet, sheet.panels


@dataclass(frozen=True)
class Group:
    panels: list[Axes]
    with_y_axis: list[Axes]


@contextmanager
def panel_groups(
    title: str, groups: int, members: int, height: float, ax: Place = None, note: str = ""
) -> Iterator[tuple[Sheet, list[Group]]]:
    """As `panel_grid` with a row for each group, but one with many members takes further rows."""
    rows = math.ceil(members / MOST_ABREAST)
    with panel_grid(title, groups * rows, math.ceil(members / rows), height, ax, note) as (sheet, grid):
        found = []
        for first in range(0, groups * rows, rows):
            cells = list(grid[first : first + rows].ravel())
            for spare in cells[members:]:
                spare.set_axis_off()
            found.append(Group(cells[:members], [p for row in range(rows) for p in sheet.with_y_axis(first + row)]))
        yield sheet, found
