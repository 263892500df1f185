"""Writes series.csv: three invented days of hours for each season. Nothing in it is measured."""

from pathlib import Path

import numpy as np
import pandas as pd

MEAN_TEMPERATURES = {"winter": -1.0, "spring": 9.0, "summer": 20.0, "autumn": 8.0}  # °C
HOURS = np.arange(72)


def daily(peak_hour: float) -> np.ndarray:
    """A wave between −1 and 1 that peaks at this hour of each day."""
    return np.cos(2 * np.pi * (HOURS - peak_hour) / 24)


def days(season: str, random: np.random.RandomState) -> pd.DataFrame:
    weather, market = (np.interp(HOURS, np.arange(0, 73, 24), random.normal(size=4)) for _ in range(2))
    outdoor = MEAN_TEMPERATURES[season] + 4 * daily(15) + 2.5 * weather
    return pd.DataFrame(
        {
            "season": season,
            "outdoor_C": outdoor,
            "spot_EUR_per_MWh": 80 - outdoor + 20 * daily(18) + 15 * market,
            "servers_kW": 4000 + 300 * daily(14) + random.uniform(-100, 100, HOURS.size),
        }
    )


def series() -> pd.DataFrame:
    random = np.random.RandomState(11)  # unlike a Generator, it gives the same numbers in every version of numpy
    return pd.concat([days(season, random) for season in MEAN_TEMPERATURES], ignore_index=True).round(2)


if __name__ == "__main__":
    series().to_csv(Path(__file__).with_name("series.csv"), index=False)
