"""Writes series.csv: an invented week of hours for each season. The study's own series are not published."""

from pathlib import Path

import numpy as np
import pandas as pd

# The mean temperature in °C, the irradiance at noon in W/m², and the hours of daylight.
SEASONS = {"winter": (2.0, 150, 9), "spring": (10.0, 500, 13), "summer": (19.0, 650, 15), "autumn": (10.0, 300, 11)}
HOURS = np.arange(168)


def week(season: str, random: np.random.RandomState) -> pd.DataFrame:
    mean, noon, daylight = SEASONS[season]
    weather, output = (np.interp(HOURS, np.arange(0, 169, 24), random.normal(size=8)) for _ in range(2))
    clock = HOURS % 24
    outdoor = mean + 4 * np.cos(2 * np.pi * (clock - 15) / 24) + 2 * weather
    production = 1 + 0.04 * output + 0.25 * ((HOURS < 120) & (clock >= 6) & (clock < 20))
    heating, cooling = np.maximum(16 - outdoor, 0), np.maximum(outdoor - 14, 0)
    return pd.DataFrame(
        {
            "season": season,
            "outdoor_C": outdoor,
            "humidity": np.clip(0.85 - 0.012 * outdoor, 0.3, 0.95),
            "sun_W_per_m2": noon * np.cos(np.pi * np.clip((clock - 12.5) / daylight, -0.5, 0.5)),
            "power_MW": 13.7 * production,
            "air_MW": 0.25 * production,
            "steam_MW": 15.5 * production + 0.65 * heating,
            "hot_MW": 1.2 * production + 0.25 * heating,
            "warm_MW": 0.2 + 0.12 * heating,
            "cooling_MW": 6 * production + 0.4 * cooling,
            "chilled_MW": 3 * production + 0.2 * cooling,
        }
    )


def series() -> pd.DataFrame:
    random = np.random.RandomState(21)  # unlike a Generator, it gives the same numbers in every version of numpy
    return pd.concat([week(season, random) for season in SEASONS], ignore_index=True).round(2)


if __name__ == "__main__":
    series().to_csv(Path(__file__).with_name("series.csv"), index=False)
