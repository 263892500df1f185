"""Both systems face to face: a vertical line for each grid, and a row for each component. This is their layout."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from actors.actor import Party
from heatpact.output.pages.templating import render
from heatpact.output.text import LETTER, PAGE_WIDTH, shortened
from heatpact.studies.frame.wiring import Box, Wiring

SCHEMATIC_KEY = "Each vertical line is a grid. Arrows follow the energy, and a dashed box is an investment."
NO_BREAK = "\N{NO-BREAK SPACE}"
MOST_GAP = 90.0  # between two grids
STATION_HEIGHT, LINE_HEIGHT, LINK_HEIGHT, BETWEEN_BOXES = 44.0, 16.0, 10.0, 6.0


class Measures(NamedTuple):
    least_width: float
    box_width: float
    between_parties: float
    least_gap: float  # between two grids
    small_font: float
    name_letters: int  # in a line of a box
    detail_letters: int
    most_lines: int  # of a name, and of a detail


ON_A_PAGE = Measures(PAGE_WIDTH, 196.0, 90.0, 30.0, 10.5, 26, 34, 1)
# Narrow enough to be shown at its own size, so longer names take more lines.
BESIDE_A_FORM = Measures(640.0, 160.0, 48.0, 21.0, 11.0, 20, 24, 2)


class Link(NamedTuple):
    grid_x: float
    y: float
    feeds: bool | None


class Row(NamedTuple):
    box: Box
    top: float
    height: float
    links: list[Link]
    name: list[str]  # in lines
    detail: list[str]


class Station(NamedTuple):
    site_x: float
    utility_x: float
    y: float
    exports: bool
    imports: bool


@dataclass(frozen=True)
class Side:
    party: Party
    left: float  # of its boxes
    edge: float  # where their links begin
    grids: Mapping[str, float]  # the x of each
    titles: Mapping[str, str]  # of the grids
    rows: list[Row]


def schematic(wiring: Wiring, measures: Measures = ON_A_PAGE) -> Markup:
    parties = [party for party, grids in wiring.grids.items() if grids or wiring.boxes[party]]
    grid_count = max(sum(map(len, wiring.grids.values())), 1)
    fixed = len(parties) * measures.box_width + measures.between_parties * (len(parties) - 1) + 16
    gap = min(max((measures.least_width - fixed) / grid_count, measures.least_gap), MOST_GAP)
    width = max(fixed + gap * grid_count, measures.least_width)

    titles = {party: _grid_titles(wiring.grids[party]) for party in parties}
    longest = max((len(title) for of_party in titles.values() for title in of_party.values()), default=4)
    top = 14 + 0.92 * LETTER * longest  # of the grids' lines, below their upright titles
    first_row = top + max(STATION_HEIGHT * len(wiring.stations), 14)

    sides = {}
    for party in parties:
        grids = _distances(wiring, party, measures.box_width, gap)
        left, edge = 1.0, 1.0 + measures.box_width
        if party != parties[0]:  # mirrored
            grids = {name: width - distance for name, distance in grids.items()}
            left = edge = width - edge
        rows = list(_rows(wiring.boxes[party], grids, edge, first_row, measures))
        sides[party] = Side(party, left, edge, grids, titles[party], rows)
    row_ends = (row.top + row.height + BETWEEN_BOXES for side in sides.values() for row in side.rows)
    return render(
        Path(__file__).with_suffix(".svg"),
        sides=sides.values(),
        stations=list(_stations(wiring, sides, top)),
        width=width,
        box_width=measures.box_width,
        small_font=measures.small_font,
        line_height=LINE_HEIGHT,
        grid_width=min(gap, 24),
        top=top,
        first_row=first_row,
        bottom=max(row_ends, default=first_row + 30),
    )


def _grid_titles(details: Mapping[str, str]) -> dict[str, str]:
    return {name: shortened(f"{name}, {detail}" if detail else name, 30) for name, detail in details.items()}


def _distances(wiring: Wiring, party: Party, box_width: float, gap: float) -> dict[str, float]:
    """Of a party's grids from its side of the drawing. Those at the stations lie nearest to the other party."""
    inner = set(wiring.stations) if party == "site" else {network for network, *_ in wiring.stations.values()}
    names = sorted(wiring.grids[party], key=lambda name: name in inner)
    return {name: box_width + gap * (index + 0.85) for index, name in enumerate(names)}


def _rows(boxes: list[Box], grids: Mapping[str, float], edge: float, top: float, measures: Measures) -> Iterator[Row]:
    for box in boxes:
        name = _lines(box.name, measures.name_letters, measures.most_lines)
        detail = _lines(box.detail, measures.detail_letters, measures.most_lines)
        height = max(LINE_HEIGHT * len(name + detail) + 4, LINK_HEIGHT * len(box.links) + 6)
        ends = [(grids[grid], feeds) for grid, feeds in box.links if grid in grids]
        ends.sort(key=lambda end: abs(end[0] - edge))
        first_y = top + height / 2 - LINK_HEIGHT * (len(ends) - 1) / 2
        links = [Link(x, first_y + LINK_HEIGHT * index, feeds) for index, (x, feeds) in enumerate(ends)]
        yield Row(box, top, height, links, name, detail)
        top += height + BETWEEN_BOXES


def _lines(text: str, letters: int, most: int) -> list[str]:
    """The last is cut short."""
    held_together = re.sub(r"(?<=\d) (?=\S+$)", NO_BREAK, text)  # a number and its unit
    wrapped = [line.replace(NO_BREAK, " ") for line in textwrap.wrap(held_together, letters)]
    if most == 1 or len(wrapped) < 2:
        return [shortened(text, letters)]
    return [wrapped[0], *_lines(" ".join(wrapped[1:]), letters, most - 1)]


def _stations(wiring: Wiring, sides: Mapping[Party, Side], top: float) -> Iterator[Station]:
    """Those whose two grids are drawn."""
    if len(sides) < 2:
        return
    site, utility = sides["site"].grids, sides["utility"].grids
    for index, (name, (network, exports, imports)) in enumerate(wiring.stations.items()):
        if name in site and network in utility:
            yield Station(site[name], utility[network], top + 16 + STATION_HEIGHT * index, exports, imports)
