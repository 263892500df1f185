"""Hours, starts and prices of each plant, in the mean year."""

from __future__ import annotations

import numpy as np
import pandas as pd

from actors.modelling.starts import has_a_past
from actors.rules.power.account import COLD_AFTER, account_of
from bilevel.arrays import Floats, Indices
from heatpact.studies.plan.reports.operation.view import RUNNING, Figures, View, ratio


def rests(view: View, name: str, module: int = 1) -> tuple[Floats, Indices]:
    """The hours that a module has rested by the end of each step, and the steps in which it starts.

    Modules come on in their order, and the last one on is the first to stop.
    """
    timeline, is_on = view.timeline, view.modules_on(name) >= module
    is_counted, rested = has_a_past(view.actor.components[name], timeline), []  # type: ignore[arg-type]
    for on_in_period in np.split(is_on, np.cumsum(timeline.period_lengths)[:-1]):
        steps = np.arange(len(on_in_period))
        before = np.flatnonzero(on_in_period)[-1] - len(on_in_period) if on_in_period.any() and is_counted.all() else -1
        rested.append(steps - np.maximum.accumulate(np.where(on_in_period, steps, before)))
    hours = np.asarray(np.concatenate(rested) * timeline.step_hours, dtype=float)
    return hours, np.flatnonzero(is_on & ~is_on[timeline.previous] & is_counted)


def starts_of(view: View, name: str) -> tuple[Floats, Floats]:
    """All starts in each step, and the cold ones."""
    account, starts = account_of(view.actor), np.zeros((2, view.timeline.n_steps))
    for module in range(1, int(view.modules_on(name).max()) + 1):
        rested, steps = rests(view, name, module)
        starts[0, steps] += 1
        starts[1, steps] += (
            rested[view.timeline.previous[steps]] >= (account.cold_after if account else COLD_AFTER) - 1e-9
        )
    return starts[0], starts[1]


def _of_a_plant(view: View, name: str) -> Figures:
    most, (starts, cold) = view.most_output(name), starts_of(view, name)
    figures: Figures = {
        "running_hours": view.mwh(view.modules_on(name)) / getattr(view.actor.components[name], "modules", 1),
        "full_load_hours": view.mwh(view.output(name) / np.where(most > RUNNING, most, np.inf)),
        "starts": view.mwh(starts) / view.timeline.step_hours,
        "cold_starts": view.mwh(cold) / view.timeline.step_hours,
        "longest_standstill": float(rests(view, name)[0].max()),
    }
    if name in view.chps:
        power, price = view.of(name, "power"), view.price(name)
        figures["power_mwh"] = view.mwh(view.made(name, "power"))
        if price is not None:
            figures["mean_price"] = ratio(view.mwh(power * price), view.mwh(power))
            figures["price_bound"] = ratio(view.mwh(_at_the_best_prices(view, name, price) * price), view.mwh(power))
    return figures


def _at_the_best_prices(view: View, name: str, price: Floats) -> Floats:
    """With an endless tank: each year's power, made at full load in the dearest steps."""
    power, output, timeline = view.of(name, "power"), view.output(name), view.timeline
    plant, is_running = view.actor.components[name], output > RUNNING
    if hasattr(plant, "per_size"):
        per_power, per_heat = plant.per_size(timeline, view.ratings[name].size.value(view.found.values))
        per_output = per_power / per_heat
    else:
        per_output = (power[is_running] / output[is_running]).max(initial=0.0)
    share = view.ratings[name].sized.is_open * plant.share_of_size(timeline)  # type: ignore[union-attr]
    most, best = np.maximum(view.most_output(name) * share * per_output, power) * timeline.hours, 0 * power
    for steps in np.split(np.arange(timeline.n_steps), len(timeline.stages)):
        order = steps[np.argsort(-price[steps], kind="stable")]
        best[order] = np.diff(np.minimum(most[order].cumsum(), power[steps] @ timeline.hours[steps]), prepend=0.0)
    return np.asarray(best / timeline.hours)


def _by_component(view: View) -> dict[str, Figures]:
    rows = {name: _of_a_plant(view, name) for name in view.plants}
    whole = sum(map(view.mwh, view.heat.values()))
    for name, heat in view.heat.items():
        rows.setdefault(name, {}).update(heat_mwh=view.mwh(heat), heat_share=ratio(view.mwh(heat), whole))
    return rows


def running(view: View) -> pd.DataFrame:
    return pd.DataFrame([{"component": name, **of_plant} for name, of_plant in _by_component(view).items()])


def figures(view: View) -> Figures:
    return {f"{name}.{key}": value for name, of_plant in _by_component(view).items() for key, value in of_plant.items()}
