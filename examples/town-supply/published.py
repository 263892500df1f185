"""Prints our figures beside those of the deeco manual."""

from pathlib import Path

import pandas as pd

import heatpact


def tutorial() -> dict[str, float]:
    plan = heatpact.plan(heatpact.load(Path(__file__).with_name("tutorial.yaml")))
    return dict(plan.tables["statistics"].query("kind == 'flow' and name == 'engine'")[["quantity", "mean"]].values)


def saved_by_insulation() -> float:
    """kWh a year, for the manual's wall. The load only has to be high enough."""
    wall = {"area": 281, "u": 1.25, "added_u": 0.2}
    house = {"type": "building", "grid": "rooms", "load": 0.02, "outdoor": "air", "insulation": [wall]}
    case = heatpact.Case(
        economics={"years": 1, "interest": 0},
        series={"air": {"generate": {"type": "weather", "region": 4}}},
        site={
            "grids": {"rooms": {"carrier": "heat", "supply": 70}},
            "components": {"house": house, "boiler": {"type": "source", "grid": "rooms", "capacity": 0.02}},
        },
    )
    return 1000 * (0.02 - heatpact.plan(case).dispatch["site", "house", "load"]).sum()


def figures() -> pd.DataFrame:
    engine, saved = tutorial(), saved_by_insulation()
    rows = {
        "engine: mean fuel, MW": (3.6228, engine["fuel"]),
        "engine: mean power, MW": (1.19552, engine["power"]),
        "engine: mean heat, MW": (2.065, engine["heat"]),
        "engine: power per heat": (1.19552 / 2.065, engine["power"] / engine["heat"]),
        "engine: heat per fuel": (2.065 / 3.6228, engine["heat"] / engine["fuel"]),
        "wall: kWh saved a year": (25_395.4, saved),
        "wall: kWh saved per m² and year": (90.375, saved / 281),
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["published", "ours"])


if __name__ == "__main__":
    print(figures().to_string(float_format="{:,.4f}".format))
