"""Writes series.csv: one invented day of hours for each season. Nothing in it is measured."""

from pathlib import Path

import numpy as np
import pandas as pd

MEAN_TEMPERATURES = {"winter": -1.0, "spring": 9.0, "summer": 20.0, "autumn": 7.0}  # °C
HOURS = np.arange(24)


def daily(peak_hour: float) -> np.ndarray:
    """A wave between −1 and 1 that peaks at this hour."""
    return np.cos(2 * np.pi * (HOURS - peak_hour) / 24)


def day(season: str, random: np.random.RandomState) -> pd.DataFrame:
    outdoor = MEAN_TEMPERATURES[season] + 4 * daily(15)
    return pd.DataFrame(
        {
            "season": season,
            "outdoor_C": outdoor,
            "spot_EUR_per_MWh": 80 - outdoor + 20 * daily(18) + random.uniform(-5, 5, HOURS.size),
            "hoods_MW": 8 + random.uniform(-1, 1, HOURS.size),
            "servers_MW": 4 + 0.3 * daily(14) + random.uniform(-0.1, 0.1, HOURS.size),
        }
    )


def series() -> pd.DataFrame:
    random = np.random.RandomState(19)  # unlike a Generator, it gives the same numbers in every version of numpy
    return pd.concat([day(season, random) for season in MEAN_TEMPERATURES], ignore_index=True).round(2)


if __name__ == "__main__":
    series().to_csv(Path(__file__).with_name("series.csv"), index=False)
