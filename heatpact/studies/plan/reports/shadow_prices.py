"""What one more unit would be worth at each balance, limit and cap of a plan, and how much room each has left."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from operator import itemgetter

import numpy as np
import pandas as pd

from actors.burdens import unit_of
from actors.rules.limits.cap import Cap
from bilevel.arrays import Floats, Mask
from bilevel.budget import Budget
from bilevel.milp.program import ZERO, Program
from bilevel.milp.solvers import solve_once
from contracts.standalone.planning import OwnPlan, Planner
from contracts.standalone.step_by_step import Simulation
from heatpact.studies.plan.reports.over_time import aggregates
from heatpact.studies.plan.reports.spread import MEASURES, by_year

COLUMNS = ["year", "kind", "name", "quantity", "unit", *MEASURES]
Prices = Mapping[str, Floats]


def shadow_prices(planner: Planner, found: OwnPlan) -> pd.DataFrame:
    """Only on request, because a plan with foresight has to be solved once more for them."""
    system, timeline, rows = planner.system, planner.system.timeline, []
    if not system.actor(planner.party).shadow_prices:
        return pd.DataFrame(columns=COLUMNS)
    if isinstance(found, Simulation):
        grids, limits, caps = found.grid_prices, found.limit_prices, None
    else:
        grids, limits, caps = _least_cost_duals(planner, found)
    hours, series = system.present_hours(found.operation.economics), []
    series += [("balance", name, "price", "per MWh", duals_of_grid / hours) for name, duals_of_grid in grids.items()]
    for name, rating in planner.model.declared.ratings.items():
        sized, is_store = (
            rating.sized,
            any((label.component, label.quantity) == (name, "level") for label in found.operation.series),
        )
        limit = sized.size.value(found.values) * sized.is_open
        if isinstance(found, Simulation) and name in found.limits:
            limit = found.limits[name]
        unit = "MWh" if is_store else "MW"
        series += [
            ("limit", name, "limit", unit, limit),
            ("limit", name, "slack", unit, limit - sized.amount.value(found.values)),
        ]
        if name in limits:
            series.append(("limit", name, "price", f"per {unit}·h", limits[name] / hours * (limit > 0)))
    for name, cap in system.actor(planner.party).rules.items():
        if isinstance(cap, Cap):
            most, used = timeline.per_step(cap.max), planner.model.burdens(found.values)[cap.of][timeline.stage]
            series += [
                ("rule", name, "limit", unit_of(cap.of), most),
                ("rule", name, "slack", unit_of(cap.of), most - used),
            ]
            if caps:
                series.append(("rule", name, "price", f"per {unit_of(cap.of)}", caps[name] * timeline.hours / hours))
    for name, rule, total in aggregates(planner, found):
        if rule.max is not None:
            most = timeline.per_step(rule.max)
            series += [("rule", name, "limit", "MW", most), ("rule", name, "slack", "MW", most - total)]
    for kind, name, quantity, unit, values in series:
        weights = timeline.hours * (_is_in_use(found, name) if kind == "balance" else 1.0)
        rows += [(year, kind, name, quantity, unit, *spread) for year, spread in by_year(values, weights, timeline)]
    return pd.DataFrame(sorted(rows, key=itemgetter(0)), columns=COLUMNS)


def _is_in_use(found: OwnPlan, grid: str) -> Mask:
    """An idle grid's dual is arbitrary."""
    return np.asarray(sum(flow for label, flow in found.operation.series.items() if label.grid == grid) > ZERO)


def _least_cost_duals(planner: Planner, found: OwnPlan) -> tuple[Prices, Prices, Prices]:
    """With the yes-or-no decisions held. There are none for a plan that is not the cheapest."""
    model, program, values = planner.model, planner.program, found.values
    program = program.fixing(program.integer, values[program.integer].round()).directed(values)
    best = solve_once(program, replace(Budget(), gap=0.0))
    cost = program.objective(values)
    if best.duals is None or cost - best.objective > ((found.gap or 0.0) + 1e-6) * max(abs(cost), 1.0):
        return {}, {}, {}
    is_cover = abs(program.matrix[:, model.size_columns]).sum(axis=1) > 0
    worth = np.maximum(program.matrix.T @ (best.duals * ~is_cover) - program.cost, 0.0)
    limits = {name: worth[rating.sized.amount.columns] for name, rating in model.declared.ratings.items()}
    rules = planner.system.actor(planner.party).rules.items()
    caps = {name: _cap_price(planner, program, best.duals, name) for name, rule in rules if isinstance(rule, Cap)}
    return {grid: best.duals[rows] for grid, rows in model.balances.items()}, limits, caps


def _cap_price(planner: Planner, program: Program, duals: Floats, name: str) -> Floats:
    """A cap's rows are those whose bounds move with its max, one for each stage."""
    system, party, actor = planner.system, planner.party, planner.system.actor(planner.party)
    moved = actor.model_copy(
        update={"rules": {**actor.rules, name: actor.rules[name].model_copy(update={"max": np.inf})}}
    )
    other = Planner(replace(system, **{party: moved}), party).program  # type: ignore[arg-type]
    return np.asarray(-duals[other.row_upper != program.row_upper][system.timeline.stage])
