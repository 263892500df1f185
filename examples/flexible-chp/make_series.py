"""Writes series.csv: 364 invented days of hours. Nothing in it is measured.

Only these totals follow Galati (2013): 10 GWh of heat, a mean spot price of 42.60 EUR/MWh, calls in 13,320 quarter
hours, and a forecast error of 5.84 GWh.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from heatpact.series.tenders import reserve_prices

TIMES = pd.date_range("2012-01-01", periods=364 * 24, freq="h")
HOURS = np.arange(len(TIMES))


def wave(period: float, peak: float) -> np.ndarray:
    return np.cos(2 * np.pi * (HOURS - peak) / period)


def drift(random: np.random.RandomState, hours: float, count: int = len(HOURS)) -> np.ndarray:
    """Noise with a spread of about 1 that changes within so many hours."""
    knots = np.arange(0, len(HOURS) + hours, hours)
    return 1.2 * np.interp(np.linspace(0, len(HOURS), count, endpoint=False), knots, random.normal(size=len(knots)))


def reserve(random: np.random.RandomState, spot: np.ndarray) -> pd.DataFrame:
    """Twenty bids for each block, which cost more where power is cheap, and calls in quarter hours."""
    starts, level = TIMES[::4].repeat(20), np.exp((42.6 - spot.reshape(-1, 4).mean(axis=1)) / 18).repeat(20)
    bids = pd.DataFrame({"start": starts, "end": starts + pd.Timedelta(hours=4), "mw": 100.0})
    bids["capacity_price"] = 9 * level * random.uniform(0.7, 1.3, len(bids))
    bids["energy_price"] = random.uniform(-60, 200, len(bids))
    need = drift(random, 1.5, 4 * len(HOURS))
    called = 300 * np.maximum(need - np.sort(need)[-13_321], 0)
    prices = reserve_prices(bids, pd.Series(called, pd.date_range(TIMES[0], periods=len(need), freq="15min")))
    prices["called"] *= prices["marginal_price"] > -30  # the example's bid, tested in each quarter hour
    return prices.resample("h").mean()


def series() -> pd.DataFrame:
    random = np.random.RandomState(12)  # unlike a Generator, it gives the same numbers in every version of numpy
    outdoor = 9.3 - 8.3 * wave(8760, 500) + 3 * drift(random, 96)
    load = (np.maximum(15 - outdoor, 0) + 1.8) * (1 + 0.15 * wave(24, 11) + 0.12 * wave(12, 7))
    spot = 9 * wave(24, 14) + 7 * wave(12, 8.5) - 11 * (TIMES.day_of_week >= 5) - 0.4 * outdoor
    spot = spot + 8 * drift(random, 30) + 4 * drift(random, 2)
    spot += 42.6 - spot.mean()
    prices, error = reserve(random, spot), drift(random, 5)
    columns = {
        "time": TIMES.strftime("%Y-%m-%d %H:%M"),
        "load": (load * 10_000 / load.sum()).round(2),
        "spot": spot.round(1),
        "reserve": prices["capacity_price"].to_numpy().round(1),
        "called": prices["called"].to_numpy(),
        "error": (error * 5_840 / np.abs(error).sum()).round(2),
        "imbalance": (spot - 25 * error + 45 * drift(random, 2)).round().astype(int),
    }
    return pd.DataFrame(columns)


if __name__ == "__main__":
    series().to_csv(Path(__file__).with_name("series.csv"), index=False, float_format="%g")
