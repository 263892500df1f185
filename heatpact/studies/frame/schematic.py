"""Both systems face to face: a vertical line for each grid, and a row for each component."""

from __future__ import annotations

from actors.actor import Party
from heatpact.output.charts.svg import FAINT, LETTER, WIDTH, line, rect, svg, text
from heatpact.output.colours import COLOURS, DIRECTIONS
from heatpact.output.pages.markup import Markup, shortened, tag
from heatpact.studies.frame.wiring import Box, Wiring

BOX, MIDDLE, LEAST_GAP = 196.0, 90.0, 30.0  # widths


def schematic(wiring: Wiring) -> Markup:
    parties = [party for party, grids in wiring.grids.items() if grids or wiring.boxes[party]]
    n_grids = max(sum(map(len, wiring.grids.values())), 1)
    fixed = len(parties) * BOX + MIDDLE * (len(parties) - 1) + 16
    gap = min(max((WIDTH - fixed) / n_grids, LEAST_GAP), 90.0)
    width = max(fixed + gap * n_grids, WIDTH if len(parties) > 1 else 0.0)
    titles = {p: {n: shortened(f"{n}, {own}" if own else n, 30) for n, own in wiring.grids[p].items()} for p in parties}
    top = 14 + 0.92 * LETTER * max((len(title) for own in titles.values() for title in own.values()), default=4)
    first_row = top + 14 + 30 * len(wiring.stations)
    places, rows, bottom = {party: _places(wiring, party, parties, gap, width) for party in parties}, [], first_row + 30
    for party in parties:
        edge, y = (1.0, first_row) if party == parties[0] else (width - 1 - BOX, first_row)
        rows.append(text(edge + 2, y - 16, party.capitalize(), fill=COLOURS[party], font_size=16, font_weight=700))
        for box in wiring.boxes[party]:
            height = max(36.0, 10.0 * len(box.links) + 6)
            rows.append(_row(box, party, edge, y, height, places[party]))
            y += height + 6
        bottom = max(bottom, y)
    buses = [
        tag(
            "g",
            rect(x - 12, 0, x + 12, bottom, "transparent", titles[party][name]),
            line([(x, top), (x, bottom)], COLOURS[party], 4, stroke_linecap="round", opacity=0.55),
            text(x, top - 8, titles[party][name], font_size=11, transform=f"rotate(-90 {x:.1f} {top - 8:.1f})"),
            data_party=party,
            data_grid=name,
        )
        for party in parties
        for name, x in places[party].items()
    ]
    links = []
    for index, (name, (network, exports, imports)) in enumerate(wiring.stations.items()):
        if name in places.get("site", {}) and network in places.get("utility", {}):
            ends, y = (places["site"][name], places["utility"][network]), top + 16 + 30 * index
            links += _arrow(ends[0], ends[1], y - 5, DIRECTIONS["export"], 2.5) if exports else []
            links += _arrow(ends[1], ends[0], y + 5, DIRECTIONS["import"], 2.5) if imports else []
            links += [text(sum(ends) / 2, y - 16, "export", "middle", font_size=11)] * exports
            links += [text(sum(ends) / 2, y + 15, "import", "middle", font_size=11)] * imports
    return svg("Schematic of the systems", bottom + 6, buses, rows, links, width=max(width, WIDTH))


def _places(wiring: Wiring, party: Party, parties: list[Party], gap: float, width: float) -> dict[str, float]:
    """The grids at the stations lie nearest to the other party."""
    inner = set(wiring.stations) if party == "site" else {network for network, *_ in wiring.stations.values()}
    names = sorted(wiring.grids[party], key=lambda name: name in inner)
    away = {name: BOX + gap * (index + 0.85) for index, name in enumerate(names)}
    return away if party == parties[0] else {name: width - own for name, own in away.items()}


def _row(box: Box, party: Party, left: float, top: float, height: float, places: dict[str, float]) -> Markup:
    colour, middle, edge = COLOURS[party], top + height / 2, left + BOX if left < BOX else left
    dashes = "5 3" if box.is_candidate else None
    shapes = [
        rect(
            left,
            top,
            left + BOX,
            top + height,
            "white",
            f"{box.name}: {box.detail}",
            rx=5,
            stroke=colour,
            stroke_dasharray=dashes,
        ),
        text(left + 9, middle - 8, shortened(box.name, 26), font_weight=600),
        text(left + 9, middle + 8, shortened(box.detail, 34), font_size=10.5, fill=FAINT),
    ]
    links = sorted((own for own in box.links if own[0] in places), key=lambda own: abs(places[own[0]] - edge))
    for index, (grid, feeds) in enumerate(links):
        y, bus = middle + 10 * (index - (len(links) - 1) / 2), places[grid]
        ends = (edge, bus) if feeds else (bus, edge)
        shapes += [line([(edge, y), (bus, y)], FAINT, 1.2)] if feeds is None else _arrow(*ends, y, FAINT, 1.2)
        shapes.append(tag("circle", cx=bus, cy=y, r=3.5, fill=colour))
    return tag("g", shapes, data_party=party, data_component=box.name, opacity=0.45 if box.is_unbuilt else None)


def _arrow(start: float, end: float, y: float, colour: str, width: float) -> list[Markup]:
    way = 1 if end > start else -1
    tip, size = end - 3 * way, 2.3 + width
    head = [(tip, y), (tip - 2.2 * size * way, y - size), (tip - 2.2 * size * way, y + size)]
    return [line([(start, y), (tip - size * way, y)], colour, width), line(head, "none", fill=colour)]
