"""The invented year of the energy centre's benchmark. Both models read these numbers, and share nothing else."""

import numpy as np
import pandas as pd


def year(steps: int) -> pd.DataFrame:
    """8,760 hours, or so many of them in whole days that are spread evenly over the year."""
    random, hours = np.random.RandomState(3), np.arange(8760)

    def drift(every: int) -> np.ndarray:
        marks = np.arange(0, 8760 + every, every)
        return np.interp(hours, marks, random.normal(size=len(marks)))

    def daily(peak: float) -> np.ndarray:
        return np.cos(2 * np.pi * (hours - peak) / 24)

    season = -np.cos(2 * np.pi * (hours - 480) / 8760)
    air = 9.5 + 9 * season + 3 * daily(15) + 3.5 * drift(72)
    load = (0.3 + 0.11 * np.maximum(16 - air, 0)) * (1 + 0.2 * daily(8) + 0.05 * random.normal(size=8760))
    sun = np.maximum(daily(12.5) + 0.4 * season, 0) * np.clip(0.45 + 0.15 * season + 0.2 * drift(24), 0.05, 0.7)
    spot = 70 - 10 * season + 20 * daily(19) - 50 * sun + 25 * drift(36) + 6 * random.normal(size=8760)
    table = pd.DataFrame({"load": load, "cop": 2.6 + 0.055 * air, "sun": sun, "spot": spot}).round(4)
    days = np.linspace(0, 364, steps // 24).round().astype(int)
    return table.iloc[(24 * days[:, None] + np.arange(24)).ravel()].reset_index(drop=True)
