"""Writes series.csv: sixteen generated days that stand for a year in Hamburg. None of it is from the thesis."""

from pathlib import Path

import numpy as np
import pandas as pd

import heatpact

HOURS, GROUPS = 48, 7
WEIGHTS = np.array([1, 25.5, *[26] * (GROUPS - 1)])  # as in case.yaml
PLACE = {"latitude": 53.6332, "longitude": 9.9881, "tilt": 35}
GENERATED = {
    "air": {"type": "weather", "region": 3},
    "light": {"type": "weather", "region": 3, "quantity": "horizontal"},
    "wind": {"type": "weather", "region": 3, "quantity": "wind"},
    "sun": {"type": "irradiance", "horizontal": "light", **PLACE},
    "load": {"type": "heat_load", "yearly": "10 GWh", "temperature": "air", "profile": "MFH"},
}


def year() -> pd.DataFrame:
    """The price of power is invented: 50 EUR/MWh on average, lower in wind and sun, and higher by day."""
    case = heatpact.Case(
        series={name: {"generate": keys} for name, keys in GENERATED.items()},
        economics={"years": 1, "interest": 0},
        utility={
            "grids": {"power": {"carrier": "electricity"}},
            "components": {"mains": {"type": "market", "grid": "power", "buy_price": 1}},
        },
    )
    table = pd.DataFrame({name: case.system.timeline.per_step(name) for name in GENERATED})
    angle = 2 * np.pi * table.index.to_numpy() / 24
    wind = table["wind"].rolling(12, center=True, min_periods=1).mean()
    swing = -7 * wind - 0.04 * table["light"] - 10 * np.cos(angle - 0.5) - 8 * np.cos(2 * angle - 1)
    return table.assign(spot=50 + swing - swing.mean())[["air", "sun", "load", "spot"]]


def series() -> pd.DataFrame:
    """The two days with the peak. Then, of each seventh of the others by load, the two that are most like its mean."""
    whole = year()
    pairs = whole.groupby(whole.index // HOURS)
    means, peak = pairs.mean().iloc[:-1], whole["load"].idxmax() // HOURS
    scores = ((means - means.mean()) / means.std()).drop(peak).sort_values("load", ascending=False)
    groups = (scores.iloc[rows] for rows in np.array_split(np.arange(len(scores)), GROUPS))
    chosen = [peak, *(((group - group.mean()) ** 2).sum(axis="columns").idxmin() for group in groups)]
    table = pd.concat([pairs.get_group(pair) for pair in chosen], ignore_index=True)
    energy = table["load"] * WEIGHTS.repeat(HOURS)
    table.loc[HOURS:, "load"] *= (10_000 - energy[:HOURS].sum()) / energy[HOURS:].sum()
    titles = {"air": "air_C", "sun": "sun_W_per_m2", "load": "load_MW", "spot": "spot_EUR_per_MWh"}
    return table.round({"air": 1, "sun": 0, "load": 4, "spot": 2}).rename(columns=titles)


if __name__ == "__main__":
    series().to_csv(Path(__file__).with_name("series.csv"), index=False)
