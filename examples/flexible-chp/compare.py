"""Plans Galati's variants of case.yaml, and prints the figures that the study gives too.

python compare.py [FOLDER]  also saves each plan there, with its plots.
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import heatpact

BASE = heatpact.load(Path(__file__).with_name("case.yaml"))
HEATER = {"type": "boiler", "fuel": "power", "heat": "network", "efficiency": 1, "invest": {"max": 10, "per_unit": 3e4}}
RESERVE = {"type": "negative_reserve", "of": "engine", "heater": "heater", "capacity_price": "reserve"}
RESERVE_TERMS = {"planning_factor": 2, "called": "called", "bid": -30}
GROUP = {"type": "balancing_group", "of": "engine", "imbalance": "error", "imbalance_price": "imbalance"}
SHOWN = (
    *("engine.heat_share", "engine.running_hours", "engine.starts", "engine.power_mwh", "engine.mean_price"),
    *("engine.longest_standstill", "bonus.rate", "bonus.paid_years", "reserve.calls", "group.removed"),
    *("co2_saving", "mean_profit", "break_even_heat_price"),
)


def variant(name: str, mw: float) -> heatpact.Case:
    """A is heat-led, B1 and B2 are price-led with one and two modules, C adds reserve and D a balancing group."""
    changes: dict[str, Any] = {"utility.rules.engine_size.size": mw}
    if name == "A":
        changes |= {"operation": "heat_led", "utility.rules.tank_size.size": 100}
        changes |= {"utility.components.exchange.sell_price": "baseload"}
    if name in ("B2", "D"):
        changes |= {"utility.components.engine.modules": 2}
    case = BASE.with_values(changes)
    components, rules = case.utility.components, case.utility.rules
    if name == "C":
        components = components | {"heater": HEATER}
        size = {"type": "fixed_size", "of": "heater", "size": mw}
        rules = rules | {"reserve": RESERVE | RESERVE_TERMS, "heater_size": size}
    if name == "D":
        rules = rules | {"group": GROUP}
    return case.with_values({"utility.components": components, "utility.rules": rules})


def main() -> None:
    rows = {}
    for name, mw in (
        ("A", 1.3),
        ("B1", 0.5),
        ("B1", 1),
        ("B1", 8),
        ("B1", 10),
        ("B2", 4),
        ("C", 1),
        ("C", 10),
        ("D", 5),
    ):
        plan = heatpact.plan(variant(name, mw), gap=0.01, time_limit=300)
        rows[f"{name} {mw:g} MW"] = {key: plan.figures.get(key) for key in SHOWN}
        print(f"{name} at {mw:g} MW is {plan.status}.", file=sys.stderr)
        if len(sys.argv) > 1:
            plan.save(Path(sys.argv[1]) / f"{name}_{mw:g}", plots=True)
    print(pd.DataFrame(rows, dtype=float).to_string(float_format="{:,.3f}".format, na_rep=""))


if __name__ == "__main__":
    main()
