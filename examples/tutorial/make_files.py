"""Writes the tutorial's two files into the working folder: a year of invented numbers, laid out as real exports are."""

from pathlib import Path

import numpy as np
import pandas as pd

ZONE = "Europe/Berlin"
random = np.random.default_rng(1)


def meter() -> pd.DataFrame:
    """A brewery's cooling water: about 3 MW in two shifts on weekdays, and 1.2 MW from the cellars at all times."""
    times = pd.date_range("2025-01-01", "2026-01-01", freq="15min", tz=ZONE, inclusive="left")
    is_brewing = (times.day_of_week < 5) & (times.hour >= 6) & (times.hour < 22)
    summer = -np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 20) / 365)
    kilowatts = 1200 + 250 * summer + 1800 * is_brewing + random.normal(0, 90, len(times))
    return pd.DataFrame({"Zeitstempel": times.strftime("%d.%m.%Y %H:%M"), "Abwärme [kWh]": (kilowatts / 4).round(1)})


def prices() -> pd.DataFrame:
    """Day-ahead prices, with peaks in the morning and the evening, a dip at sunny noons and calm or windy days."""
    times = pd.date_range("2025-01-01", "2026-01-01", freq="h", tz=ZONE, inclusive="left")
    hour, day = times.hour.to_numpy(), times.day_of_year.to_numpy()
    sun = (1 - np.cos(2 * np.pi * (day + 10) / 365)) / 2 * np.exp(-((hour - 13) ** 2) / 12)
    peaks = 30 * np.exp(-((hour - 8) ** 2) / 4) + 45 * np.exp(-((hour - 19) ** 2) / 5)
    price = 82 + peaks - 80 * sun + random.normal(0, 22, 366)[day] + random.normal(0, 6, len(times))
    return pd.DataFrame({"Datum von": times.strftime("%d.%m.%Y %H:%M"), "Day-Ahead [€/MWh]": price.round(2)})


def write(name: str, title: str, table: pd.DataFrame, encoding: str) -> None:
    text = title + table.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n")
    Path(name).write_bytes(text.encode(encoding))


if __name__ == "__main__":
    write("meter.csv", "Wärmezähler Rückkühlwerk;\r\nLastgang 2025;\r\n\r\n", meter(), "cp1252")
    write("prices.csv", "", prices(), "utf-8-sig")
