"""What feeds the utility's networks, and at what running cost, with the stations closed and under the contract."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from actors.grid import THERMAL
from actors.modelling.ledger import payments_by_year
from actors.modelling.operation import Label, Operation
from actors.system import System
from bilevel.arrays import Floats
from contracts.deal import Plan

MERIT_TYPES = {"plan": str, "party": str, "component": str, "mwh": float, "cost_per_mwh": float}
RUNNING = ("energy", "co2", "start")
NO_SUPPLY = ("discharge",)  # a store only passes on what a plant has made


def merit_table(plan: Plan) -> pd.DataFrame:
    """Of the first year, from the cheapest on. The site's heat counts at its mean price."""
    rows: list[tuple[str, str, str, float, float]] = []
    if "utility" in plan.operations:
        system = plan.system
        hours = system.timeline.hours * (system.timeline.stage == 0)
        rows += (("reference", "utility", *plant) for plant in _plants(system, plan.references["utility"], hours))
        rows += (("contract", "utility", *plant) for plant in _plants(system, plan.operations["utility"], hours))
        for index, station in enumerate(system.stations):
            traded = plan.exchange.of_station(index, len(hours))
            if (mwh := float(traded.export_mw @ hours)) > 1e-6:
                rows.append(
                    ("contract", "site", station, mwh, float(traded.export_mw * traded.export_price @ hours) / mwh)
                )
    rows.sort(key=lambda row: (row[0] == "contract", row[-1]))
    return pd.DataFrame(rows, columns=list(MERIT_TYPES)).astype(MERIT_TYPES).round(6)


def _plants(system: System, operation: Operation, hours: Floats) -> Iterator[tuple[str, float, float]]:
    networks = {station.network for station in system.stations.values()}
    for name in system.utility.components:
        flows = {label: flow for label, flow in operation.series.items() if label.component == name and label.grid}
        supplied = [flow for label, flow in flows.items() if label.feeds and label.grid in networks]
        if (
            any(label.quantity in NO_SUPPLY for label in flows)
            or (mwh := sum(flow @ hours for flow in supplied)) < 1e-6
        ):
            continue
        entries = (entry for entry in operation.entries if entry.item == name and entry.kind in RUNNING)
        cost = payments_by_year(entries, operation.economics)[1]
        cost += sum(flow * _price(system, label) @ hours for label, flow in flows.items())
        yield name, float(mwh), float(cost / mwh)


def _price(system: System, label: Label) -> Floats:
    """What the utility's best market for that grid asks for the flow, or else less what it pays for it."""
    per_step, co2_price = system.timeline.per_step, system.economics_of("utility").co2_price
    is_thermal = system.utility.grids[label.grid or ""].carrier in THERMAL
    traders = [part for part in system.utility.components.values() if part.priced_grid == label.grid and not is_thermal]
    quotes = [trader.quote(system.timeline, co2_price) for trader in traders]
    asked = [quote.asked for quote in quotes if quote.asked is not None]
    paid = [quote.paid for quote in quotes if quote.paid is not None]
    offers = [pick(prices, axis=0) for pick, prices in ((np.min, asked), (np.max, paid)) if prices] or [per_step(0.0)]
    return np.asarray(-offers[-1] if label.feeds else offers[0])
