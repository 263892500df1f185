"""Turns plans into tables. Each has a scenario and a year. A year of operation stands for all until the next one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from actors.actor import Party
from actors.modelling.operation import Label, Operation
from actors.parameters.units.currencies import in_currency
from actors.system import System
from bilevel.arrays import Floats
from bilevel.milp.program import ZERO
from contracts.deal import Exchange, Plan

WAYS = ("export", "import")
STEP_INDEX = ["scenario", "year", "step"]
FLOW_KEY = ["party", "component", "quantity"]

_ROW = {"party": str, "scenario": str, "year": np.int64}
_MONEY = ("cost", "reference_cost", "present_cost", "present_reference_cost", "npv")
# The columns of the tables that are lists of records, with their types.
COLUMNS: dict[str, dict[str, Any]] = {
    "sizes": _ROW | {"component": str, "size": float, "reference_size": float, "unit": str},
    "flows": _ROW | dict.fromkeys(("component", "quantity", "unit", "grid", "direction"), str) | {"mwh": float},
    "books": _ROW | {"kind": str, "item": str} | dict.fromkeys(_MONEY, float),
}

Operations = Mapping[Party, Operation]


def plan_tables(plan: Plan) -> dict[str, pd.DataFrame]:
    system, operations = plan.system, _with_stations_at_the_utility(plan)
    return {
        "exchange": exchange_table(system, plan.exchange),
        "dispatch": dispatch_table(system, operations),
        "sizes": sizes_table(system, plan.operations, plan.references),
        "flows": flows_table(system, operations),
        "books": books_table(system, plan.operations, plan.references),
    }


def _with_stations_at_the_utility(plan: Plan) -> Operations:
    """A station is the site's component, but its network balances only with its flows."""
    if (utility := plan.operations.get("utility")) is None:
        return plan.operations
    exchanged = {
        Label(name, way, "MW", station.network, feeds=way == "export"): getattr(own, f"{way}_mw")
        for index, (name, station) in enumerate(plan.system.stations.items())
        for own in [plan.exchange.of_station(index, plan.system.timeline.n_steps)]
        for way in WAYS
    }
    return {**plan.operations, "utility": replace(utility, series={**utility.series, **exchanged})}


def without_noise(values: Any) -> Any:
    """Drops the solver's last digits and its negative zeros: 4 in place of 3.9999999999999996."""
    return np.round(values, 9) + 0.0


def exchange_table(system: System, exchange: Exchange) -> pd.DataFrame:
    """With several stations: their sum at their mean price, and then each by itself."""
    timeline = system.timeline
    own = {name: values.reshape(-1, timeline.n_steps) for name, values in vars(exchange).items()}
    numbers = {f"{way}_mw": own[f"{way}_mw"].sum(axis=0) for way in WAYS}
    for way in WAYS:
        heat, price, total = own[f"{way}_mw"], own[f"{way}_price"], numbers[f"{way}_mw"]
        is_mixed = (total > ZERO) & (len(heat) > 1)
        numbers[f"{way}_price"] = np.divide((heat * price).sum(axis=0), total, out=price[0].copy(), where=is_mixed)
    for index, station in enumerate(system.stations if len(system.stations) > 1 else ()):
        numbers |= {f"{station}.{name}": values[index] for name, values in own.items()}
    steps = steps_table(system)
    return pd.concat(
        [steps, pd.DataFrame({n: without_noise(v) for n, v in numbers.items()}, steps.index)], axis="columns"
    )


def steps_table(system: System) -> pd.DataFrame:
    timeline = system.timeline
    columns: dict[str, Any] = {"time": list(timeline.timestamps) * len(timeline.stages)} if timeline.timestamps else {}
    period = timeline.period % len(timeline.periods) + 1
    return pd.DataFrame(
        columns | {"period": period, "weight": timeline.weight, "hours": timeline.hours}, _steps(system)
    )


def dispatch_table(system: System, operations: Operations) -> pd.DataFrame:
    series = {
        (party, label.component, label.quantity): values
        for party, operation in operations.items()
        for label, values in operation.series.items()
    }
    values = np.array(list(series.values()), dtype=float).reshape(len(series), system.timeline.n_steps)
    columns = pd.MultiIndex.from_tuples(list(series), names=FLOW_KEY)
    return pd.DataFrame(without_noise(values.T), index=_steps(system), columns=columns)


def flows_table(system: System, operations: Operations) -> pd.DataFrame:
    rows, timeline = [], system.timeline
    for party, operation in operations.items():
        for label, values in operation.series.items():
            direction = "" if label.grid is None else "feeds" if label.feeds else "draws"
            sums = without_noise((values * timeline.hours).reshape(len(timeline.stages), -1).sum(axis=1))
            unit = in_currency(label.unit, system.currency)
            described = (label.component, label.quantity, unit, label.grid or "", direction)
            for stage, mwh in zip(timeline.stages, sums, strict=True):
                rows.append(
                    (party, system.scenario, stage.first_year, *described, mwh if label.unit == "MW" else np.nan)
                )
    return _records("flows", sorted(rows, key=lambda row: row[2]))


def sizes_table(system: System, operations: Operations, references: Operations) -> pd.DataFrame:
    rows = []
    for party, operation in operations.items():
        for name, size in operation.sizes.items():
            purchase = operation.investments[name]
            sizes = without_noise([size, references[party].sizes.get(name, 0.0)])
            rows.append((party, system.scenario, purchase.year, name, *sizes, purchase.unit))
    return _records("sizes", rows)


def books_table(system: System, operations: Operations, references: Operations) -> pd.DataFrame:
    rows = []
    for party, operation in operations.items():
        economics, entries = operation.economics, operation.entries + references[party].entries
        costs, reference_costs = _payments(operation), _payments(references[party])
        for kind, item in costs | reference_costs:
            cost, reference = costs[kind, item], reference_costs[kind, item]
            present, present_reference = cost * economics.discount, reference * economics.discount
            money = np.column_stack([cost, reference, present, present_reference, present_reference - present]) + 0.0
            due = np.flatnonzero(sum(abs(e.factors(economics)) for e in entries if (e.kind, e.item) == (kind, item)))
            rows += [(party, system.scenario, year, kind, item, *money[year]) for year in due]
    return _records("books", sorted(rows, key=lambda row: row[:3]))


def _payments(operation: Operation) -> defaultdict[tuple[Any, str], Floats]:
    payments: defaultdict[tuple[Any, str], Floats] = defaultdict(lambda: np.zeros(operation.economics.years + 1))
    for entry in operation.entries:
        payments[entry.kind, entry.item] += entry.by_year(operation.economics)
    return payments


def _steps(system: System) -> pd.MultiIndex:
    years, steps = [stage.first_year for stage in system.timeline.stages], range(1, system.timeline.steps_a_year + 1)
    return pd.MultiIndex.from_product([[system.scenario], years, steps], names=STEP_INDEX)


def _records(table: str, rows: list[Any]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(COLUMNS[table])).astype(COLUMNS[table])
