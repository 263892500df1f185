"""Writes series.csv: six invented days of hours. The study's own series are not published."""

from pathlib import Path

import numpy as np
import pandas as pd

# The mean temperature in °C, the irradiance at noon in W/m², and the hours of daylight.
SEASONS = {"summer": (19.0, 650, 15), "winter": (2.0, 150, 9), "transition": (10.0, 420, 12)}
HOURS = np.arange(24)


def day(season: str, is_weekday: bool, random: np.random.RandomState) -> pd.DataFrame:
    mean, noon, daylight = SEASONS[season]
    outdoor = mean + 4 * np.cos(2 * np.pi * (HOURS - 15) / 24)
    shift = is_weekday * ((HOURS >= 7) & (HOURS < 17)) * random.uniform(0.8, 1.2, HOURS.size)
    heating = np.maximum(16 - outdoor, 0)
    return pd.DataFrame(
        {
            "day": f"{season} {'weekday' if is_weekday else 'weekend'}",
            "outdoor_C": outdoor,
            "sun_W_per_m2": noon * np.cos(np.pi * np.clip((HOURS - 12.5) / daylight, -0.5, 0.5)),
            "power_kW": 0.6 + 3.0 * shift,
            "air_kW": 0.3 * shift,
            "hot_kW": 0.5 + 10 * shift + 0.35 * heating,
            "warm_kW": 0.8 * heating,
            "cold_kW": 0.5 + 0.3 * np.maximum(outdoor - 18, 0),
            "furnace_kW": 4 * shift,
            "machines_kW": 3 * shift,
            "campus_MW": 1.5 + 0.4 * heating + 0.8 * shift,
        }
    )


def series() -> pd.DataFrame:
    random = np.random.RandomState(21)  # unlike a Generator, it gives the same numbers in every version of numpy
    days = [day(season, is_weekday, random) for season in SEASONS for is_weekday in (True, False)]
    return pd.concat(days, ignore_index=True).round(2)


if __name__ == "__main__":
    series().to_csv(Path(__file__).with_name("series.csv"), index=False)
