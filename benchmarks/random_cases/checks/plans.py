"""What has to hold in any one plan."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from actors.actor import Party
from benchmarks.random_cases.checks.comparing import Solved
from benchmarks.random_cases.drawing.dice import Dice, Keys
from bilevel.arrays import Floats
from contracts.deal import Plan

NO_FLOW = 1e-5  # MW
OPPOSITES = {"charge": "discharge", "bought": "sold", "export": "import"}


def opposite_flows(plan: Plan) -> Iterator[tuple[Party, str, Floats, Floats]]:
    """Of each store, market and station, under the contract and in the references."""
    for party, operation in (*plan.operations.items(), *plan.references.items()):
        flows = {(label.component, label.quantity): flow for label, flow in operation.series.items()}
        for (name, quantity), flow in flows.items():
            if (name, OPPOSITES.get(quantity)) in flows:
                yield party, name, flow, flows[name, OPPOSITES[quantity]]


def one_way(drawn: Solved, dice: Dice) -> Iterator[str]:
    """Nothing flows both ways in one step, unless the net flow alone would give the same result."""
    if drawn.outcome.plan is None:
        return
    for party, name, forward, backward in opposite_flows(drawn.outcome.plan):
        both = np.minimum(forward, backward).max()
        if both > NO_FLOW and not _may_go_both_ways(drawn.case[party], name):
            yield f"the {party}'s {name} has {both:.6g} MW both ways in one step"
            return


def _may_go_both_ways(party: Keys, name: str) -> bool:
    keys = party["components"].get(name, {})
    if keys.get("type") == "power_store":
        return not keys.get("one_way", True)
    if (grid := party["grids"].get(keys.get("grid"))) is None or {"loss", "pump"} & grid.keys():
        return False
    if keys["type"] == "market":
        is_neutral = keys.get("co2") == keys.get("co2_credit") and "primary_energy" not in keys
        return is_neutral and keys["buy_price"] == keys["sell_price"]
    return "efficiency" not in keys
