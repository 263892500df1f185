"""Both systems face to face: a vertical line for each grid, and a row for each component. This is their layout."""

from __future__ import annotations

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
BOX_WIDTH, BETWEEN_PARTIES = 196.0, 90.0
LEAST_GAP, MOST_GAP = 30.0, 90.0  # between two grids
STATION_HEIGHT, LEAST_BOX_HEIGHT, LINK_HEIGHT, BETWEEN_BOXES = 30.0, 36.0, 10.0, 6.0


class Link(NamedTuple):
    grid_x: float
    y: float
    feeds: bool | None


class Row(NamedTuple):
    box: Box
    top: float
    height: float
    links: list[Link]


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


def schematic(wiring: Wiring) -> Markup:
    parties = [party for party, grids in wiring.grids.items() if grids or wiring.boxes[party]]
    grid_count = max(sum(map(len, wiring.grids.values())), 1)
    fixed = len(parties) * BOX_WIDTH + BETWEEN_PARTIES * (len(parties) - 1) + 16
    gap = min(max((PAGE_WIDTH - fixed) / grid_count, LEAST_GAP), MOST_GAP)
    width = max(fixed + gap * grid_count, PAGE_WIDTH)

    titles = {party: _grid_titles(wiring.grids[party]) for party in parties}
    longest = max((len(title) for of_party in titles.values() for title in of_party.values()), default=4)
    top = 14 + 0.92 * LETTER * longest  # of the grids' lines, below their upright titles
    first_row = top + 14 + STATION_HEIGHT * len(wiring.stations)

    sides = {}
    for party in parties:
        grids = _distances(wiring, party, gap)
        left, edge = 1.0, 1.0 + BOX_WIDTH
        if party != parties[0]:  # mirrored
            grids = {name: width - distance for name, distance in grids.items()}
            left = edge = width - edge
        rows = list(_rows(wiring.boxes[party], grids, edge, first_row))
        sides[party] = Side(party, left, edge, grids, titles[party], rows)
    row_ends = (row.top + row.height + BETWEEN_BOXES for side in sides.values() for row in side.rows)
    return render(
        Path(__file__).with_suffix(".svg"),
        sides=sides.values(),
        stations=list(_stations(wiring, sides, top)),
        width=width,
        box_width=BOX_WIDTH,
        top=top,
        first_row=first_row,
        bottom=max(row_ends, default=first_row + 30),
    )


def _grid_titles(details: Mapping[str, str]) -> dict[str, str]:
    return {name: shortened(f"{name}, {detail}" if detail else name, 30) for name, detail in details.items()}


def _distances(wiring: Wiring, party: Party, gap: float) -> dict[str, float]:
    """Of a party's grids from its side of the drawing. Those at the stations lie nearest to the other party."""
    inner = set(wiring.stations) if party == "site" else {network for network, *_ in wiring.stations.values()}
    names = sorted(wiring.grids[party], key=lambda name: name in inner)
    return {name: BOX_WIDTH + gap * (index + 0.85) for index, name in enumerate(names)}


def _rows(boxes: list[Box], grids: Mapping[str, float], edge: float, top: float) -> Iterator[Row]:
    for box in boxes:
        height = max(LEAST_BOX_HEIGHT, LINK_HEIGHT * len(box.links) + 6)
        ends = [(grids[grid], feeds) for grid, feeds in box.links if grid in grids]
        ends.sort(key=lambda end: abs(end[0] - edge))
        first_y = top + height / 2 - LINK_HEIGHT * (len(ends) - 1) / 2
        links = [Link(x, first_y + LINK_HEIGHT * index, feeds) for index, (x, feeds) in enumerate(ends)]
        yield Row(box, top, height, links)
        top += height + BETWEEN_BOXES


def _stations(wiring: Wiring, sides: Mapping[Party, Side], top: float) -> Iterator[Station]:
    """Those whose two grids are drawn."""
    if len(sides) < 2:
        return
    site, utility = sides["site"].grids, sides["utility"].grids
    for index, (name, (network, exports, imports)) in enumerate(wiring.stations.items()):
        if name in site and network in utility:
            yield Station(site[name], utility[network], top + 16 + STATION_HEIGHT * index, exports, imports)
