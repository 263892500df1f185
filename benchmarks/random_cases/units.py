"""States a case in another unit of power and another currency. Every sum of money then changes by both factors."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel

import heatpact
from benchmarks.random_cases.drawing.dice import Keys
from heatpact.cases.paths import children

# What grows with the plant, by the unit that the format gives it.
EXTENSIVE_UNITS = {"MW", "MWh", "MW or MWh", "MW/K", "t/h", "t", "m²", "EUR", "EUR/a", "EUR/m"}
# Where the unit does not tell: the power of the plant's factor. A tank's surface goes with volume^(2/3).
EXPONENTS = {"labour": 1, "breakpoints": 1, "shape": 1 / 3, "root_loss": 1 / 2}
# Tables by size, and whether their values grow with the plant and are money.
TABLES = {"curve": (1, 1), "steps": (1, 1), "zones": (0, 1), "electric_by_size": (0, 0)}


def rescaled(case: Keys, power: float, money: float) -> Keys:
    return _rescaled(case, heatpact.Case(**case), power, money)


def _rescaled(node: Any, parsed: Any, power: float, money: float, factor: float = 1.0) -> Any:
    """`parsed` is the node as the case has read it, and `factor` is that of the key that it stands under."""
    if isinstance(node, list | tuple):
        parts = parsed if isinstance(node[0], dict) else node
        return type(node)(_rescaled(*pair, power, money, factor) for pair in zip(node, parts, strict=True))
    if not isinstance(node, dict):
        return node * factor if factor != 1 and not isinstance(node, str) else node
    scaled = {}
    for key, value in node.items():
        if key in TABLES and isinstance(value, dict):
            grows, is_money = TABLES[key]
            scaled[key] = {size * power: amount * power**grows * money**is_money for size, amount in value.items()}
        else:
            is_inherited = key == "by_year" or not isinstance(parsed, BaseModel)
            inner = factor if is_inherited else _factor(parsed, key, power, money)
            scaled[key] = _rescaled(value, children(parsed)[key], power, money, inner)
    return scaled


def _factor(model: BaseModel, key: str, power: float, money: float) -> float:
    field = type(model).model_fields.get(key)
    unit = (field.json_schema_extra or {}).get("unit", "") if field else ""
    exponent = EXPONENTS.get(key, unit in EXTENSIVE_UNITS)
    if key == "max" and getattr(model, "type", None) in ("cap", "limit"):
        exponent = not getattr(model, "by", "").endswith("hours")
    return power**exponent * (money if unit.startswith("EUR") and unit != "EUR/EUR" else 1.0)
