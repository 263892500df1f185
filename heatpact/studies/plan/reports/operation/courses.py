"""The course of the first year: sorted, in two sample weeks, and by day, week and month."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import wraps

import numpy as np
import pandas as pd

from actors.time.blocks import blocks_of, firsts_of
from actors.time.calendar import calendar_of
from bilevel.arrays import Floats
from heatpact.studies.plan.reports.operation.plants import rests, starts_of
from heatpact.studies.plan.reports.operation.view import RUNNING, View


def _if_any_plant(table: Callable[[View], pd.DataFrame]) -> Callable[[View], pd.DataFrame]:
    return wraps(table)(lambda view: table(view) if view.plants else pd.DataFrame())


def _first_year(view: View, columns: Mapping[str, Floats | np.ndarray]) -> pd.DataFrame:
    return pd.DataFrame({name: values[: view.timeline.steps_a_year] for name, values in columns.items()})


def _heat(view: View) -> dict[str, Floats]:
    return {f"{name}.heat": heat for name, heat in view.heat.items()}


def _price(view: View) -> dict[str, Floats]:
    return next(({"price": price} for name in view.chps if (price := view.price(name)) is not None), {})


def _times(view: View, hours: float) -> dict[str, list[str]]:
    if (stamps := view.timeline.timestamps) is None:
        return {}
    return {"time": [stamps[step] for step in firsts_of(blocks_of(view.timeline, hours)) if step < len(stamps)]}


@_if_any_plant
def duration(view: View) -> pd.DataFrame:
    """Each column is sorted by itself: the MW that are reached for so many hours."""
    table = _first_year(view, {"load": view.load, **_heat(view)})
    hours = view.timeline.hours[: len(table)]
    marks = np.linspace(0, hours.sum(), 501)
    sorted_ = {"hours": marks}
    for name in table:
        order = np.argsort(-(values := table[name].to_numpy()), kind="stable")
        sorted_[str(name)] = values[order][
            np.searchsorted(hours[order].cumsum(), marks - 1e-6).clip(max=len(values) - 1)
        ]
    return pd.DataFrame(sorted_)


@_if_any_plant
def sample_weeks(view: View) -> pd.DataFrame:
    """The whole weeks with the most and with the least load."""
    on_the_grids = {label.component for label in view.series if label.grid in view.heat_grids}
    levels = {
        f"{o.component}.level": v
        for o, v in view.series.items()
        if o.quantity == "level" and o.component in on_the_grids
    }
    columns = {"week": blocks_of(view.timeline, 168) + 1, **_price(view), "load": view.load, **_heat(view), **levels}
    table = _first_year(view, columns)
    table.insert(1, "hour", table.groupby("week").cumcount() * view.timeline.step_hours)
    loads = table.groupby("week")["load"].agg(["mean", "size"]).query("size == size.max()")["mean"]
    return pd.concat([table[table["week"] == week] for week in dict.fromkeys((loads.idxmax(), loads.idxmin()))])


@_if_any_plant
def days(view: View) -> pd.DataFrame:
    columns = {"day": blocks_of(view.timeline, 24) + 1.0}
    for name in view.plants:
        hours = view.modules_on(name) * view.timeline.step_hours / getattr(view.actor.components[name], "modules", 1)
        columns |= {f"{name}.starts": starts_of(view, name)[0], f"{name}.running_hours": hours}
    table = _first_year(view, columns).astype({"day": int}).groupby("day", as_index=False).sum()
    return pd.concat([pd.DataFrame(_times(view, 24)), table], axis="columns")


@_if_any_plant
def weeks(view: View) -> pd.DataFrame:
    week = blocks_of(view.timeline, 168)[: view.timeline.steps_a_year]

    def mean(values: Floats, weights: Floats) -> Floats:
        total = np.bincount(week, weights[: len(week)])
        return np.bincount(week, (values * weights)[: len(week)]) / np.where(total > RUNNING, total, np.nan)

    columns = {name: mean(values, view.timeline.hours) for name, values in ({"load": view.load} | _price(view)).items()}
    for name in view.plants:
        columns[f"{name}.longest_standstill"] = np.maximum.reduceat(rests(view, name)[0][: len(week)], firsts_of(week))
        if name in view.chps and (price := view.price(name)) is not None:
            columns[f"{name}.mean_price"] = mean(price, view.of(name, "power"))
    return pd.DataFrame({**_times(view, 168), "week": np.unique(week) + 1, **columns})


@_if_any_plant
def months(view: View) -> pd.DataFrame:
    """MWh. Without a calendar, the periods stand in for the months."""
    calendar = calendar_of(view.timeline)
    key, spans = ("period", view.timeline.period + 1) if calendar is None else ("month", calendar.month)
    mwh = {name: heat * view.timeline.hours for name, heat in _heat(view).items()}
    return _first_year(view, {key: spans, **mwh}).groupby(key, as_index=False).sum()
