"""A plan's temperatures, burdens and sums of flows, step by step."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from actors.burdens import unit_of
from actors.rules.flows import MAIN
from actors.rules.keys import component_in
from actors.rules.limits.limit import Limit
from bilevel.arrays import Floats
from contracts.standalone.planning import OwnPlan, Planner
from contracts.standalone.step_by_step import Simulation
from heatpact.studies.run.tables import steps_table, without_noise


def grid_temperatures(planner: Planner, found: OwnPlan) -> Iterator[tuple[str, str, Floats]]:
    timeline = planner.system.timeline
    if isinstance(found, Simulation):
        timeline = replace(timeline, tank_temperatures=found.tank_temperatures)
    for name, grid in planner.system.actor(planner.party).grids.items():
        for end, value in (("supply", grid.supply), ("return", grid.return_)):
            if value is not None:
                yield name, end, timeline.per_step(value)


def temperatures(planner: Planner, found: OwnPlan) -> pd.DataFrame:
    ends = list(grid_temperatures(planner, found))
    changing = {name for name, _, values in ends if np.ptp(values)}
    return _by_step(planner, {f"{name}.{end}": values for name, end, values in ends if name in changing})


def burden_series(planner: Planner, found: OwnPlan) -> pd.DataFrame:
    if isinstance(found, Simulation):
        rates = found.burden_rates
    else:
        declared, hours = planner.model.declared, planner.system.timeline.hours
        embodied = {id(amount) for amounts in declared.embodied.values() for amount in amounts}
        rates = {
            name: sum((amount.value(found.values) for amount in amounts if id(amount) not in embodied), 0 * hours)
            / hours
            for name, amounts in declared.burdens.items()
        }
    return _by_step(
        planner, {f"{name}_{unit_of(name).lower()}_per_h": rate for name, rate in rates.items() if rate.any()}
    )


def _by_step(planner: Planner, columns: Mapping[str, Floats]) -> pd.DataFrame:
    if not columns:
        return pd.DataFrame()
    return (
        steps_table(planner.system)
        .assign(**{key: without_noise(values) for key, values in columns.items()})
        .reset_index()
    )


def aggregates(planner: Planner, found: OwnPlan) -> Iterator[tuple[str, Limit, Floats]]:
    """Each limit by power, with the sum that it limits."""
    actor = planner.system.actor(planner.party)

    def flow(name: str) -> Floats:
        component, series = component_in(name, actor), found.operation.series.items()
        by_quantity = {
            label.quantity: values for label, values in series if (label.component, label.unit) == (component, "MW")
        }
        if component != name:
            return by_quantity[name[len(component) + 1 :]]
        return by_quantity[next(quantity for quantity in (*MAIN, *by_quantity) if quantity in by_quantity)]

    for name, rule in actor.rules.items():
        if isinstance(rule, Limit) and rule.by == "power":
            yield name, rule, np.sum([flow(reference) * factor for reference, factor in rule.of.items()], axis=0)
