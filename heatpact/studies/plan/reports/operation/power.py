"""What the power is sold as, and the figures of bonuses, reserve and balancing, in the mean year."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from actors.components.supply.market import Market
from actors.modelling.ledger import payments_by_year
from actors.rules import BalancingGroup, Bonus, NegativeReserve
from bilevel.arrays import Floats
from heatpact.studies.plan.reports.operation.view import RUNNING, Figures, View, ratio

CALL = 0.25  # hours: calls are counted in quarter hours


def _products(view: View) -> Iterator[tuple[str, str, float, float]]:
    """The item, the product, its MWh and its EUR, at the prices as stated."""
    per_step, mwh = view.timeline.per_step, view.mwh
    for name, market in view.actor.components.items():
        if (
            isinstance(market, Market)
            and market.sell_price is not None
            and view.grids[market.grid].carrier == "electricity"
        ):
            sold = view.of(name, "sold")
            yield name, "sold", mwh(sold), mwh(sold * per_step(market.sell_price))
    for name in view.rules(Bonus):
        paid, earned = _bonus_by_year(view, name)
        yield name, "bonus", float(paid.mean()), float(earned.mean())
    for name, reserve in view.rules(NegativeReserve).items():
        for product, quantity, price in (("held", "offer", reserve.capacity_price), ("called", "called", reserve.bid)):
            yield name, product, mwh(view.of(name, quantity)), mwh(view.of(name, quantity) * per_step(price))
    for name, group in view.rules(BalancingGroup).items():
        for product, sign in (("extra", 1), ("withheld", -1)):
            flow = view.of(name, product)
            yield name, product, mwh(flow), sign * mwh(flow * per_step(group.imbalance_price))


def products(view: View) -> pd.DataFrame:
    applies = bool(view.chps) or bool(view.rules(Bonus))
    rows = list(_products(view)) if applies else []
    return pd.DataFrame(rows, columns=["item", "product", "mwh", "revenue"])


def _by_year(view: View, of_each_stage: Floats) -> Floats:
    return np.asarray(of_each_stage @ view.timeline.stage_years(view.found.operation.economics.years)[:, 1:])


def _bonus_by_year(view: View, name: str) -> tuple[Floats, Floats]:
    """The MWh that are paid for, and the EUR."""
    operation = view.found.operation
    earned = -payments_by_year((entry for entry in operation.entries if entry.item == name), operation.economics)[1:]
    rate = _by_year(view, view.of(name, "rate")[:: view.timeline.steps_a_year])
    return earned / np.where(rate > 0, rate, np.inf), earned


def _of_a_bonus(view: View, name: str, bonus: Bonus) -> Figures:
    paid, earned = _bonus_by_year(view, name)
    eligible = _by_year(
        view, np.bincount(view.timeline.stage, view.of(name, "eligible") * view.timeline.hours).astype(float)
    )
    size = float(view.of(name, "capacity").max())
    if bonus.yearly_hours is not None:
        hours = view.timeline.per_step(bonus.yearly_hours)[:: view.timeline.steps_a_year]
        eligible = np.minimum(eligible, _by_year(view, hours) * size)
    return {
        "rate": float(view.of(name, "rate")[0]),
        "revenue": float(earned.mean()),
        "paid_hours": ratio(float(paid.sum()), size),
        "paid_years": float((paid / np.where(eligible > RUNNING, eligible, np.inf)).sum()),
    }


def _of_a_reserve(view: View, name: str, reserve: NegativeReserve) -> Figures:
    offer, called, per_step = view.of(name, "offer"), view.of(name, "called"), view.timeline.per_step
    return {
        "held_hours": view.mwh((offer > RUNNING).astype(float)),
        "calls": view.mwh(reserve.calls(view.timeline) * (offer > RUNNING)) / CALL,
        "called_mwh": view.mwh(called),
        "capacity_revenue": view.mwh(offer * per_step(reserve.capacity_price)),
        "energy_revenue": view.mwh(called * per_step(reserve.bid)),
    }


def _of_a_group(view: View, name: str, group: BalancingGroup) -> Figures:
    error, price = (view.timeline.per_step(given) for given in (group.imbalance, group.imbalance_price))
    extra, withheld, scheduled = (view.of(name, quantity) for quantity in ("extra", "withheld", "scheduled"))
    figures = {
        "surplus_removed": ratio(view.mwh(withheld), view.mwh(error.clip(min=0))),
        "shortfall_removed": ratio(view.mwh(extra), view.mwh((-error).clip(min=0))),
        "removed": ratio(view.mwh(extra + withheld), view.mwh(abs(error))),
        "removed_mwh": view.mwh(extra + withheld),
        "extra_revenue": view.mwh(extra * price),
    }
    if (spot := view.price(group.of)) is not None:
        figures["withheld_revenue"] = view.mwh(withheld * (spot - price))
        figures["delivered_revenue"] = view.mwh((scheduled - withheld) * spot)
    return figures


def figures(view: View) -> Figures:
    rows = {name: _of_a_bonus(view, name, rule) for name, rule in view.rules(Bonus).items()}
    rows |= {name: _of_a_reserve(view, name, rule) for name, rule in view.rules(NegativeReserve).items()}
    rows |= {name: _of_a_group(view, name, rule) for name, rule in view.rules(BalancingGroup).items()}
    return {f"{name}.{key}": value for name, row in rows.items() for key, value in row.items()}
