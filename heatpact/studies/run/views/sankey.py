"""Where one party's energy comes from and goes to in a year."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import pandas as pd

from actors.actor import Party
from actors.system import System
from heatpact.output.charts.svg import LETTER, WIDTH, rect, svg, text
from heatpact.output.colours import COLOURS, DIRECTIONS
from heatpact.output.numbers import rounded
from heatpact.output.pages.markup import Markup, shortened, tag

NEUTRAL, BAR, PAD, TALL = "#8794a1", 9.0, 25.0, 210.0
LEAST_SHARE = 0.002  # of the largest flow. Smaller ones are left out.
Key = tuple[str, str]  # a kind, such as grid or component, and a name


@dataclass(eq=False)
class Node:
    """Without a name, it only keeps a lane free for a flow that passes its column."""

    name: str
    colour: str
    column: int = 0
    top: float = 0.0
    inflows: list[tuple[Node, float]] = field(default_factory=list)
    outflows: list[tuple[Node, float]] = field(default_factory=list)

    @property
    def mwh(self) -> float:
        return max(sum(mwh for _, mwh in flows) for flows in (self.inflows, self.outflows))


def energy_flows(system: System, party: Party, flows: pd.DataFrame) -> dict[tuple[Key, Key], float]:
    """Net of what a store gives back. Heat flows into a cold grid from whatever is cooled."""
    grids, net = system.surroundings(party).grids, defaultdict[tuple[Key, Key], float](float)
    for row in flows[(flows["party"] == party) & (flows["grid"] != "")].to_dict("records"):
        kind = row["quantity"] if row["component"] in system.stations and row["quantity"] in DIRECTIONS else "component"
        feeds = (row["direction"] == "feeds") != (grids[row["grid"]].carrier == "cold")
        net[(kind, row["component"]), ("grid", row["grid"])] += row["mwh"] if feeds else -row["mwh"]
    least = max(LEAST_SHARE * max(map(abs, net.values()), default=0.0), 1e-6)
    return {(ends if mwh > 0 else ends[::-1]): abs(mwh) for ends, mwh in net.items() if abs(mwh) > least}


def sankey(party: Party, flows: Mapping[tuple[Key, Key], float]) -> Markup | None:
    if not flows:
        return None
    columns = _columns(_nodes(party, flows))
    scale = TALL / max(sum(node.mwh for node in column) for column in columns)
    height = max(sum(node.mwh * scale + (PAD if node.name else 6) for node in column) for column in columns)
    _stack(columns, scale, height)
    factor, unit = (1e3, "GWh/a") if max(flows.values()) >= 1e4 else (1.0, "MWh/a")
    gap = (WIDTH - 125) / (len(columns) - 1)
    bands, marks = [], []
    for node in (node for column in columns for node in column):
        x, y = 1 + node.column * gap, node.top
        for target, mwh in sorted(node.outflows, key=lambda own: own[0].top):
            above = sum(own for source, own in target.inflows if source.top < node.top) * scale
            start, end, thick = x + BAR * bool(node.name), x + gap, mwh * scale
            a, b, bend = y + thick / 2, target.top + above + thick / 2, (start + end) / 2
            colour = next((own.colour for own in (node, target) if own.colour in _traded(party, own)), NEUTRAL)
            path = f"M{start:.1f} {a:.1f}C{bend:.1f} {a:.1f} {bend:.1f} {b:.1f} {end:.1f} {b:.1f}"
            hint = tag("title", rounded(mwh / factor, unit))
            bands.append(
                tag("path", hint, d=path, fill="none", stroke=colour, stroke_width=max(thick, 1.0), opacity=0.4)
            )
            y += thick
        if node.name:
            middle, most = (
                node.top + node.mwh * scale / 2,
                int((min(gap, 125 if not node.outflows else gap) - 12) / LETTER * 1.1),
            )
            amount = rounded(node.mwh / factor, unit)
            marks.append(
                rect(x, node.top, x + BAR, node.top + max(node.mwh * scale, 1.5), node.colour, f"{node.name}: {amount}")
            )
            marks.append(
                text(x + BAR + 3, middle - 6, shortened(node.name, most), font_size=11, font_weight=600, class_="halo")
            )
            marks.append(text(x + BAR + 3, middle + 6, amount, font_size=10, class_="halo"))
    return svg(f"Energy flows of the {party}", height + 8, bands, marks)


def _traded(party: Party, node: Node) -> tuple[str, ...]:
    return tuple(DIRECTIONS.values()) if node.name.startswith(("to the ", "from the ")) else ()


def _nodes(party: Party, flows: Mapping[tuple[Key, Key], float]) -> list[Node]:
    """A flow that would close a circle ends in a node of its own."""
    other = "utility" if party == "site" else "site"
    nodes: dict[Key, Node] = {}

    def node(key: Key) -> Node:
        kind, name = key
        if kind in DIRECTIONS:
            name = f"{'to' if (kind == 'export') == (party == 'site') else 'from'} the {other}"
        colour = DIRECTIONS.get(kind, COLOURS[party] if kind == "component" else "#3d4854")
        return nodes.setdefault(key, Node(name, colour))

    def reaches(start: Node, goal: Node, seen: set[Node]) -> bool:
        seen.add(start)
        return start is goal or any(reaches(own, goal, seen) for own, _ in start.outflows if own not in seen)

    for (first, second), mwh in sorted(flows.items(), key=lambda own: -own[1]):
        source, target = node(first), node(second)
        if reaches(target, source, set()):
            target = node(("again", f"back to {target.name}"))
        source.outflows.append((target, mwh))
        target.inflows.append((source, mwh))
    return list(nodes.values())


def _columns(nodes: list[Node]) -> list[list[Node]]:
    for _ in nodes:
        for node in nodes:
            node.column = max((source.column + 1 for source, _ in node.inflows), default=0)
    for node in sorted(nodes, key=lambda own: -own.column):  # each as near to what it feeds as it can be
        node.column = min((target.column - 1 for target, _ in node.outflows), default=node.column)
    for node in list(nodes):
        for target, mwh in [own for own in node.outflows if own[0].column > node.column + 1]:
            node.outflows.remove((target, mwh))
            target.inflows.remove((node, mwh))
            lane = [Node("", NEUTRAL, column) for column in range(node.column + 1, target.column)]
            nodes += lane
            for before, after in pairwise([node, *lane, target]):
                before.outflows.append((after, mwh))
                after.inflows.append((before, mwh))
    return [[node for node in nodes if node.column == n] for n in range(max(node.column for node in nodes) + 1)]


def _stack(columns: list[list[Node]], scale: float, height: float) -> None:
    """Each node moves towards those that it is linked to, a few times over, and the columns are then spread out."""
    for turn in range(13):
        for column in columns[:: -1 if turn % 2 else 1]:
            wanted = {}
            for node in column:
                linked = (node.outflows or node.inflows) if turn % 2 else (node.inflows or node.outflows)
                pull = sum((own.top + own.mwh * scale / 2) * mwh for own, mwh in linked)
                wanted[node] = pull / sum(mwh for _, mwh in linked)
            column.sort(key=wanted.__getitem__)
            free = 0.0
            for node in column:
                pad = PAD if node.name else 6
                node.top = max(free + pad / 2, wanted[node] - node.mwh * scale / 2)
                free = node.top + node.mwh * scale + pad / 2
            free = height
            for node in reversed(column):
                pad = PAD if node.name else 6
                node.top = min(node.top, free - pad / 2 - node.mwh * scale)
                free = node.top - pad / 2
