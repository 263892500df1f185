"""Where one party's energy comes from and goes to in a year, laid out as a Sankey diagram."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from markupsafe import Markup

from actors.actor import Party
from actors.system import System
from heatpact.output.colours import COLOURS, DIRECTIONS
from heatpact.output.pages.templating import render
from heatpact.output.text import LETTER, PAGE_WIDTH

NEUTRAL, GRID = "#8794a1", "#3d4854"
BAR_WIDTH, LAST_LABEL_WIDTH = 9.0, 125.0
FULLEST_COLUMN = 210.0  # the height of its bars together
LEAST_SHARE = 0.002  # of the largest flow. Smaller ones are left out.
SWEEPS = 13  # of the layout. An odd number ends on one from the left.
Key = tuple[str, str]  # a kind, such as grid or component, and a name


@dataclass(eq=False)
class Node:
    """Without a name, it only keeps a lane free for a flow that passes its column."""

    name: str
    colour: str
    column: int = 0
    is_traded: bool = False  # it is the other party
    left: float = 0.0
    top: float = 0.0
    label_length: int = 0  # the letters that fit beside it
    inflows: list[tuple[Node, float]] = field(default_factory=list)
    outflows: list[tuple[Node, float]] = field(default_factory=list)

    @property
    def mwh(self) -> float:
        return max(sum(mwh for _, mwh in flows) for flows in (self.inflows, self.outflows))

    @property
    def padding(self) -> float:
        """Half of it lies above, and half below."""
        return 25.0 if self.name else 6.0


class Ribbon(NamedTuple):
    """A flow, by the two ends of its middle line."""

    x: float
    y: float
    to_x: float
    to_y: float
    mwh: float
    colour: str


def energy_flows(
    system: System, party: Party, flows: pd.DataFrame, sites: Mapping[str, str] | None = None
) -> dict[tuple[Key, Key], float]:
    """Net of what a store gives back. Heat flows into a cold grid from whatever is cooled.

    `sites` names the owner of each station, where a utility has several.
    """
    grids, net = system.surroundings(party).grids, defaultdict[tuple[Key, Key], float](float)
    for row in flows[(flows["party"] == party) & (flows["grid"] != "")].to_dict("records"):
        is_traded = row["component"] in (sites or system.stations) and row["quantity"] in DIRECTIONS
        name = sites[row["component"]] if sites and is_traded else row["component"]
        kind = row["quantity"] if is_traded else "component"
        feeds = (row["direction"] == "feeds") != (grids[row["grid"]].carrier == "cold")
        net[(kind, name), ("grid", row["grid"])] += row["mwh"] if feeds else -row["mwh"]
    least = max(LEAST_SHARE * max(map(abs, net.values()), default=0.0), 1e-6)
    return {(ends if mwh > 0 else ends[::-1]): abs(mwh) for ends, mwh in net.items() if abs(mwh) > least}


def sankey(party: Party, flows: Mapping[tuple[Key, Key], float], has_named_sites: bool = False) -> Markup | None:
    if not flows:
        return None
    columns = _columns(_nodes(party, flows, has_named_sites))
    scale = FULLEST_COLUMN / max(sum(node.mwh for node in column) for column in columns)
    height = max(sum(node.mwh * scale + node.padding for node in column) for column in columns)
    _stack(columns, scale, height)
    nodes = [node for column in columns for node in column]
    gap = (PAGE_WIDTH - LAST_LABEL_WIDTH) / (len(columns) - 1)
    for node in nodes:
        node.left = 1 + node.column * gap
        room = gap if node.outflows else min(gap, LAST_LABEL_WIDTH)
        node.label_length = int(1.1 * (room - 12) / LETTER)  # in small type
    divisor, unit = (1e3, "GWh/a") if max(flows.values()) >= 1e4 else (1.0, "MWh/a")
    return render(
        Path(__file__).with_suffix(".svg"),
        label=f"Energy flows of the {party}",
        nodes=[node for node in nodes if node.name],
        ribbons=[ribbon for node in nodes for ribbon in _ribbons(node, scale)],
        width=PAGE_WIDTH,
        height=height,
        bar_width=BAR_WIDTH,
        scale=scale,
        divisor=divisor,
        unit=unit,
    )


def _ribbons(node: Node, scale: float) -> Iterator[Ribbon]:
    """They leave and arrive in the order of their other ends, so that they cross as little as they can."""
    x, y = node.left + (BAR_WIDTH if node.name else 0.0), node.top
    for target, mwh in sorted(node.outflows, key=lambda flow: flow[0].top):
        arriving_above = sum(amount for source, amount in target.inflows if source.top < node.top)
        colour = next((end.colour for end in (node, target) if end.is_traded), NEUTRAL)
        yield Ribbon(x, y + mwh * scale / 2, target.left, target.top + (arriving_above + mwh / 2) * scale, mwh, colour)
        y += mwh * scale


def _nodes(party: Party, flows: Mapping[tuple[Key, Key], float], has_named_sites: bool) -> list[Node]:
    """A flow that would close a circle ends in a node of its own."""
    nodes: dict[Key, Node] = {}

    def node_of(key: Key) -> Node:
        return nodes.setdefault(key, _new_node(party, *key, has_named_sites))

    for (first, second), mwh in sorted(flows.items(), key=lambda flow: -flow[1]):
        source, target = node_of(first), node_of(second)
        if _reaches(target, source, set()):
            target = node_of(("again", f"back to {target.name}"))
        source.outflows.append((target, mwh))
        target.inflows.append((source, mwh))
    return list(nodes.values())


def _new_node(party: Party, kind: str, name: str, has_named_sites: bool) -> Node:
    if kind not in DIRECTIONS:
        return Node(name, COLOURS[party] if kind == "component" else GRID)
    other = "the utility" if party == "site" else name if has_named_sites else "the site"
    is_leaving = (kind == "export") == (party == "site")
    return Node(f"to {other}" if is_leaving else f"from {other}", DIRECTIONS[kind], is_traded=True)


def _reaches(start: Node, goal: Node, seen: set[Node]) -> bool:
    seen.add(start)
    return start is goal or any(_reaches(target, goal, seen) for target, _ in start.outflows if target not in seen)


def _columns(nodes: list[Node]) -> list[list[Node]]:
    """Longest-path layering, with a lane for each flow that passes a column."""
    for _ in nodes:
        for node in nodes:
            node.column = max((source.column + 1 for source, _ in node.inflows), default=0)
    for node in sorted(nodes, key=lambda node: -node.column):  # each as near to what it feeds as it can be
        node.column = min((target.column - 1 for target, _ in node.outflows), default=node.column)
    for node in list(nodes):
        for target, mwh in list(node.outflows):
            if target.column > node.column + 1:
                nodes += _lane(node, target, mwh)
    count = max(node.column for node in nodes) + 1
    return [[node for node in nodes if node.column == column] for column in range(count)]


def _lane(source: Node, target: Node, mwh: float) -> list[Node]:
    """Leads a flow through a nameless node in each column between its ends."""
    source.outflows.remove((target, mwh))
    target.inflows.remove((source, mwh))
    lane = [Node("", NEUTRAL, column) for column in range(source.column + 1, target.column)]
    for before, after in pairwise([source, *lane, target]):
        before.outflows.append((after, mwh))
        after.inflows.append((before, mwh))
    return lane


def _stack(columns: list[list[Node]], scale: float, height: float) -> None:
    """The barycentre heuristic: each node moves towards those that it is linked to, in sweeps from either side."""
    for sweep in range(SWEEPS):
        is_backwards = sweep % 2 == 1
        for column in reversed(columns) if is_backwards else columns:
            middles = {node: _barycentre(node, scale, is_backwards) for node in column}
            column.sort(key=middles.__getitem__)
            _spread(column, middles, scale, height)


def _barycentre(node: Node, scale: float, is_backwards: bool) -> float:
    linked = (node.outflows or node.inflows) if is_backwards else (node.inflows or node.outflows)
    pull = sum((other.top + other.mwh * scale / 2) * mwh for other, mwh in linked)
    return pull / sum(mwh for _, mwh in linked)


def _spread(column: list[Node], middles: Mapping[Node, float], scale: float, height: float) -> None:
    """Pushes the nodes down until none overlap, and then up until all fit."""
    free = 0.0
    for node in column:
        node.top = max(free + node.padding / 2, middles[node] - node.mwh * scale / 2)
        free = node.top + node.mwh * scale + node.padding / 2
    free = height
    for node in reversed(column):
        node.top = min(node.top, free - node.padding / 2 - node.mwh * scale)
        free = node.top - node.padding / 2
