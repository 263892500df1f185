"""The profit of selling heat and power, and the CO2 that it saves."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pandas as pd

from actors.components.supply.market import Market
from actors.rules.power.account import Account, account_of
from bilevel.arrays import Floats
from heatpact.studies.plan.reports.operation.view import RUNNING, Figures, View, ratio


def _sold(view: View, rule: Account) -> Floats:
    return np.asarray(np.sum([view.of(name, "load") for name in rule.of], axis=0))


def _sales_by_year(view: View, mw: Floats, price: Floats | float) -> Floats:
    """In each of the years 0 to `years`. The price changes as revenue does."""
    economics, timeline = view.found.operation.economics, view.timeline
    by_stage = np.bincount(timeline.stage, mw * price * timeline.hours)
    return np.asarray(by_stage @ timeline.stage_years(economics.years) * economics.growth("revenue"))


def account(view: View) -> pd.DataFrame:
    """Revenue is above 0, and cost below."""
    if (rule := account_of(view.actor)) is None:
        return pd.DataFrame()
    operation, economics = view.found.operation, view.found.operation.economics
    lines: defaultdict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(economics.years + 1))
    for name in rule.of if rule.heat_price is not None else ():
        lines["sales", name] = _sales_by_year(
            view, view.of(name, "load"), view.timeline.per_step(rule.heat_price or 0.0)
        )
    for entry in operation.entries:
        lines[entry.kind, entry.item] -= entry.by_year(economics)
    rows = [
        (*key, by_year @ economics.discount / economics.present_value, by_year.sum() / economics.years, by_year[1])
        for key, by_year in lines.items()
        if np.abs(by_year).max() > RUNNING
    ]
    return pd.DataFrame(rows, columns=["kind", "item", "annuity", "mean", "first_year"])


def _profit(view: View, rule: Account) -> Figures:
    economics, table = view.found.operation.economics, account(view)
    sold = _sales_by_year(view, _sold(view, rule), 1.0)
    # Galati's mean: running payments without discounting, less the annuity of what is invested.
    means = table["mean"].where(table["kind"] != "investment", table["annuity"])
    figures = {
        "break_even_heat_price": ratio(view.found.operation.present_cost, float(sold @ economics.discount)),
        "mean_break_even_heat_price": ratio(-means[table["kind"] != "sales"].sum(), sold.sum() / economics.years),
    }
    if rule.heat_price is None:
        return figures
    return figures | {"profit": float(table["annuity"].sum()), "mean_profit": float(means.sum())}


def _fuel_co2(view: View, grid: str | None) -> Floats:
    """kg per MWh that is drawn from the grid, in each step."""
    fed = [label for label in view.series if label.grid == grid and label.quantity in ("bought", "output")]
    factors = [view.timeline.per_step(getattr(view.actor.components.get(label.component), "co2", 0.0)) for label in fed]
    if grid is None or not fed:
        return view.timeline.per_step(0.0)
    mean = np.average(factors, axis=0, weights=[view.series[label] + RUNNING**2 for label in fed])
    return np.asarray(mean / (1 - view.timeline.per_step(view.grids[grid].loss)))


def _co2(view: View, rule: Account) -> Figures:
    figures: Figures = {}
    for name in (name for name in view.chps if name in view.heat and rule.reference_boiler):
        for_power = view.made(name, "fuel") - view.heat[name] / (rule.reference_boiler or 1.0)
        kg = view.mwh(for_power * _fuel_co2(view, view.grid_of(name, "fuel")))
        figures[f"{name}.power_co2"] = ratio(kg, view.mwh(view.made(name, "power")))
    if rule.heat_co2 is None or rule.power_co2 is None:
        return figures
    per_step, markets = view.timeline.per_step, view.actor.components.items()
    sales = [(view.of(name, "sold"), market) for name, market in markets if isinstance(market, Market)]
    emitted = (
        view.found.burdens["co2"] + sum(view.mwh(sold * per_step(market.co2_credit)) for sold, market in sales) / 1000
    )
    power = sum((sold for sold, market in sales if view.grids[market.grid].carrier == "electricity"), per_step(0.0))
    for name in view.actor.rules:  # only what is really delivered displaces anything
        power = power + view.of(name, "extra") - view.of(name, "withheld")
    apart = view.mwh(_sold(view, rule) * per_step(rule.heat_co2) + power * per_step(rule.power_co2)) / 1000
    return figures | {"co2_emitted": emitted, "co2_apart": apart, "co2_saving": ratio(apart - emitted, apart)}


def figures(view: View) -> Figures:
    rule = account_of(view.actor)
    return {} if rule is None else _profit(view, rule) | _co2(view, rule)
