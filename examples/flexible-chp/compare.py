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
    *("co2_saving", "mean_profit", "mean_break_even_heat_price"),
)
SIZES = {"A": [1.3], "B1": [0.5, 1, 3, 5, 6.5, 7.5, 8, 9, 10], "C": [1, 3.5, 10], "D": [5]}  # MW of heat
TABLE_1 = {
    "engine.heat_share": (0.986, 0.997),
    "engine.running_hours": (3213, 3205),
    "engine.starts": (647, 402),
    "engine.mean_price": (57.2, 60.9),
}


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


def difference(first: float, second: float) -> float:
    """As a share of the larger one, as in the study's Table 1."""
    return abs(first - second) / max(first, second)


def cross_check() -> pd.DataFrame:
    """Two modules of 2 MW and 12.8 GWh, beside the study's own model and energyPRO."""
    ours = planned(variant("B2", 4).with_values({"utility.components.town.load.scale": 1.28 - 0.15})).figures
    ours = {**ours, "engine.starts": (ours["engine.starts"] or 0) / 2}  # the study gives the mean of the modules
    rows = {key: (ours[key], *theirs) for key, theirs in TABLE_1.items()}
    table = pd.DataFrame(rows, ["heatpact", "Galati", "energyPRO"], dtype=float).T
    for other in ("Galati", "energyPRO"):
        table[f"off {other}"] = list(map(difference, table["heatpact"], table[other]))
    return table


def planned(case: heatpact.Case) -> heatpact.SupplyPlan:
    plan = heatpact.plan(case, gap=0.01, time_limit=600)
    if plan.status != "simulated":
        print(f"The next plan is unfinished: {plan.status}.", file=sys.stderr)
    return plan


def main() -> None:
    rows = {}
    for name, sizes in SIZES.items():
        for mw in sizes:
            plan = planned(variant(name, mw))
            rows[f"{name} {mw:g}"] = {key: plan.figures.get(key) for key in SHOWN}
            print(f"{name} at {mw:g} MW: {plan.answer}", file=sys.stderr)
            if len(sys.argv) > 1:
                plan.save(Path(sys.argv[1]) / f"{name}_{mw:g}", plots=True)
    for table in (pd.DataFrame(rows, dtype=float), cross_check()):
        print(table.to_string(float_format="{:,.3f}".format, na_rep=""), end="\n\n")


if __name__ == "__main__":
    main()
