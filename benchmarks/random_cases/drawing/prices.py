"""One function for each form of a price, which mostly lies between `low` and `high`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from benchmarks.random_cases.drawing.dice import Dice, Keys


def plain(dice: Dice, low: float, high: float) -> Any:
    return dice.varying(low, high)


def by_time(dice: Dice, low: float, high: float) -> Keys:
    return {"by_time": [dice.window() | {"price": dice.yearly(low, high)}], "otherwise": dice.number(low, high)}


def by_temperature(dice: Dice, low: float, high: float) -> Keys:
    stairs = [{"up_to": up_to, "price": dice.yearly(low, high)} for up_to in (-2, 10)]
    optional = dice.maybe(0.5, between="linear") | dice.maybe(0.5, otherwise=dice.number(low, high))
    return {"outdoor": dice.per_step(-10, 20), "by_temperature": stairs} | optional


def by_marginal_cost(dice: Dice, low: float, high: float) -> Keys:
    return {"marginal_cost": dice.pick(0.5, 0.9, 1), "plus": dice.number(-5, 5)} | dice.details(floor=low, cap=high)


def indexed(dice: Dice, low: float, high: float) -> Keys:
    indices = [{"index": dice.varying(20, 50), "base": 35, "weight": dice.pick(0.5, 1)}]
    return {"base_price": dice.pick(plain, by_time)(dice, low, high), "indices": indices} | dice.details(cap=high)


def forms_by_year(dice: Dice, low: float, high: float) -> Keys:
    later = {dice.later_year: by_marginal_cost(dice, low, high)} if dice.later_year else {}
    return {"by_year": {1: by_time(dice, low, high)} | later}


PRICES: dict[str, Callable[[Dice, float, float], Any]] = {
    draw.__name__: draw for draw in (plain, by_time, by_temperature, by_marginal_cost, indexed, forms_by_year)
}


def any_price(dice: Dice, low: float, high: float) -> Any:
    return dice.pick(plain, plain, *PRICES.values())(dice, low, high)
